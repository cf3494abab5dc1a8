//! The children of the root window: what their clients ask, and what the loop has decided for them.

use std::collections::{BTreeMap, BTreeSet};

use x11rb::protocol::Event;
use x11rb::protocol::shape::{self, SK};
use x11rb::protocol::xproto::{
    AtomEnum, CONFIGURE_NOTIFY_EVENT, ChangeWindowAttributesAux, ClientMessageEvent, ConfigWindow,
    ConfigureNotifyEvent, ConfigureRequestEvent, ConfigureWindowAux, ConnectionExt as _, EventMask, InputFocus,
    NotifyMode, StackMode, WindowClass,
};
use x11rb::{CURRENT_TIME, NONE};

use super::cover::Cover;
use super::link::{Link, Outcome};
use super::properties::{self, Manners};
use crate::wm::{Grip, Point, Rect, Sides};
use crate::xwayland::messages::{Arrival, News, Placement, Properties, Report, States, XWindow};

/// Each costs Xwayland a descriptor of ours, and it is all X's clients that would pay for too many.
const MAX_WINDOWS_PER_CLIENT: usize = 256;
/// `WM_STATE`'s values.
const WITHDRAWN: u32 = 0;
const NORMAL: u32 = 1;
const ICONIC: u32 = 3;

struct Toplevel {
    is_override_redirect: bool,
    properties: Properties,
    manners: Manners,
    /// None until it has been admitted and mapped.
    placed: Option<Placement>,
}

#[derive(Default)]
pub(super) struct Toplevels {
    all: BTreeMap<XWindow, Toplevel>,
    /// Their properties have changed, and are read once for however many changes.
    stale: BTreeSet<XWindow>,
    stale_icons: BTreeSet<XWindow>,
    ringing: BTreeSet<XWindow>,
    focus: Option<XWindow>,
    /// Those on the screen, bottom first.
    stack: Vec<XWindow>,
    are_lists_stale: bool,
}

/// A window has one mask for all that we want of it.
pub(super) fn listen_to(link: &Link, window: XWindow) -> Outcome {
    let options = ChangeWindowAttributesAux::new().event_mask(EventMask::PROPERTY_CHANGE | EventMask::FOCUS_CHANGE);
    link.x.change_window_attributes(window, &options)?;
    Ok(())
}

