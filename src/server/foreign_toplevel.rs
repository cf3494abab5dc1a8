//! The two lists of app windows for taskbars: ext-foreign-toplevel-list and wlr's, which can act too.

use std::collections::{BTreeSet, HashMap};

use smithay::reexports::wayland_protocols::ext::foreign_toplevel_list::v1::server::ext_foreign_toplevel_handle_v1::ExtForeignToplevelHandleV1;
use smithay::reexports::wayland_protocols::ext::foreign_toplevel_list::v1::server::ext_foreign_toplevel_list_v1::{
    self as ext_list, ExtForeignToplevelListV1,
};
use smithay::reexports::wayland_protocols_wlr::foreign_toplevel::v1::server::zwlr_foreign_toplevel_handle_v1::{
    self as wlr_handle, ZwlrForeignToplevelHandleV1,
};
use smithay::reexports::wayland_protocols_wlr::foreign_toplevel::v1::server::zwlr_foreign_toplevel_manager_v1::ZwlrForeignToplevelManagerV1;
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_output::WlOutput;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use super::Server;
use super::connection::WINDOWS_AT_ONCE;
use super::object::{Init, Object, create, data_of, offer, owner_holds, same_client, wire_array, wire_text};
use super::outputs::Outputs;
use super::peer::{holds, is_behind};
use crate::wm::{DisplayId, Event, Flags, IdMap, Permissions, WindowId, WindowManager, WindowType};

const NEEDS: Permissions = Permissions::MANAGE_TASKS;

pub(super) struct ForeignToplevels {
    ext_lists: Vec<ExtForeignToplevelListV1>,
    wlr_lists: Vec<ZwlrForeignToplevelManagerV1>,
    /// Empty while nobody lists, so that nobody pays for it.
    listed: IdMap<WindowId, Listed>,
    withheld: Withheld,
}

/// The windows whose changes each client has missed while it was not reading. Sending every change
/// would let busy titles disconnect a taskbar that stalls for a moment.
#[derive(Default)]
struct Withheld(HashMap<ClientId, (Client, BTreeSet<WindowId>)>);

impl Withheld {
    /// Whether a change must wait for the handle's client, in which case it is noted.
    fn holds_back(&mut self, handle: &impl Resource, id: WindowId) -> bool {
        let Some(client) = handle.client().filter(is_behind) else { return false };
        self.0.entry(client.id()).or_insert_with(|| (client, BTreeSet::new())).1.insert(id);
        true
    }
}

struct Listed {
    info: Info,
    ext: Vec<ExtForeignToplevelHandleV1>,
    /// Each with the outputs that it has entered.
    wlr: Vec<(ZwlrForeignToplevelHandleV1, Vec<WlOutput>)>,
}

#[derive(PartialEq)]
struct Info {
    title: String,
    app_id: String,
    display: DisplayId,
    /// The main window of a dialog.
    parent: Option<WindowId>,
    states: Vec<wlr_handle::State>,
}

impl Info {
    /// `None` for a window that no taskbar should show.
    fn of(wm: &WindowManager, id: WindowId) -> Option<Self> {
        use wlr_handle::State::*;
        let window = wm.window(id).filter(|window| window.is_drawn() && window.window_type().is_application())?;
        let task = wm.task_of(window).filter(|task| wm.is_listed(task) && !task.is_home)?;
        let fullscreen = window.has(Flags::FULLSCREEN);
        let states = [
            (Maximized, task.maximized || (window.layout.maximized && !fullscreen)),
            (Minimized, task.minimized),
            (Activated, window.active),
            (Fullscreen, fullscreen),
        ];
        (window.window_type() != WindowType::APPLICATION_STARTING).then(|| Self {
            title: wire_text(&window.params.title),
            app_id: wire_text(&window.app_id),
            display: task.display,
            parent: wm.windows_in(task).next().map(|main| main.id).filter(|main| *main != id),
            states: states.into_iter().filter_map(|(state, holds)| holds.then_some(state)).collect(),
        })
    }

