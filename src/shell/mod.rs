//! The bundled system UI: a separate process, written on [`crate::client`] like any other program.

mod apps;
mod clock;
mod context;
mod desk;
mod device;
mod glyph;
mod launcher;
mod navigation_bar;
mod not_responding;
mod options;
mod recents;
mod screen;
mod search;
mod status_bar;
mod tasks;
mod theme;
mod thumbnails;
mod toast;
mod wallpaper;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::process::ExitCode;
use std::rc::Rc;
use std::time::Duration;

use anyhow::Context as _;

use self::apps::Apps;
use self::context::Context;
use self::desk::Desk;
use self::device::Device;
use self::launcher::Launcher;
use self::not_responding::NotResponding;
pub use self::options::Options;
use self::recents::Recents;
use self::screen::Screen;
use self::thumbnails::Thumbnails;
use crate::client::{DisplayFlags, Error, WindowManager};
use crate::paint::Color;
use crate::protocol::client::lamina_shell_v1::{Event, LaminaShellV1};
use crate::wm::Permissions;

/// How long a shell that is being replaced may take to give up its bars.
const HANDOVER: Duration = Duration::from_secs(1);

/// The least that the shell needs with every part on.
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
    let remote = wm.bind::<LaminaShellV1>(2..=2, move |_, event| {
        if let Some(shell) = listener.get() {
            shell.handle(event);
        }
    });
    let remote = remote.context("the shell needs the manage-tasks permission")?;
    let own_artwork = !options.no_wallpaper && options.wallpaper_image.is_none();
    let veil = if own_artwork { Color::TRANSPARENT } else { theme::VEIL };
    let apps = Rc::new(Apps::load());
    let context = Rc::new(Context { wm: wm.clone(), remote, tasks: RefCell::default(), apps, veil });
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
}

impl Shell {
    fn new(context: Rc<Context>, options: Options) -> Rc<Self> {
        Rc::new(Self {
            not_responding: (!options.no_not_responding).then(|| NotResponding::new(context.clone())),
            screens: RefCell::default(),
            desks: RefCell::default(),
            spare_desks: RefCell::default(),
            thumbnails: Thumbnails::new(context.clone()),
            pressed_on: RefCell::default(),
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
        if !(self.options.no_status_bar && self.options.no_launcher) {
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
            let screen = screens.entry(name.clone()).or_insert_with(|| Screen::new(&self.context, name, &self.options));
            complete &= screen.add_missing_windows();
        }
        drop(screens);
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
        self.desks().iter().flat_map(|desk| &desk.launcher).for_each(|launcher| launcher.show_time(&now));
    }

    fn update_bars(&self) {
        for (display, screen) in self.screens.borrow().iter() {
            screen.show_tasks(&self.context, self.desk_on(display).is_some_and(|desk| desk.is_recents_open()));
        }
    }

    fn handle(&self, event: Event) {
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
                pressed.iter().flat_map(|desk| &desk.recents).for_each(|recents| recents.close());
                pressed.iter().flat_map(|desk| &desk.launcher).for_each(Launcher::reset);
            }
            Event::RecentsPressed => pressed.iter().flat_map(|desk| &desk.recents).for_each(Recents::toggle),
            Event::Toast { token, text } => toast::show(&self.context.wm, &token, &text),
        }
    }
}