impl Toplevels {
    /// Any client can send us any event. `is_sent` says that one has, and that it is not X's word.
    pub fn hear(&mut self, link: &Link, event: &Event, is_sent: bool) -> Outcome {
        match event {
            Event::ClientMessage(message) if message.format == 32 => self.hear_message(link, message, is_sent),
            // How a client takes back a window that has not been mapped yet.
            Event::UnmapNotify(it)
                if is_sent && self.all.get(&it.window).is_some_and(|it| !it.is_override_redirect) =>
            {
                link.x.unmap_window(it.window)?;
                self.forget(link, it.window)
            }
            Event::ConfigureRequest(request) => self.hear_configure(link, request),
            _ if is_sent => Ok(()),
            Event::MapRequest(it) if self.all.contains_key(&it.window) => Ok(()),
            Event::MapRequest(it) => self.arrive(link, it.window, false),
            Event::MapNotify(it) if it.override_redirect && !link.is_ours(it.window) => {
                self.arrive(link, it.window, true)
            }
            Event::UnmapNotify(it) => match self.all.get(&it.window) {
                Some(known) if known.is_override_redirect || known.placed.is_some() => self.forget(link, it.window),
                _ => Ok(()),
            },
            Event::DestroyNotify(it) => self.forget(link, it.window),
            Event::ReparentNotify(it) if it.parent != link.root => self.forget(link, it.window),
            Event::ConfigureNotify(it) if self.all.get(&it.window).is_some_and(|it| it.is_override_redirect) => {
                let geometry = with_border(it.x, it.y, it.width, it.height, it.border_width);
                link.report(Report::Window(it.window, News::Moved(geometry)))
            }
            Event::PropertyNotify(it) if properties::watched(&link.atoms).contains(&it.atom) => {
                self.stale.extend(self.all.contains_key(&it.window).then_some(it.window));
                Ok(())
            }
            Event::PropertyNotify(it) if it.atom == link.atoms._NET_WM_ICON && self.all.contains_key(&it.window) => {
                self.stale_icons.insert(it.window);
                Ok(())
            }
            Event::XkbBellNotify(it) if !it.event_only => {
                // The core protocol's bell names no window.
                self.ringing.extend(Some(it.window).filter(|it| self.all.contains_key(it)).or(self.focus));
                Ok(())
            }
            // A client may pass the focus among its own windows, but not take it from another.
            Event::FocusIn(it) if it.mode == NotifyMode::NORMAL && self.all.contains_key(&it.event) => match self.focus
            {
                Some(focus) if link.client_of(focus) != link.client_of(it.event) => self.give_focus(link, self.focus),
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    /// Does what was put off while events came.
    pub fn catch_up(&mut self, link: &Link) -> Outcome {
        while let Some(window) = self.stale.pop_first() {
            let Some(known) = self.all.get_mut(&window) else { continue };
            let Ok((properties, manners)) = properties::read(link, window) else { continue };
            known.manners = manners;
            if known.properties != properties {
                known.properties = properties.clone();
                link.report(Report::Window(window, News::Described(Box::new(properties))))?;
            }
        }
        for window in std::mem::take(&mut self.stale_icons).into_iter().filter(|it| self.all.contains_key(it)) {
            if let Ok(icon) = properties::read_icon(link, window) {
                link.report(Report::Window(window, News::Icon(icon)))?;
            }
        }
        while let Some(window) = self.ringing.pop_first() {
            link.report(Report::Window(window, News::Bell))?;
        }
        if std::mem::take(&mut self.are_lists_stale) {
            let mut list: Vec<_> = self.all.iter().filter(|(_, it)| it.placed.is_some()).map(|(id, _)| *id).collect();
            link.set_words(link.root, link.atoms._NET_CLIENT_LIST, AtomEnum::WINDOW, &list)?;
            list.sort_by_cached_key(|window| self.stack.iter().position(|other| other == window));
            link.set_words(link.root, link.atoms._NET_CLIENT_LIST_STACKING, AtomEnum::WINDOW, &list)?;
        }
        Ok(())
    }

    fn arrive(&mut self, link: &Link, window: XWindow, is_override_redirect: bool) -> Outcome {
        if link.x.get_window_attributes(window)?.reply()?.class == WindowClass::INPUT_ONLY {
            return Ok(link.x.map_window(window).map(drop)?);
        }
        let siblings = self
            .all
            .range(link.client_of(window)..)
            .take_while(|(id, _)| link.client_of(**id) == link.client_of(window));
        if siblings.count() >= MAX_WINDOWS_PER_CLIENT {
            tracing::warn!("disconnected an X client: over a limit: {MAX_WINDOWS_PER_CLIENT} windows");
            return Ok(link.x.kill_client(window).map(drop)?);
        }
        listen_to(link, window)?;
        let (geometry, input) = (link.x.get_geometry(window)?, shape::get_rectangles(&link.x, window, SK::INPUT)?);
        let (properties, manners) = properties::read(link, window)?;
        let it = geometry.reply()?;
        let arrival = Arrival {
            pid: link.pid_of(window)?,
            is_override_redirect,
            takes_pointer: !input.reply()?.rectangles.is_empty(),
            geometry: with_border(
                it.x,
                it.y,
                it.width,
                it.height,
                if is_override_redirect { it.border_width } else { 0 },
            ),
            states: properties::states_in(&link.words(window, link.atoms._NET_WM_STATE)?, &link.atoms),
            properties: properties.clone(),
        };
        self.stale_icons.extend((!is_override_redirect).then_some(window));
        self.all.insert(window, Toplevel { is_override_redirect, properties, manners, placed: None });
        link.report(Report::Window(window, News::Arrived(Box::new(arrival))))
    }

    fn forget(&mut self, link: &Link, window: XWindow) -> Outcome {
        let Some(known) = self.all.remove(&window) else { return Ok(()) };
        if !known.is_override_redirect {
            self.are_lists_stale = true;
            link.set_words(window, link.atoms.WM_STATE, link.atoms.WM_STATE, &[WITHDRAWN, NONE])?;
            link.x.delete_property(window, link.atoms._NET_WM_STATE)?;
        }
        if self.focus == Some(window) {
            self.give_focus(link, None)?;
        }
        link.report(Report::Window(window, News::Gone))
    }

    fn hear_configure(&self, link: &Link, request: &ConfigureRequestEvent) -> Outcome {
        let Some(known) = self.all.get(&request.window) else {
            let granted = ConfigureWindowAux::from_configure_request(request).sibling(None).stack_mode(None);
            return Ok(link.x.configure_window(request.window, &granted).map(drop)?);
        };
        let asked = |field: ConfigWindow, value: i32| request.value_mask.contains(field).then_some(value);
        let (x, y) = (asked(ConfigWindow::X, request.x.into()), asked(ConfigWindow::Y, request.y.into()));
        let now = known.placed.map(|placed| placed.geometry).unwrap_or_default();
        let news = News::AsksGeometry {
            position: x.or(y).map(|_| Point::new(x.unwrap_or(now.x), y.unwrap_or(now.y))),
            width: asked(ConfigWindow::WIDTH, request.width.into()),
            height: asked(ConfigWindow::HEIGHT, request.height.into()),
        };
        link.report(Report::Window(request.window, news))
    }

    fn hear_message(&self, link: &Link, message: &ClientMessageEvent, is_sent: bool) -> Outcome {
        let (atoms, data, kind) = (&link.atoms, message.data.as_data32(), message.type_);
        let (window, news) = match data {
            [id, ..] if kind == atoms.WL_SURFACE_ID && !is_sent => (message.window, News::Surface(id)),
            [protocol, _, window, ..] if kind == atoms.WM_PROTOCOLS && protocol == atoms._NET_WM_PING => {
                (window, News::Pong)
            }
            [action, first, second, ..] if kind == atoms._NET_WM_STATE => {
                let states = properties::states_in(&[first, second], atoms) - States::MINIMIZED - States::FOCUSED;
                (message.window, News::AsksStates(states, (action < 2).then_some(action == 1)))
            }
            [ICONIC, ..] if kind == atoms.WM_CHANGE_STATE => {
                (message.window, News::AsksStates(States::MINIMIZED, Some(true)))
            }
            [source, ..] if kind == atoms._NET_ACTIVE_WINDOW => {
                (message.window, News::AsksFront { is_for_user: source != 1 })
            }
            [_, _, direction, ..] if kind == atoms._NET_WM_MOVERESIZE => match grip_for(direction) {
                Some(grip) => (message.window, News::AsksDrag(grip)),
                None => return Ok(()),
            },
            _ if kind == atoms._NET_CLOSE_WINDOW
                && self.all.get(&message.window).is_some_and(|it| it.placed.is_some()) =>
            {
                return self.ask_to_close(link, message.window);
            }
            _ if kind == atoms._NET_REQUEST_FRAME_EXTENTS => return set_no_frame(link, message.window),
            _ => return Ok(()),
        };
        if self.all.contains_key(&window) { link.report(Report::Window(window, news)) } else { Ok(()) }
    }

    pub fn place(&mut self, link: &Link, window: XWindow, placement: Placement) -> Outcome {
        let Some(known) = self.all.get_mut(&window).filter(|it| !it.is_override_redirect) else { return Ok(()) };
        let (atoms, before) = (&link.atoms, known.placed.replace(placement));
        let Placement { geometry, states } = placement;
        let [x, y] = [geometry.x, geometry.y].map(|at| at.clamp(i16::MIN.into(), i16::MAX.into()));
        let [width, height] = [geometry.width, geometry.height].map(|side| side.clamp(1, i16::MAX.into()) as u32);
        if before.is_none_or(|before| before.states != states) {
            let named = properties::state_atoms(atoms).into_iter().filter(|(_, state)| states.contains(*state));
            link.set_words(window, atoms._NET_WM_STATE, AtomEnum::ATOM, &named.map(|it| it.0).collect::<Vec<_>>())?;
            let state = if states.contains(States::MINIMIZED) { ICONIC } else { NORMAL };
            link.set_words(window, atoms.WM_STATE, atoms.WM_STATE, &[state, NONE])?;
        }
        let options = ConfigureWindowAux::new().x(x).y(y).width(width).height(height).border_width(0);
        // A new window is raised when it comes to be shown, which may be never.
        link.x.configure_window(window, &options.stack_mode(before.is_none().then_some(StackMode::BELOW)))?;
        // X itself says nothing if nothing has changed, and its client may be waiting.
        let notice = ConfigureNotifyEvent {
            response_type: CONFIGURE_NOTIFY_EVENT,
            event: window,
            window,
            x: x as i16,
            y: y as i16,
            width: width as u16,
            height: height as u16,
            ..ConfigureNotifyEvent::default()
        };
        link.x.send_event(false, window, EventMask::STRUCTURE_NOTIFY, notice)?;
        if before.is_none() {
            self.are_lists_stale = true;
            set_no_frame(link, window)?;
            link.set_words(window, atoms._NET_WM_DESKTOP, AtomEnum::CARDINAL, &[0])?;
            link.x.map_window(window)?;
        }
        Ok(())
    }

    pub fn restack(&mut self, link: &Link, stack: Vec<XWindow>) -> Outcome {
        for window in stack.iter().filter(|window| self.all.contains_key(window)) {
            link.x.configure_window(*window, &ConfigureWindowAux::new().stack_mode(StackMode::ABOVE))?;
        }
        (self.stack, self.are_lists_stale) = (stack, true);
        Ok(())
    }

    pub fn give_focus(&mut self, link: &Link, focus: Option<XWindow>) -> Outcome {
        let known = focus.and_then(|window| self.all.get_key_value(&window));
        self.focus = known.map(|(window, _)| *window);
        let given = known.filter(|(_, it)| it.manners.takes_focus).map_or(NONE, |(window, _)| *window);
        link.x.set_input_focus(InputFocus::NONE, given, CURRENT_TIME)?;
        self.focus.map(|window| self.speak(link, window, link.atoms.WM_TAKE_FOCUS)).transpose()?;
        link.set_words(link.root, link.atoms._NET_ACTIVE_WINDOW, AtomEnum::WINDOW, &[self.focus.unwrap_or(NONE)])
    }

    pub fn close(&self, link: &Link, cover: &Cover, window: XWindow) -> Outcome {
        match self.all.get(&window) {
            Some(known) if known.is_override_redirect => cover.click_outside(link, window),
            Some(_) => self.ask_to_close(link, window),
            None => Ok(()),
        }
    }

    /// A client that cannot be asked expects to lose its connection instead.
    fn ask_to_close(&self, link: &Link, window: XWindow) -> Outcome {
        if !self.speak(link, window, link.atoms.WM_DELETE_WINDOW)? {
            self.kill(link, window)?;
        }
        Ok(())
    }

    pub fn kill(&self, link: &Link, window: XWindow) -> Outcome {
        // Once a window is gone, its id may be another client's.
        if self.all.contains_key(&window) {
            link.x.kill_client(window)?;
        }
        Ok(())
    }

    /// One that cannot be pinged cannot be expected to answer.
    pub fn ping(&self, link: &Link, window: XWindow) -> Outcome {
        if self.speak(link, window, link.atoms._NET_WM_PING)? {
            Ok(())
        } else {
            link.report(Report::Window(window, News::Pong))
        }
    }

    /// Sends one of `WM_PROTOCOLS`. False if the window does not know it.
    fn speak(&self, link: &Link, window: XWindow, protocol: u32) -> Outcome<bool> {
        let knows = self.all.get(&window).is_some_and(|it| it.manners.protocols.contains(&protocol));
        if knows {
            link.tell(window, link.atoms.WM_PROTOCOLS, [protocol, CURRENT_TIME, window, 0, 0])?;
        }
        Ok(knows)
    }
}

/// The border is part of the surface.
fn with_border(x: i16, y: i16, width: u16, height: u16, border: u16) -> Rect {
    let outer = |side: u16| i32::from(side) + 2 * i32::from(border);
    Rect::new(x.into(), y.into(), outer(width), outer(height))
}

/// The title bar is outside anything that X knows of.
fn set_no_frame(link: &Link, window: XWindow) -> Outcome {
    link.set_words(window, link.atoms._NET_FRAME_EXTENTS, AtomEnum::CARDINAL, &[0; 4])
}

/// `_NET_WM_MOVERESIZE` counts the edges clockwise from the top left corner.
fn grip_for(direction: u32) -> Option<Grip> {
    let (left, top, right, bottom) = (Sides::LEFT, Sides::TOP, Sides::RIGHT, Sides::BOTTOM);
    let edges = [top | left, top, top | right, right, bottom | right, bottom, bottom | left, left];
    edges.map(Grip::Resize).into_iter().chain([Grip::Move]).nth(direction as usize)
}
