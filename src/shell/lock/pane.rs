//! The lock screen of one display.

use std::cell::Cell;
use std::rc::Rc;

use super::entry::Entry;
use super::face::Face;
use crate::client::{Keysym, PointerAction, PointerSource, View, WindowEvent, WindowManager};
use crate::paint::Color;
use crate::shell::theme;
use crate::wm::{CutoutMode, Flags, InsetTypes, LayoutParams, SoftInputMode, SoftInputState, WindowType};

/// How far a finger goes up to unlock. A brush in a pocket goes less far.
const SWIPE: f32 = 96.0;

/// What the user does there, and what happens to its window.
#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    WantsIn,
    Submits,
    GivesUp,
    WindowChanged,
}

pub struct Pane {
    pub root: View,
    pub face: Face,
    pub entry: Rc<Entry>,
    report: Rc<dyn Fn(Input)>,
}

impl Pane {
    pub fn new(report: impl Fn(Input) + 'static) -> Rc<Self> {
        let report: Rc<dyn Fn(Input)> = Rc::new(report);
        let submits = report.clone();
        let (face, entry) = (Face::new(), Entry::new(move || submits(Input::Submits)));
        let root = View::column().fit_insets(InsetTypes::IME).color(theme::TEXT).children([&face.root, &entry.root]);
        let pane = Rc::new(Self { root, face, entry, report });
        let (this, start) = (pane.clone(), Cell::new(0.0));
        pane.face.root.on_pointer(move |_, event| {
            let is_click = event.source == PointerSource::Mouse;
            match event.action {
                PointerAction::Down => start.set(event.y),
                PointerAction::Move => this.face.lift((start.get() - event.y).max(0.0) as i32 / 2),
                PointerAction::Up if start.get() - event.y > SWIPE || is_click => (this.report)(Input::WantsIn),
                PointerAction::Up | PointerAction::Cancel => this.face.lift(0),
                _ => return false,
            }
            true
        });
        let this = pane.clone();
        pane.root.on_key(move |_, key| {
            match key.keysym {
                _ if !key.pressed => {}
                Keysym::Escape => (this.report)(Input::GivesUp),
                Keysym::Return | Keysym::KP_Enter | Keysym::space if this.entry.is_empty() => {
                    (this.report)(Input::WantsIn)
                }
                _ => {
                    key.text.iter().for_each(|_| (this.report)(Input::WantsIn));
                    this.entry.type_key(key);
                }
            }
            true
        });
        pane
    }

    pub fn add_window(&self, wm: &WindowManager) {
        let params = LayoutParams {
            flags: Flags::SHOW_WALLPAPER,
            soft_input: SoftInputMode { state: SoftInputState::Hidden, ..SoftInputMode::default() },
            cutout_mode: CutoutMode::Always,
            title: "Lock screen".into(),
            ..LayoutParams::new(WindowType::KEYGUARD)
        };
        let window = match wm.add_view(&self.root, params) {
            Ok(window) => window,
            Err(error) => return tracing::warn!("no lock screen: {error}"),
        };
        let report = self.report.clone();
        window.on_back(move |_| {
            report(Input::GivesUp);
            true
        });
        let report = self.report.clone();
        window.on_event(move |_, event| {
            if matches!(event, WindowEvent::Visibility(_) | WindowEvent::Removed(_)) {
                report(Input::WindowChanged);
            }
        });
    }

    pub fn show_entry(&self, is_shown: bool, veil: Color) {
        self.root.background(if is_shown { theme::BACKDROP.with_alpha(190) } else { veil });
        self.face.root.visible(!is_shown);
        self.face.lift(0);
        self.entry.set_shown(is_shown);
    }
}
