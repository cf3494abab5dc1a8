//! A window of ours that can lie over all the others, to stand for what is on the screen that X does not know of.

use x11rb::CURRENT_TIME;
use x11rb::protocol::xproto::{
    AtomEnum, BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT, ConfigureWindowAux, ConnectionExt as _, MOTION_NOTIFY_EVENT,
    StackMode,
};
use x11rb::protocol::xtest;

use super::link::{Link, Outcome};
use crate::xwayland::messages::XWindow;

pub(super) const XDND_VERSION: u32 = 5;
const SIDE: u16 = i16::MAX as u16;

pub(super) struct Cover {
    pub window: XWindow,
    is_up: bool,
}

impl Cover {
    pub fn new(link: &Link) -> Outcome<Self> {
        let window = link.new_window(SIDE)?;
        link.set_words(window, link.atoms.XdndAware, AtomEnum::ATOM, &[XDND_VERSION])?;
        Ok(Self { window, is_up: false })
    }

    pub fn set_up(&mut self, link: &Link, is_up: bool) -> Outcome {
        self.is_up = is_up;
        self.restore(link)
    }

    /// After other windows have been raised.
    pub fn restore(&self, link: &Link) -> Outcome {
        if self.is_up { self.raise(link) } else { Ok(link.x.unmap_window(self.window).map(drop)?) }
    }

    fn raise(&self, link: &Link) -> Outcome {
        link.x.configure_window(self.window, &ConfigureWindowAux::new().stack_mode(StackMode::ABOVE))?;
        link.x.map_window(self.window)?;
        Ok(())
    }

    /// X has no request that closes a menu. Its client has the pointer grabbed, and waits for a click elsewhere.
    pub fn click_outside(&self, link: &Link, menu: XWindow) -> Outcome {
        let (menu, root) = (link.x.get_geometry(menu)?.reply()?, link.x.get_geometry(link.root)?.reply()?);
        let far = |length: u16| length.saturating_sub(1).min(SIDE - 1).cast_signed();
        let (x, y) = if menu.x > 0 || menu.y > 0 { (0, 0) } else { (far(root.width), far(root.height)) };
        self.raise(link)?;
        // Twice, as GTK ignores the first if the menu has only just opened.
        let clicks = [(BUTTON_PRESS_EVENT, 1), (BUTTON_RELEASE_EVENT, 1)].repeat(2);
        for (event, button) in [(MOTION_NOTIFY_EVENT, 0)].into_iter().chain(clicks) {
            xtest::fake_input(&link.x, event, button, CURRENT_TIME, link.root, x, y, 0)?;
        }
        self.restore(link)
    }
}
