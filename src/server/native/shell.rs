//! lamina_shell_v1: tasks and navigation for a system UI.

use std::collections::HashMap;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_buffer::WlBuffer;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use super::task_icons::TaskIcons;
use crate::compose::{Panels, Subject};
use crate::protocol::server::lamina_shell_v1::{self, DeviceState, LaminaShellV1, Mode, SystemKey, TaskFlags};
use crate::server::Server;
use crate::server::capture::{Camera, target_size};
use crate::server::handoff::Handoff;
use crate::server::icons::Icons;
use crate::server::launch::Splash;
use crate::server::object::{Init, Object, offer, owner_holds, wire_text};
use crate::server::peer::{holds, session_of};
use crate::server::scene::items_of_task;
use crate::server::seat::is_backlogged;
use crate::server::windows::{Windows, session_behind};
use crate::wm::{DisplayId, Event, IdMap, Permissions, Size, Task, TaskId, WindowId, WindowManager, WindowingMode};

pub struct Shells {
    resources: Vec<LaminaShellV1>,
    /// The displays that they have named for their requests to act on.
    targets: HashMap<LaminaShellV1, String>,
    /// What they have been told. Empty while there are none, so that nobody pays for it.
    told: IdMap<TaskId, TaskInfo>,
    told_states: HashMap<LaminaShellV1, DeviceState>,
    told_rings: u64,
    told_choice: Option<TaskId>,
    told_pull: Option<(DisplayId, i32)>,
    icons: TaskIcons,
}

#[derive(PartialEq)]
struct TaskInfo {
    app_id: String,
    title: String,
    display: String,
    mode: Mode,
    flags: TaskFlags,
    size: Size,
    last_used: u32,
}

impl TaskInfo {
    fn of(wm: &WindowManager, task: &Task) -> Self {
        let main = wm.main_window(task);
        let mut flags = TaskFlags::empty();
        flags.set(TaskFlags::Focused, wm.front_task().is_some_and(|front| front.id == task.id));
        flags.set(TaskFlags::Visible, main.is_some_and(|window| window.visible));
        flags.set(TaskFlags::Home, task.is_home);
        flags.set(TaskFlags::Secure, main.is_some_and(|window| wm.is_secure(window)));
        flags.set(
            TaskFlags::NotResponding,
            main.and_then(|window| wm.session(window.session)).is_some_and(|s| !s.responding),
        );
        flags.set(TaskFlags::Minimized, task.minimized);
        Self {
            app_id: wire_text(&task.app_id),
            title: main.map(|window| wire_text(&window.params.title)).unwrap_or_default(),
            display: wm.display(task.display).map(|display| wire_text(display.name())).unwrap_or_default(),
            mode: Mode::try_from(task.mode as u32).unwrap_or(Mode::Fullscreen),
            flags,
            size: main.map(|window| window.layout.frame.size()).unwrap_or_default(),
            last_used: task.last_used() as u32,
        }
    }

    fn send(&self, shell: &LaminaShellV1, id: TaskId) {
        let (app_id, title, display) = (self.app_id.clone(), self.title.clone(), self.display.clone());
        shell.task(
            id.0 as u32,
            app_id,
            title,
            display,
            self.mode,
            self.flags,
            self.size.width,
            self.size.height,
            self.last_used,
        );
    }
}

impl Shells {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<LaminaShellV1>(display, 3, Permissions::MANAGE_TASKS);
        Self {
            resources: Vec::new(),
            targets: HashMap::new(),
            told: IdMap::default(),
            told_states: HashMap::new(),
            told_pull: None,
            told_rings: 0,
            told_choice: None,
            icons: TaskIcons::default(),
        }
    }
}

impl Object for LaminaShellV1 {
    fn bound(&self, server: &mut Server, _: &Client) {
        server.settle();
        for task in server.wm.tasks().into_iter().filter(|task| server.wm.is_listed(task)) {
            server.shells.told.entry(task.id).or_insert_with(|| TaskInfo::of(&server.wm, task)).send(self, task.id);
        }
        self.done();
        server.shells.resources.push(self.clone());
        server.shells.icons.add_shell(self);
        server.shells.icons.stale.extend(server.shells.told.keys());
        server.shells.sync_device(&server.wm);
    }

