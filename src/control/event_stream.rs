//! The lines of `lamina msg events`. Names and fields are public JSON.

use serde::Serialize;

use super::wire;
use crate::wm::report::WindowReport;
use crate::wm::{DisplayId, Event, IdMap, Rect, WindowId, WindowManager};

/// Turns the model's events into lines, and keeps them until they are sent.
#[derive(Default)]
pub struct EventStream {
    /// Whether anyone listens. If not, no line is made.
    pub(super) is_heard: bool,
    pub(super) unsent: Vec<u8>,
    /// Ids only grow, so a window with a larger one is new.
    newest_window: u64,
    /// A display's name is gone by the time its removal is reported.
    display_names: IdMap<DisplayId, String>,
}

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
enum Line<'a> {
    WindowAdded { window: WindowReport },
    WindowChanged { window: WindowReport },
    WindowRemoved { id: WindowId, reason: &'a str },
    FocusChanged { id: Option<WindowId> },
    LockChanged { locked: bool },
    DisplayChanged { name: &'a str, frame: Rect, scale: f64, rotation: i32, on: bool },
    DisplayRemoved { name: String },
    Bell { id: Option<WindowId> },
    Home,
    Recents,
    ConfigReloaded,
}

impl EventStream {
    /// Follows a placement pass. `changed` is in ascending order.
    pub fn note(&mut self, wm: &WindowManager, changed: &[WindowId], events: &[Event]) {
        let known = self.newest_window;
        self.newest_window = changed.last().map_or(known, |newest| newest.0.max(known));
        // Removals first, so that a reader never sees a window beside the one that it replaces.
        let removal = |event: &Event| match *event {
            // One that came and went within a turn was never announced.
            Event::WindowRemoved(id, reason) if id.0 <= known => Some(Line::WindowRemoved { id, reason }),
            _ => None,
        };
        let mut lines: Vec<_> = events.iter().filter_map(removal).collect();
        if self.is_heard {
            for window in changed.iter().filter_map(|id| wm.window(*id)).map(|window| wm.window_report(window)) {
                lines.push(if window.id.0 > known {
                    Line::WindowAdded { window }
                } else {
                    Line::WindowChanged { window }
                });
            }
        }
        for event in events {
            match *event {
                Event::FocusChanged(id) => lines.push(Line::FocusChanged { id }),
                Event::LockChanged(locked) => lines.push(Line::LockChanged { locked }),
                Event::HomePressed => lines.push(Line::Home),
                Event::RecentsPressed => lines.push(Line::Recents),
                Event::DisplayRemoved(id) => {
                    lines.extend(self.display_names.remove(&id).map(|name| Line::DisplayRemoved { name }))
                }
                Event::DisplayChanged(id) => {
                    let Some(display) = wm.display(id) else { continue };
                    let (name, frame, scale) = (display.name(), display.frame(), display.spec.scale);
                    let renamed = self.display_names.insert(id, name.to_owned()).filter(|old| old != name);
                    lines.extend(renamed.map(|name| Line::DisplayRemoved { name }));
                    lines.push(Line::DisplayChanged {
                        name,
                        frame,
                        scale,
                        rotation: display.rotation as i32,
                        on: display.on,
                    });
                }
                _ => {}
            }
        }
        lines.iter().for_each(|line| self.push(line));
    }

    pub fn note_bell(&mut self, id: Option<WindowId>) {
        self.push(&Line::Bell { id });
    }

    pub fn note_config_reloaded(&mut self) {
        self.push(&Line::ConfigReloaded);
    }

    fn push(&mut self, line: &Line<'_>) {
        if self.is_heard {
            self.unsent.extend(wire::line(line));
        }
    }
}
