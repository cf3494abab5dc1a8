//! The bundled system UI: a separate process, written on [`crate::client`] like any other program.

mod apps;
mod bell;
mod clock;
mod context;
mod controls;
mod desk;
mod device;
mod finder;
mod glyph;
mod launcher;
mod level_overlay;
mod lock;
mod navigation_bar;
mod not_responding;
mod notifications;
mod options;
mod own_icons;
mod power_menu;
mod quick_settings;
mod recents;
mod screen;
mod search;
mod shade;
mod slide;
mod slider;
mod status_bar;
mod swipe;
mod switcher;
mod system_ui;
mod taskbar;
mod tasks;
mod theme;
mod thumbnails;
mod toast;
mod wallpaper;
mod worker;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::process::ExitCode;
use std::rc::{Rc, Weak};
use std::time::Duration;

use anyhow::Context as _;

use self::apps::Apps;
use self::bell::Bell;
use self::context::Context;
use self::desk::Desk;
use self::device::Device;
use self::launcher::Launcher;
use self::not_responding::NotResponding;
pub use self::options::Options;
use self::own_icons::IconFetcher;
use self::recents::Recents;
use self::screen::Screen;
use self::switcher::Switcher;
use self::system_ui::SystemUi;
use self::thumbnails::Thumbnails;
use crate::client::{DisplayFlags, Error, WindowManager};
use crate::paint::Color;
use crate::protocol::client::lamina_shell_v1::{DeviceState, Event, LaminaShellV1};
use crate::wm::Permissions;

/// How long a shell that is being replaced may take to give up its bars.
const HANDOVER: Duration = Duration::from_secs(1);

/// The least that the shell needs with every part on but the lock screen, which adds `control-keyguard`.
pub const PERMISSIONS: Permissions = Permissions::INTERNAL_SYSTEM_WINDOW
    .union(Permissions::STATUS_BAR_SERVICE)
    .union(Permissions::MANAGE_APP_TOKENS)
    .union(Permissions::MANAGE_TASKS)
    .union(Permissions::CAPTURE_SCREEN);

/// Runs the shell until the compositor goes away.
pub fn run(options: Options) -> anyhow::Result<ExitCode> {
    let wm = WindowManager::get()?;
    let slot = Rc::new(OnceCell::<Rc<Shell>>::new());
    let listener = slot.clone();
    let remote = wm.bind::<LaminaShellV1>(3..=3, move |_, event| {
        if let Some(shell) = listener.get() {
            shell.handle(event);
        }
    });
    let remote = remote.context("the shell needs the manage-tasks permission")?;
    let own_artwork = !options.no_wallpaper && options.wallpaper_image.is_none();
    let veil = if own_artwork { Color::TRANSPARENT } else { theme::VEIL };
    let apps = Rc::new(Apps::load());
    let state = Cell::new(DeviceState::empty());
    let context = Rc::new(Context { wm: wm.clone(), remote, tasks: RefCell::default(), state, apps, veil });
    slot.get_or_init(|| Shell::new(context, options)).start()?;
    match wm.run_until(|| false) {
        Ok(()) | Err(Error::Disconnected(_)) => Ok(ExitCode::SUCCESS),
        Err(error) => Err(error.into()),
    }
}

/// Owns the parts, and passes each event to those that it concerns.
struct Shell {
    context: Rc<Context>,
    options: Options,
    screens: RefCell<BTreeMap<String, Screen>>,
    /// By display.
    desks: RefCell<BTreeMap<String, Rc<Desk>>>,
    spare_desks: RefCell<Vec<Rc<Desk>>>,
    thumbnails: Rc<Thumbnails>,
    /// The display of the next press of home or recents.
    pressed_on: RefCell<String>,
    not_responding: Option<Rc<NotResponding>>,
    switcher: Option<Switcher>,
    system_ui: SystemUi,
    bell: Bell,
    icons: RefCell<IconFetcher>,
}