    fn request(&self, server: &mut Server, client: &Client, request: lamina_shell_v1::Request, _: &mut Init<'_>) {
        use lamina_shell_v1::Request::*;
        let allowed = |session: &_| server.wm.require(*session, Permissions::MANAGE_TASKS, "managing tasks").is_ok();
        let Some(session) = session_of(client).filter(|_| !matches!(request, Destroy)).filter(allowed) else { return };
        server.wm.place();
        let display = match server.shells.targets.get(self) {
            Some(name) => server.wm.display_named(name).map(|display| display.id),
            None => Some(server.wm.focused_display().id),
        };
        match request {
            SetDisplay { name: Some(name) } => drop(server.shells.targets.insert(self.clone(), name)),
            SetDisplay { name: None } => drop(server.shells.targets.remove(self)),
            Back => display.into_iter().for_each(|display| server.wm.back_on(display)),
            Home | Recents => {
                if display.is_some_and(|display| server.wm.turn_to(display)) {
                    if matches!(request, Home) {
                        server.wm.go_home()
                    } else {
                        server.wm.show_recents()
                    }
                    // The event names the focused display, which the next request may change.
                    server.settle();
                }
            }
            HandleToasts => server.wm.set_toast_drawer(session, true),
            CaptureTask { task, buffer } => {
                let (shell, may_capture) = (self.clone(), holds(client, Permissions::CAPTURE_SCREEN));
                server.handoffs.with_panels(move |server, panels| {
                    let captured = may_capture && capture_task(server, panels, TaskId(task.into()), &buffer);
                    shell.task_captured(task, captured.into());
                });
            }
            GetIcon { task } => server.shells.icons.send(self, TaskId(task.into())),
            HandleLock => drop(server.wm.offer_lock_screen(session)),
            Unlock => server.wm.unlock(session),
            SetRotationLock { locked } => server.wm.set_rotation_locked(locked != 0),
            ToggleKeyboard => server.wm.show_keyboard(!server.wm.is_keyboard_visible()),
            TurnToProcess { pid, raise } => {
                // A sandbox's notifications come from a proxy, which has no session. The shell was the one pressed.
                let asker = server.wm.turn_to_process(pid, raise != 0).unwrap_or(session);
                self.activation_token(server.activation.issue(Some(asker)).to_string());
            }
            _ if server.wm.is_locked() => {}
            ActivateTask { task } => server.wm.activate_task(TaskId(task.into())),
            MinimizeTask { task } => server.wm.minimize_task(TaskId(task.into())),
            CloseTask { task, force } => server.wm.close_task(TaskId(task.into()), force != 0),
            SetTaskMode { task, mode } => {
                let mode = WindowingMode::from_value(u32::from(mode) as i32);
                if let Some(Err(cause)) = mode.map(|mode| server.wm.set_task_mode(TaskId(task.into()), mode)) {
                    tracing::debug!("a shell's change of mode came to nothing: {cause}");
                }
            }
            Launch { argv, name, icon, directory } => {
                let words = argv.strip_suffix(&[0]).unwrap_or(&argv).split(|byte| *byte == 0);
                let command = words.map(|word| OsString::from_vec(word.to_vec())).collect();
                let (directory, splash) = (directory.map(Into::into), Splash { name, icon });
                if let Some(display) = display {
                    server.handoffs.push(Handoff::Launch { command, directory, splash, display });
                }
            }
            Destroy => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.shells.resources.retain(|shell| shell != self);
        server.shells.targets.remove(self);
        server.shells.told_states.remove(self);
        session_behind(self).into_iter().for_each(|session| server.wm.set_toast_drawer(session, false));
    }
}

fn capture_task(server: &mut Server, panels: &mut dyn Panels, id: TaskId, buffer: &WlBuffer) -> bool {
    let wm = &server.wm;
    let task = wm.task(id).filter(|task| !wm.is_locked() && wm.is_listed(task));
    let Some((task, main)) = task.and_then(|task| Some((task, wm.main_window(task)?))) else { return false };
    let (items, area) = (items_of_task(wm, &server.windows, task), main.layout.frame);
    let mut camera = Camera::new(&mut server.composer, panels);
    target_size(buffer)
        .is_some_and(|size| camera.capture_into(Subject::Items { items: &items, area, size }, buffer).is_ok())
}

const MAX_SWITCHED: usize = 64;

impl Shells {
    fn system_uis(resources: &[LaminaShellV1]) -> impl Iterator<Item = &LaminaShellV1> {
        resources.iter().filter(|shell| shell.version() >= lamina_shell_v1::EVT_DEVICE_STATE_SINCE)
    }

    pub fn press(&self, wm: &WindowManager, key: SystemKey) -> Result<(), &'static str> {
        Self::system_uis(&self.resources).next().ok_or("the shell does that, and it is not running")?;
        for shell in Self::system_uis(&self.resources) {
            shell.pressed_on(wire_text(wm.focused_display().name()));
            shell.system_key(key);
        }
        Ok(())
    }

