//! A display's own home and recents.

use std::rc::Rc;

use super::context::Context;
use super::launcher::Launcher;
use super::options::Options;
use super::recents::Recents;
use super::thumbnails::Thumbnails;

/// Its views and their handlers hold each other, so one whose display has gone is kept for the next.
pub struct Desk {
    pub launcher: Option<Rc<Launcher>>,
    pub recents: Option<Rc<Recents>>,
}

impl Desk {
    /// `on_toggle` is called whenever recents opens or closes.
    pub fn new(
        context: &Rc<Context>,
        options: &Options,
        thumbnails: &Rc<Thumbnails>,
        on_toggle: impl Fn() + 'static,
    ) -> Self {
        Self {
            launcher: (!options.no_launcher).then(|| Launcher::new(context.clone())),
            recents: (!options.no_recents).then(|| Recents::new(context.clone(), thumbnails.clone(), on_toggle)),
        }
    }

    /// Closes both, and has them open on this display from now on, or on none.
    pub fn move_to(&self, display: Option<&str>) {
        self.launcher.iter().for_each(|launcher| launcher.move_to(display));
        self.recents.iter().for_each(|recents| recents.move_to(display.unwrap_or_default()));
    }

    pub fn is_recents_open(&self) -> bool {
        self.recents.as_ref().is_some_and(|recents| recents.is_open())
    }
}
