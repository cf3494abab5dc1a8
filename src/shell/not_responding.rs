//! The dialog for an app that has stopped answering.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;

use super::context::Context;
use super::tasks::Task;
use crate::client::{Dialog, Timer, Window};
use crate::protocol::client::lamina_shell_v1::TaskFlags;
use crate::wm::WindowType;

/// How long "Wait" keeps the dialog away.
const PATIENCE: Duration = Duration::from_secs(30);
const MAX_NAME_CHARACTERS: usize = 60;

pub struct NotResponding {
    context: Rc<Context>,
    /// The task that the dialog is about.
    dialog: RefCell<Option<(u32, Window)>>,
    excused: RefCell<HashMap<u32, Timer>>,
}

impl NotResponding {
    pub fn new(context: Rc<Context>) -> Rc<Self> {
        Rc::new(Self { context, dialog: RefCell::default(), excused: RefCell::default() })
    }

    /// Asks about the foremost stuck task that is on the screen, and stops asking once it recovers or leaves.
    pub fn tasks_changed(self: &Rc<Self>) {
        let tasks = self.context.tasks.borrow();
        self.excused.borrow_mut().retain(|&id, timer| {
            let stuck = tasks.get(id).is_some_and(|task| task.is(TaskFlags::NotResponding));
            if !stuck {
                timer.cancel();
            }
            stuck
        });
        let in_the_way = |task: &Task| task.is(TaskFlags::NotResponding | TaskFlags::Visible);
        let task = tasks.front(|task| in_the_way(task) && !self.excused.borrow().contains_key(&task.id));
        if task.map(|task| task.id) == self.dialog.borrow().as_ref().map(|(id, _)| *id) {
            return;
        }
        if let Some((_, window)) = self.dialog.take() {
            window.remove();
        }
        self.dialog.replace(task.and_then(|task| Some((task.id, self.ask(task)?))));
    }

    fn ask(self: &Rc<Self>, task: &Task) -> Option<Window> {
        let id = task.id;
        let name: String = self.context.apps.badge(task).name.chars().take(MAX_NAME_CHARACTERS).collect();
        let wait = || {
            let this = self.clone();
            move || this.excuse(id)
        };
        let remote = self.context.remote.clone();
        // The left-to-right mark keeps the sentence in order after a right-to-left name.
        let shown = Dialog::new(format!("\u{200e}{} isn’t responding", name.replace('\n', " ")))
            .message("You can wait for it, or close it and lose what it has not saved.")
            .button("Wait", wait())
            .button("Close app", move || remote.close_task(id, 1))
            .on_cancel(wait())
            .window_type(WindowType::SYSTEM_ALERT)
            .show(&self.context.wm.on_display(&task.display));
        shown.inspect_err(|error| tracing::warn!("no not-responding dialog: {error}")).ok()
    }

    fn excuse(self: &Rc<Self>, id: u32) {
        let this = self.clone();
        let timer = self.context.wm.post_delayed(PATIENCE, move || {
            this.excused.borrow_mut().remove(&id);
            this.tasks_changed();
        });
        self.excused.borrow_mut().insert(id, timer);
        self.tasks_changed();
    }
}
