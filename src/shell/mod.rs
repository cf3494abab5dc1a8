//! The bundled system UI: a separate process, written on [`crate::client`] like any other program.

mod apps;
mod clock;
mod context;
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
use self::device::Device;
use self::launcher::Launcher;
use self::not_responding::NotResponding;
pub use self::options::Options;
use self::recents::Recents;
use self::screen::Screen;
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
    let remote = wm.bind::<LaminaShellV1>(1..=1, move |_, event| {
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
    launcher: Option<Rc<Launcher>>,
    recents: Option<Rc<Recents>>,
    not_responding: Option<Rc<NotResponding>>,
}

impl Shell {
    fn new(context: Rc<Context>, options: Options) -> Rc<Self> {
        Rc::new_cyclic(|shell: &std::rc::Weak<Self>| {
            let shell = shell.clone();
            let on_toggle = move || shell.upgrade().iter().for_each(|shell| shell.update_bars());
            Self {
                launcher: (!options.no_launcher).then(|| Launcher::new(context.clone())),
                recents: (!options.no_recents).then(|| Recents::new(context.clone(), on_toggle)),
                not_responding: (!options.no_not_responding).then(|| NotResponding::new(context.clone())),
                screens: RefCell::default(),
                context,
                options,
            }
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
    fn add_missing_windows(&self) -> bool {
        let mut displays = self.context.wm.displays();
        displays.retain(|display| !display.flags.contains(DisplayFlags::Virtual));
        let mut screens = self.screens.borrow_mut();
        screens.retain(|name, _| displays.iter().any(|display| display.name == *name));
        let mut complete = true;
        for display in displays {
            let screen =
                screens.entry(display.name).or_insert_with_key(|name| Screen::new(&self.context, name, &self.options));
            complete &= screen.add_missing_windows();
        }
        drop(screens);
        complete &= self.launcher.as_ref().is_none_or(Launcher::start);
        self.update_status();
        self.update_bars();
        complete
    }

    fn update_status(&self) {
        let now = jiff::ZonedDateTime::now();
        let device = Device::read("/sys/class".as_ref());
        self.screens.borrow().values().for_each(|screen| screen.show_status(&now, device));
        if let Some(launcher) = &self.launcher {
            launcher.show_time(&now);
        }
    }

    fn update_bars(&self) {
        let recents_open = self.recents.as_ref().is_some_and(|recents| recents.is_open());
        self.screens.borrow().values().for_each(|screen| screen.show_tasks(&self.context, recents_open));
    }

    fn handle(&self, event: Event) {
        match event {
            Event::Task { .. } | Event::TaskRemoved { .. } => self.context.tasks.borrow_mut().apply(event),
            Event::Done => {
                self.recents.iter().for_each(Recents::tasks_changed);
                self.not_responding.iter().for_each(NotResponding::tasks_changed);
                self.update_bars();
            }
            Event::TaskCaptured { success, .. } => {
                self.recents.iter().for_each(|recents| recents.captured(success != 0))
            }
            Event::HomePressed => {
                self.recents.iter().for_each(|recents| recents.close());
                self.launcher.iter().for_each(Launcher::reset);
            }
            Event::RecentsPressed => self.recents.iter().for_each(Recents::toggle),
            Event::Toast { token, text } => toast::show(&self.context.wm, &token, &text),
        }
    }
}
