//! The user's say over the bars: hiding them for an app, and calling them back for a moment.

use std::time::Duration;

use crate::wm::tree::WindowManager;
use crate::wm::values::{DisplayId, Flags, WindowId};

/// How long a swipe shows hidden bars.
const TRANSIENT_BARS: Duration = Duration::from_secs(3);

impl WindowManager {
    /// Hides the bars for a window, or brings them back, on the user's behalf.
    pub fn set_fullscreen(&mut self, id: WindowId, fullscreen: bool) {
        let Some(window) = self.windows.get_mut(&id) else { return };
        window.asked.flags.set(Flags::FULLSCREEN, fullscreen);
        self.adjust_params(id);
    }

    /// Shows hidden bars for a moment, over the app.
    pub fn show_bars_briefly(&mut self, display: DisplayId) {
        if let Some(display) = self.displays.get_mut(&display).filter(|display| display.immersive) {
            display.bars_shown_until = Some(self.now + TRANSIENT_BARS);
            self.needs_placement = true;
        }
    }

    pub(super) fn expire_transient_bars(&mut self) {
        for display in self.displays.values_mut() {
            self.needs_placement |= display.bars_shown_until.take_if(|until| *until <= self.now).is_some();
        }
    }
}