    pub fn ring(&self, wm: &WindowManager, window: Option<WindowId>) {
        let task = window.and_then(|id| wm.task_of(wm.window(id)?)).filter(|task| wm.is_listed(task));
        let heeding = Self::system_uis(&self.resources).filter(|shell| !is_backlogged(*shell));
        heeding.for_each(|shell| shell.bell(task.map_or(0, |task| task.id.0 as u32)));
    }

    pub fn sync_icons(&mut self, wm: &WindowManager, windows: &Windows, icons: &mut Icons) {
        if self.resources.is_empty() {
            icons.changed.clear();
            self.icons = TaskIcons::default();
        } else {
            self.icons.keep_shells(&self.resources);
            self.icons.sync(wm, windows, icons);
        }
    }

    pub fn sync_device(&mut self, wm: &WindowManager) {
        let pull = wm.recents_pull().map(|(display, y)| (display.id, y));
        let has_moved = std::mem::replace(&mut self.told_pull, pull) != pull;
        let (choice, walk) = wm.cycle(MAX_SWITCHED).unzip();
        let has_stepped = std::mem::replace(&mut self.told_choice, choice) != choice;
        let has_rung = std::mem::replace(&mut self.told_rings, wm.rings()) != wm.rings();
        for shell in Self::system_uis(&self.resources) {
            let mut state = DeviceState::empty();
            state.set(DeviceState::Locked, wm.is_locked());
            state.set(DeviceState::HoldsLock, wm.lock_holder().is_some_and(|it| Some(it) == session_behind(shell)));
            state.set(DeviceState::Dark, !wm.has_screen_on());
            state.set(DeviceState::CanAutoRotate, wm.can_auto_rotate());
            state.set(DeviceState::RotationLocked, wm.is_rotation_locked());
            if self.told_states.get(shell) != Some(&state) {
                self.told_states.insert(shell.clone(), state);
                shell.device_state(state);
            }
            if has_stepped && (choice.is_none() || !is_backlogged(shell)) {
                let tasks = walk.into_iter().flatten().flat_map(|id| (id.0 as u32).to_ne_bytes()).collect();
                shell.pressed_on(wire_text(wm.focused_display().name()));
                shell.switching(tasks, choice.map_or(0, |id| id.0 as u32));
            }
            if has_rung && !is_backlogged(shell) {
                shell.alarm_rang();
            }
            if has_moved && (pull.is_none() || !is_backlogged(shell)) {
                let (display, y) = wm.recents_pull().unzip();
                shell.recents_pulled(display.map(|display| wire_text(display.name())), y.unwrap_or(0));
            }
        }
    }

    pub fn sync(&mut self, wm: &WindowManager, changed: &[WindowId], events: &[Event]) {
        let Self { resources, told, icons, .. } = self;
        resources.retain(|shell| owner_holds(shell, Permissions::MANAGE_TASKS));
        if resources.is_empty() {
            return told.clear();
        }
        let mut tasks: Vec<_> =
            changed.iter().filter_map(|id| wm.task_of(wm.window(*id)?)).map(|task| task.id).collect();
        for event in events {
            match event {
                Event::TaskChanged(id) | Event::TaskRemoved(id) => tasks.push(*id),
                // Its tasks have its name.
                Event::DisplayChanged(id) => {
                    tasks.extend(wm.tasks().iter().filter(|it| it.display == *id).map(|it| it.id))
                }
                Event::ActivityState(id, _) => tasks.extend(wm.token(*id).and_then(|token| token.task())),
                _ => {}
            }
        }
        tasks.sort_unstable();
        tasks.dedup();
        icons.stale.extend(&tasks);
        let mut any_news = false;
        for id in tasks {
            match wm.task(id).filter(|task| wm.is_listed(task)).map(|task| TaskInfo::of(wm, task)) {
                Some(info) if told.get(&id) == Some(&info) => continue,
                Some(info) => {
                    resources.iter().for_each(|shell| info.send(shell, id));
                    told.insert(id, info);
                }
                None if told.remove(&id).is_some() => {
                    resources.iter().for_each(|shell| shell.task_removed(id.0 as u32))
                }
                None => continue,
            }
            any_news = true;
        }
        for shell in resources.iter() {
            if any_news {
                shell.done();
            }
            for event in events {
                let is_press = matches!(event, Event::HomePressed | Event::RecentsPressed);
                if is_press && shell.version() >= lamina_shell_v1::EVT_PRESSED_ON_SINCE {
                    shell.pressed_on(wire_text(wm.focused_display().name()));
                }
                match event {
                    Event::HomePressed => shell.home_pressed(),
                    Event::RecentsPressed => shell.recents_pressed(),
                    Event::Toast(drawer, token, text) if session_behind(shell) == Some(*drawer) => {
                        shell.toast(token.to_string(), wire_text(text));
                    }
                    _ => {}
                }
            }
        }
    }
}
