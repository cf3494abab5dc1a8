//! What every part of the shell works with.

use std::cell::RefCell;
use std::rc::Rc;

use super::apps::Apps;
use super::tasks::Tasks;
use crate::client::WindowManager;
use crate::paint::Color;
use crate::protocol::client::lamina_shell_v1::LaminaShellV1;

pub struct Context {
    pub wm: WindowManager,
    pub remote: LaminaShellV1,
    pub tasks: RefCell<Tasks>,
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
}