    fn send_ext(&self, handle: &ExtForeignToplevelHandleV1) {
        handle.title(self.title.clone());
        handle.app_id(self.app_id.clone());
        handle.done();
    }
}

impl ForeignToplevels {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<ExtForeignToplevelListV1>(display, 1, NEEDS);
        offer::<ZwlrForeignToplevelManagerV1>(display, 3, NEEDS);
        Self { ext_lists: Vec::new(), wlr_lists: Vec::new(), listed: IdMap::default(), withheld: Withheld::default() }
    }

    fn is_unwatched(&self) -> bool {
        self.ext_lists.is_empty() && self.wlr_lists.is_empty() && self.listed.is_empty()
    }
}

impl Listed {
    fn add_ext(&mut self, list: &ExtForeignToplevelListV1, id: WindowId) {
        let Some(handle) = create::<ExtForeignToplevelHandleV1, _>(list, id) else { return };
        list.toplevel(&handle);
        handle.identifier(id.to_string());
        self.info.send_ext(&handle);
        self.ext.push(handle);
    }

    fn add_wlr(&mut self, list: &ZwlrForeignToplevelManagerV1, id: WindowId) -> Option<ZwlrForeignToplevelHandleV1> {
        let handle = create::<ZwlrForeignToplevelHandleV1, _>(list, id)?;
        list.toplevel(&handle);
        self.wlr.push((handle.clone(), Vec::new()));
        Some(handle)
    }
}

/// The window that a handle from the list stands for, while its client may know of it.
pub(super) fn window_behind(wm: &WindowManager, handle: &ExtForeignToplevelHandleV1) -> Option<WindowId> {
    data_of::<WindowId>(handle).copied().filter(|id| Info::of(wm, *id).is_some())
}

impl ForeignToplevels {
    pub fn sync(&mut self, wm: &WindowManager, outputs: &Outputs, changed: &[WindowId], events: &[Event]) {
        if self.is_unwatched() {
            return;
        }
        let mut windows = changed.to_vec();
        for event in events {
            match event {
                Event::WindowRemoved(id, _) => windows.push(*id),
                Event::TaskChanged(id) => {
                    windows.extend(wm.task(*id).into_iter().flat_map(|task| wm.windows_in(task)).map(|w| w.id))
                }
                Event::PermissionsChanged(_) => {
                    self.ext_lists.extract_if(.., |list| !owner_holds(list, NEEDS)).for_each(|list| list.finished());
                    self.wlr_lists.extract_if(.., |list| !owner_holds(list, NEEDS)).for_each(|list| list.finished());
                    for listed in self.listed.values_mut() {
                        listed
                            .ext
                            .extract_if(.., |handle| !owner_holds(handle, NEEDS))
                            .for_each(|handle| handle.closed());
                        listed
                            .wlr
                            .extract_if(.., |(handle, _)| !owner_holds(handle, NEEDS))
                            .for_each(|(handle, _)| handle.closed());
                    }
                }
                _ => {}
            }
        }
        // Oldest first, so that a parent has its handles before its dialogs name them.
        windows.sort_unstable();
        windows.dedup();
        windows.into_iter().for_each(|id| self.sync_window(wm, outputs, id));
    }

    fn sync_window(&mut self, wm: &WindowManager, outputs: &Outputs, id: WindowId) {
        let Self { ext_lists, wlr_lists, listed, withheld } = self;
        match (Info::of(wm, id), listed.get_mut(&id)) {
            (None, _) => {
                let Some(gone) = listed.remove(&id) else { return };
                for (_, windows) in withheld.0.values_mut() {
                    windows.remove(&id);
                }
                gone.ext.iter().for_each(|handle| handle.closed());
                return gone.wlr.iter().for_each(|(handle, _)| handle.closed());
            }
            (Some(info), Some(known)) if known.info == info => return,
            (Some(info), Some(known)) => {
                if (&known.info.title, &known.info.app_id) != (&info.title, &info.app_id) {
                    known.ext.iter().filter(|handle| !withheld.holds_back(*handle, id)).for_each(|h| info.send_ext(h));
                }
                known.info = info;
            }
            (Some(_), None) if ext_lists.is_empty() && wlr_lists.is_empty() => return,
            (Some(info), None) => {
                let new = listed.entry(id).or_insert(Listed { info, ext: Vec::new(), wlr: Vec::new() });
                ext_lists.iter().for_each(|list| new.add_ext(list, id));
                wlr_lists.iter().for_each(|list| drop(new.add_wlr(list, id)));
            }
        }
        self.send_wlr(outputs, id, |_| true);
    }