impl Shell {
    fn new(context: Rc<Context>, options: Options) -> Rc<Self> {
        Rc::new_cyclic(|shell: &Weak<Self>| Self {
            system_ui: SystemUi::new(context.clone(), &options, {
                let shell = shell.clone();
                move || shell.upgrade().iter().for_each(|shell| shell.update_bars())
            }),
            not_responding: (!options.no_not_responding).then(|| NotResponding::new(context.clone())),
            switcher: (!options.no_recents).then(|| Switcher::new(context.clone())),
            screens: RefCell::default(),
            desks: RefCell::default(),
            spare_desks: RefCell::default(),
            thumbnails: Thumbnails::new(context.clone()),
            pressed_on: RefCell::default(),
            bell: Bell::new(&context.wm),
            icons: RefCell::default(),
            context,
            options,
        })
    }

    fn start(self: &Rc<Self>) -> anyhow::Result<()> {
        let wm = &self.context.wm;
        if !self.options.no_toasts {
            self.context.remote.handle_toasts();
        }
        if !self.add_missing_windows() {
            let shell = self.clone();
            wm.post_delayed(HANDOVER, move || _ = shell.add_missing_windows());
        }
        let shell = self.clone();
        wm.on_event(move |_| _ = shell.add_missing_windows());
        if !(self.options.no_status_bar && self.options.no_launcher)
            || self.system_ui.tells_time()
            || self.options.spare_lock_screen
        {
            let shell = self.clone();
            clock::every_minute(wm, move || shell.update_status()).context("cannot start the clock")?;
        }
        if !self.options.no_status_bar {
            let shell = self.clone();
            device::watch(wm, move || shell.update_status());
        }
        Ok(())
    }

    /// Brings the windows in line with the displays. Returns whether every one was accepted.
    fn add_missing_windows(self: &Rc<Self>) -> bool {
        let mut displays = self.context.wm.displays();
        // With no monitor, the default display is a virtual one for VNC to show.
        displays.retain(|it| !it.flags.contains(DisplayFlags::Virtual) || it.flags.contains(DisplayFlags::Default));
        let names: Vec<_> = displays.into_iter().map(|display| display.name).collect();
        let mut screens = self.screens.borrow_mut();
        screens.retain(|name, _| names.contains(name));
        let mut complete = true;
        for name in &names {
            let screen = screens.entry(name.clone()).or_insert_with(|| {
                let screen = Screen::new(&self.context, name, &self.options);
                self.system_ui.adopt(&screen, name);
                screen
            });
            complete &= screen.add_missing_windows();
        }
        drop(screens);
        self.system_ui.set_displays(&names);
        self.share_out_desks(&names);
        for desk in self.desks() {
            complete &= desk.launcher.as_ref().is_none_or(Launcher::start);
        }
        self.update_status();
        self.update_bars();
        complete
    }

    fn share_out_desks(self: &Rc<Self>, displays: &[String]) {
        let gone: Vec<_> = self.desks.borrow().keys().filter(|name| !displays.contains(name)).cloned().collect();
        for name in gone {
            let desk = self.desks.borrow_mut().remove(&name);
            desk.iter().for_each(|desk| desk.move_to(None));
            self.spare_desks.borrow_mut().extend(desk);
        }
        for name in displays.iter().filter(|name| self.desk_on(name).is_none()) {
            let shell = Rc::downgrade(self);
            let on_toggle = move || shell.upgrade().iter().for_each(|shell| shell.update_bars());
            let spare = self.spare_desks.borrow_mut().pop();
            let desk =
                spare.unwrap_or_else(|| Rc::new(Desk::new(&self.context, &self.options, &self.thumbnails, on_toggle)));
            desk.move_to(Some(name));
            self.desks.borrow_mut().insert(name.clone(), desk);
        }
    }

    fn desks(&self) -> Vec<Rc<Desk>> {
        self.desks.borrow().values().cloned().collect()
    }

    fn desk_on(&self, display: &str) -> Option<Rc<Desk>> {
        self.desks.borrow().get(display).cloned()
    }

