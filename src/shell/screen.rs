//! The windows that each of the user's displays gets: the wallpaper and the two bars.

use std::rc::Rc;

use super::context::Context;
use super::device::Device;
use super::options::Options;
use super::status_bar::{self, StatusBar};
use super::taskbar::Taskbar;
use super::tasks::Task;
use super::{navigation_bar, theme, wallpaper};
use crate::client::{Result, View, Window, WindowManager};
use crate::protocol::client::lamina_shell_v1::{Mode, TaskFlags};
use crate::wm::{Handle, WindowType};

pub struct Screen {
    name: String,
    wm: WindowManager,
    wallpaper: Option<View>,
    wallpaper_token: Option<Handle>,
    pub status_bar: Option<StatusBar>,
    pub navigation_bar: Option<View>,
    taskbar: Taskbar,
}

impl Screen {
    pub fn new(context: &Rc<Context>, name: &str, options: &Options) -> Self {
        let taskbar = Taskbar::new();
        Self {
            name: name.to_owned(),
            wm: context.wm.on_display(name),
            wallpaper: (!options.no_wallpaper).then(|| wallpaper::view(options.wallpaper_image.clone())),
            wallpaper_token: None,
            status_bar: (!options.no_status_bar).then(StatusBar::new),
            navigation_bar: (!options.no_navigation_bar)
                .then(|| navigation_bar::view(context, name, options, taskbar.root.clone())),
            taskbar,
        }
    }

    /// Returns whether every window is there now. A refusal costs only its own part.
    pub fn add_missing_windows(&mut self) -> bool {
        let mut complete = true;
        let mut report = |part: &str, result: Result<Window>| {
            if let Err(error) = result {
                tracing::warn!("no {part} on {}: {error}", self.name);
                complete = false;
            }
        };
        if let Some(bar) = self.status_bar.as_ref().filter(|bar| bar.root.window().is_none()) {
            let added = self.wm.add_view(&bar.root, status_bar::params());
            report("status bar", added.inspect(|window| bar.avoid_cutout(window)));
        }
        if let Some(bar) = self.navigation_bar.as_ref().filter(|bar| bar.window().is_none()) {
            report("navigation bar", self.wm.add_view(bar, navigation_bar::params()));
        }
        if let Some(view) = self.wallpaper.as_ref().filter(|view| view.window().is_none()) {
            self.wallpaper_token.take().inspect(|&stale| self.wm.remove_token(stale));
            let token = self.wm.add_token(WindowType::WALLPAPER).inspect(|&token| self.wallpaper_token = Some(token));
            report("wallpaper", token.and_then(|token| self.wm.with_token(token).add_view(view, wallpaper::params())));
        }
        complete
    }

    pub fn show_status(&self, now: &jiff::ZonedDateTime, device: Device) {
        self.status_bar.iter().for_each(|bar| bar.show_status(now, device));
    }

    /// Names the app in front, and makes the bars solid beside an app but clear over the wallpaper.
    pub fn show_tasks(&self, context: &Rc<Context>, recents_open: bool) {
        let tasks = context.tasks.borrow();
        let shows = |task: &Task| task.display == self.name && task.is(TaskFlags::Visible);
        let tiled =
            tasks.apps(&self.name).any(|task| shows(task) && !matches!(task.mode, Mode::Freeform | Mode::Pinned));
        let width = self.wm.display().map_or(0, |display| display.size.width);
        let has_taskbar = self.navigation_bar.is_some()
            && self.taskbar.update(context, &self.name, navigation_bar::room_beside_buttons(width));
        let background = if tiled || recents_open || has_taskbar { theme::BACKDROP } else { context.veil };
        if let Some(bar) = &self.status_bar {
            let front = tasks.front(|task| shows(task) && task.is(TaskFlags::Focused)).or_else(|| tasks.front(shows));
            bar.show_task(context, front.filter(|task| !recents_open && !task.is(TaskFlags::Home)));
            bar.root.background(background);
        }
        self.navigation_bar.iter().for_each(|bar| _ = bar.background(background));
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let views =
            self.wallpaper.iter().chain(&self.navigation_bar).chain(self.status_bar.iter().map(|bar| &bar.root));
        views.filter_map(View::window).for_each(|window| window.remove());
        self.wallpaper_token.inspect(|&token| self.wm.remove_token(token));
    }
}
