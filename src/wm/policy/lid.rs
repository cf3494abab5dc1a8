//! The lid: closed beside another monitor, it takes the built-in panel away until it is opened.

use crate::wm::tree::WindowManager;

impl WindowManager {
    /// Notes the state of the lid, and says whether that is news.
    pub fn set_lid_closed(&mut self, is_closed: bool) -> bool {
        self.needs_placement |= self.is_lid_closed != is_closed;
        std::mem::replace(&mut self.is_lid_closed, is_closed) != is_closed
    }

    /// Whether built-in panels are to be parked. With no other monitor, what a closed lid means is logind's to decide.
    pub fn parks_built_in_panels(&self, has_other_monitor: bool) -> bool {
        self.is_lid_closed && has_other_monitor
    }
}