    fn update_status(&self) {
        let now = jiff::ZonedDateTime::now();
        let device = Device::read("/sys/class".as_ref());
        self.screens.borrow().values().for_each(|screen| screen.show_status(&now, device));
        self.system_ui.show_status(&now, device);
        self.desks().iter().flat_map(|desk| &desk.launcher).for_each(|launcher| launcher.show_time(&now));
    }

    fn update_bars(&self) {
        for (display, screen) in self.screens.borrow().iter() {
            screen.show_tasks(&self.context, self.desk_on(display).is_some_and(|desk| desk.is_recents_open()));
            self.system_ui.update_bars(screen, display);
        }
    }

    fn ring(self: &Rc<Self>, task: u32) {
        self.context.tasks.borrow_mut().note_bell(task);
        self.update_bars();
        let is_quiet = self.system_ui.notifications.as_ref().is_some_and(|all| all.is_quiet());
        let shell = self.clone();
        self.bell.ring(self.options.bell_sound && !is_quiet, move || {
            let screens = shell.screens.borrow();
            screens.values().flat_map(|screen| &screen.status_bar).for_each(|bar| bar.flash(&shell.context.wm));
        });
    }

    fn handle(self: &Rc<Self>, event: Event) {
        let pressed = self.desk_on(&self.pressed_on.borrow());
        match event {
            Event::Task { .. } | Event::TaskRemoved { .. } => self.context.tasks.borrow_mut().apply(event),
            Event::Done => {
                self.desks().iter().flat_map(|desk| &desk.recents).for_each(Recents::tasks_changed);
                self.not_responding.iter().for_each(NotResponding::tasks_changed);
                self.update_bars();
            }
            Event::TaskCaptured { success, .. } => {
                self.thumbnails.captured(success != 0);
                self.desks().iter().flat_map(|desk| &desk.recents).for_each(|recents| recents.thumbnails_changed());
            }
            Event::PressedOn { display } => drop(self.pressed_on.replace(display)),
            Event::HomePressed => {
                self.system_ui.make_way();
                pressed.iter().flat_map(|desk| &desk.recents).for_each(|recents| recents.close());
                pressed.iter().flat_map(|desk| &desk.launcher).for_each(Launcher::reset);
            }
            Event::RecentsPressed => {
                self.system_ui.make_way();
                pressed.iter().flat_map(|desk| &desk.recents).for_each(Recents::toggle);
            }
            Event::Switching { tasks, chosen } => {
                let walk: Vec<_> = tasks.as_chunks().0.iter().map(|id| u32::from_ne_bytes(*id)).collect();
                self.switcher.iter().for_each(|switcher| switcher.show(&self.pressed_on.borrow(), &walk, chosen));
            }
            Event::Bell { task } => self.ring(task),
            Event::IconChanged { task } => self.icons.borrow_mut().fetch(&self.context.remote, task),
            Event::IconPixels { bytes } => self.icons.borrow_mut().take_pixels(&bytes),
            Event::Icon { task, name } => {
                let icon = self.icons.borrow_mut().finish(&self.context.remote, name);
                self.context.tasks.borrow_mut().set_icon(task, icon);
                self.handle(Event::Done);
            }
            Event::AlarmRang => self.system_ui.make_way(),
            Event::RecentsPulled { display, y } => {
                let desks = self.desks.borrow().clone();
                for (name, recents) in desks.iter().filter_map(|(name, desk)| Some((name, desk.recents.as_ref()?))) {
                    recents.pull((display.as_ref() == Some(name)).then_some(y));
                }
            }
            Event::DeviceState { state } => {
                let state = DeviceState::from_bits_truncate(state.into());
                if state.contains(DeviceState::HoldsLock) && self.system_ui.start_lock_screen() {
                    self.add_missing_windows();
                }
                self.system_ui.follow_device(state);
                self.update_bars();
            }
            Event::SystemKey { key } => {
                key.into_result().into_iter().for_each(|key| self.system_ui.press(key, &self.pressed_on.borrow()));
            }
            Event::ActivationToken { token } => {
                self.system_ui.notifications.iter().for_each(|it| it.take_token(token.clone()))
            }
            Event::Toast { token, text } => toast::show(&self.context.wm, &token, &text),
        }
    }
}