    /// Brings clients that are reading again up to date.
    pub fn catch_up(&mut self, display: &DisplayHandle, outputs: &Outputs) {
        let is_gone = |client: &ClientId| display.backend_handle().get_client_data(client.clone()).is_err();
        let ready = self.withheld.0.extract_if(|id, (client, _)| !is_behind(client) || is_gone(id));
        for (client, windows) in ready.map(|(_, missed)| missed).collect::<Vec<_>>() {
            for id in windows {
                let Some(Listed { info, ext, .. }) = self.listed.get(&id) else { continue };
                ext.iter().filter(|handle| handle.client().as_ref() == Some(&client)).for_each(|h| info.send_ext(h));
                self.send_wlr(outputs, id, |handle| handle.client().as_ref() == Some(&client));
            }
        }
    }

    /// Describes a window to some of its wlr handles.
    fn send_wlr(&mut self, outputs: &Outputs, id: WindowId, is_due: impl Fn(&ZwlrForeignToplevelHandleV1) -> bool) {
        let Self { listed, withheld, .. } = self;
        let parents = listed.get(&id).and_then(|known| listed.get(&known.info.parent?));
        let parents: Vec<_> = parents.iter().flat_map(|parent| &parent.wlr).map(|(handle, _)| handle.clone()).collect();
        let Some(Listed { info, wlr, .. }) = listed.get_mut(&id) else { return };
        for (handle, entered) in wlr.iter_mut().filter(|(handle, _)| is_due(handle) && !withheld.holds_back(handle, id))
        {
            handle.title(info.title.clone());
            handle.app_id(info.app_id.clone());
            let output = outputs.output(info.display).zip(handle.client());
            let outputs: Vec<_> = output.iter().flat_map(|(output, client)| output.client_outputs(client)).collect();
            entered
                .iter()
                .filter(|left| left.is_alive() && !outputs.contains(left))
                .for_each(|left| handle.output_leave(left));
            outputs.iter().filter(|output| !entered.contains(output)).for_each(|output| handle.output_enter(output));
            *entered = outputs;
            let known = |state: &wlr_handle::State| *state != wlr_handle::State::Fullscreen || handle.version() >= 2;
            handle.state(wire_array(info.states.iter().copied().filter(known)));
            if handle.version() >= 3 {
                handle.parent(parents.iter().find(|parent| same_client(*parent, handle)));
            }
            handle.done();
        }
    }

    /// Tells taskbars which windows are on an output that their client has just bound.
    pub fn output_bound(&mut self, outputs: &Outputs, output: &WlOutput) {
        if self.wlr_lists.iter().any(|list| same_client(list, output)) {
            for id in self.listed.keys().copied().collect::<Vec<_>>() {
                self.send_wlr(outputs, id, |handle| same_client(handle, output));
            }
        }
    }

    /// Every window that belongs in the lists, oldest first, each with an entry.
    fn list_all(&mut self, wm: &WindowManager) -> Vec<WindowId> {
        let mut windows: Vec<_> = wm.tasks().into_iter().flat_map(|task| wm.windows_in(task)).map(|w| w.id).collect();
        windows.sort_unstable();
        for (id, info) in windows.iter().filter_map(|id| Some((*id, Info::of(wm, *id)?))) {
            self.listed.entry(id).or_insert(Listed { info, ext: Vec::new(), wlr: Vec::new() });
        }
        windows
    }
}

