//! What every part of the shell works with.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::apps::Apps;
use super::tasks::{Task, Tasks};
use crate::client::{ToastLength, WindowManager};
use crate::desktop::Entry;
use crate::paint::Color;
use crate::protocol::client::lamina_shell_v1::{DeviceState, LaminaShellV1};

/// A Wayland message holds 4 KiB, and a longer one would end the connection.
const MAX_LAUNCH_BYTES: usize = 4000;

pub struct Context {
    pub wm: WindowManager,
    pub remote: LaminaShellV1,
    pub tasks: RefCell<Tasks>,
    pub state: Cell<DeviceState>,
    pub apps: Rc<Apps>,
    /// What lies between the wallpaper and the text on it.
    pub veil: Color,
}

impl Context {
    /// The compositor, for a request that is to act on this display.
    pub fn remote_on(&self, display: &str) -> &LaminaShellV1 {
        self.remote.set_display(Some(display.to_owned()));
        &self.remote
    }

    /// Whether the device is in any of these states.
    pub fn is(&self, states: DeviceState) -> bool {
        self.state.get().intersects(states)
    }

    /// Raises the program's most recent task that suits. False if it has none.
    pub fn return_to(&self, entry: &Entry, suits: impl Fn(&Task) -> bool) -> bool {
        let catalog = self.apps.catalog();
        let is_its = |task: &Task| catalog.find_by_app_id(&task.app_id).is_some_and(|found| found.id == entry.id);
        let task = self.tasks.borrow().front(|task| suits(task) && is_its(task)).map(|task| task.id);
        task.inspect(|id| self.remote.activate_task(*id)).is_some()
    }

    /// Starts a program on this display, or else on the user's.
    pub fn launch(&self, entry: &Entry, display: Option<&str>) {
        let refuse = |cause| self.wm.show_toast(&format!("Cannot start {}: {cause}", entry.name), ToastLength::Long);
        let Some(command) = entry.command() else { return refuse("it needs a terminal, and none is installed") };
        let argv: Vec<u8> = command.iter().flat_map(|argument| argument.bytes().chain([0])).collect();
        let texts = || [Some(&entry.name), entry.icon.as_ref(), entry.directory.as_ref()].into_iter().flatten();
        if argv.len() + texts().map(String::len).sum::<usize>() > MAX_LAUNCH_BYTES {
            return refuse("its command is too long");
        }
        self.remote.set_display(display.map(str::to_owned));
        self.remote.launch(argv, entry.name.clone(), entry.icon.clone(), entry.directory.clone());
    }
}