impl Object for ExtForeignToplevelListV1 {
    fn bound(&self, server: &mut Server, _: &Client) {
        server.settle();
        for (done, id) in server.foreign_toplevels.list_all(&server.wm).into_iter().enumerate() {
            if done % WINDOWS_AT_ONCE == WINDOWS_AT_ONCE - 1 {
                server.clients.collect_events();
            }
            server.foreign_toplevels.listed.get_mut(&id).into_iter().for_each(|listed| listed.add_ext(self, id));
        }
        server.foreign_toplevels.ext_lists.push(self.clone());
    }

    fn request(&self, server: &mut Server, _: &Client, request: ext_list::Request, _: &mut Init<'_>) {
        let stopped = server.foreign_toplevels.ext_lists.extract_if(.., |list| list == self).count() > 0;
        if stopped && matches!(request, ext_list::Request::Stop) {
            self.finished();
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.foreign_toplevels.ext_lists.retain(|list| list != self);
    }
}

impl Object for ExtForeignToplevelHandleV1 {
    fn destroyed(&self, server: &mut Server, _: ClientId) {
        let listed = data_of::<WindowId>(self).and_then(|id| server.foreign_toplevels.listed.get_mut(id));
        listed.into_iter().for_each(|listed| listed.ext.retain(|handle| handle != self));
    }
}

impl Object for ZwlrForeignToplevelManagerV1 {
    fn bound(&self, server: &mut Server, _: &Client) {
        server.settle();
        for (done, id) in server.foreign_toplevels.list_all(&server.wm).into_iter().enumerate() {
            if done % WINDOWS_AT_ONCE == WINDOWS_AT_ONCE - 1 {
                server.clients.collect_events();
            }
            let Some(listed) = server.foreign_toplevels.listed.get_mut(&id) else { continue };
            if let Some(new) = listed.add_wlr(self, id) {
                server.foreign_toplevels.send_wlr(&server.outputs, id, |handle| *handle == new);
            }
        }
        server.foreign_toplevels.wlr_lists.push(self.clone());
    }

    /// Its one request is `stop`.
    fn request(&self, server: &mut Server, _: &Client, _: Self::Request, _: &mut Init<'_>) {
        server.foreign_toplevels.wlr_lists.retain(|list| list != self);
        self.finished();
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.foreign_toplevels.wlr_lists.retain(|list| list != self);
    }
}

impl Object for ZwlrForeignToplevelHandleV1 {
    fn request(&self, server: &mut Server, client: &Client, request: wlr_handle::Request, _: &mut Init<'_>) {
        use wlr_handle::Request::*;
        if let SetRectangle { width: ..0, .. } | SetRectangle { height: ..0, .. } = request {
            return self.post_error(wlr_handle::Error::InvalidRectangle, "a size cannot be negative");
        }
        let window = data_of::<WindowId>(self)
            .and_then(|id| server.wm.window(*id))
            .filter(|_| holds(client, NEEDS) && !server.wm.is_locked());
        let Some((window, task)) = window.and_then(|window| Some((window, server.wm.task_of(window)?))) else { return };
        let (id, task, minimized) = (window.id, task.id, task.minimized);
        // Whoever asks for more of a window wants to see it.
        if minimized && matches!(request, SetMaximized | SetFullscreen { .. }) {
            server.wm.activate(id);
        }
        match request {
            SetMaximized => server.wm.set_maximized(task, true),
            UnsetMaximized => server.wm.set_maximized(task, false),
            SetMinimized => server.wm.minimize_task(task),
            UnsetMinimized if minimized => server.wm.activate(id),
            Activate { .. } => server.wm.activate(id),
            Close => server.wm.close_window(id, false),
            SetFullscreen { output } => {
                if let Some(display) = output.and_then(|output| server.outputs.display_of(&output)) {
                    // The output is only a hint.
                    let _ = server.wm.move_task_to_display(task, display);
                }
                server.set_fullscreen(id, true);
            }
            UnsetFullscreen => server.set_fullscreen(id, false),
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        let listed = data_of::<WindowId>(self).and_then(|id| server.foreign_toplevels.listed.get_mut(id));
        listed.into_iter().for_each(|listed| listed.wlr.retain(|(handle, _)| handle != self));
    }
}
