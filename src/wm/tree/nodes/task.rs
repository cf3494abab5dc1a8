//! A task: a stack of activities.

use std::time::Duration;

use crate::wm::tree::table::{Rank, Stack};
use crate::wm::values::{Destination, DisplayId, Rect, Size, TaskId, TokenId, WindowingMode};

pub(in crate::wm) const HOME_BAND: i32 = 0;
pub(in crate::wm) const NORMAL_BAND: i32 = 1;
pub(in crate::wm) const PINNED_BAND: i32 = 2;

/// A stack of activities that is switched to and arranged as one.
#[derive(Debug)]
pub struct Task {
    /// Its id.
    pub id: TaskId,
    /// Its display.
    pub display: DisplayId,
    /// The app id of its first activity.
    pub app_id: String,
    /// How it is placed.
    pub mode: WindowingMode,
    /// Whether it is its display's home.
    pub is_home: bool,
    /// Whether it is out of sight until it is raised.
    pub minimized: bool,
    /// Whether, in freeform, it fills the space between the bars.
    pub maximized: bool,
    /// Where it floats in freeform or pinned mode; `None` until it has a place.
    pub(in crate::wm) floating: Option<Rect>,
    /// Whether its floating size was chosen for it, rather than by its client.
    pub(in crate::wm) sized_by_user: bool,
    /// Where it last floated in freeform, and on which display, while it is in another mode.
    pub(in crate::wm) floated: Option<(Rect, DisplayId)>,
    /// Its size before it was snapped to half of the display.
    pub(in crate::wm) unsnapped: Option<Size>,
    /// The display that the config puts it on whenever that is connected.
    pub(in crate::wm) destination: Option<Destination>,
    pub(in crate::wm) displaced: Option<Box<Displacement>>,
    /// False until it has had something to see, and policy has had its say on whether that may be in front.
    pub(in crate::wm) has_entered: bool,
    /// Its window has shown before, in another task.
    pub(in crate::wm) is_old: bool,
    /// When it was last brought to the front on the user's behalf.
    pub(in crate::wm) invited_at: Option<Duration>,
    pub(in crate::wm) rank: Rank,
    pub(in crate::wm) activities: Stack<TokenId>,
}

/// Where and how a task was before its display went away.
#[derive(Debug)]
pub(in crate::wm) struct Displacement {
    pub from: String,
    pub mode: WindowingMode,
    pub floating: Option<Rect>,
}

impl Task {
    /// Larger for a task that was raised more recently.
    pub fn last_used(&self) -> i64 {
        self.rank.1
    }

    /// Whether it has bounds of its own, as in freeform and picture-in-picture.
    pub fn floats(&self) -> bool {
        matches!(self.mode, WindowingMode::Freeform | WindowingMode::Pinned)
    }

    pub(in crate::wm) fn band(&self) -> i32 {
        match self.mode {
            _ if self.is_home => HOME_BAND,
            WindowingMode::Pinned => PINNED_BAND,
            _ => NORMAL_BAND,
        }
    }

    pub(in crate::wm) fn is_split(&self) -> bool {
        matches!(self.mode, WindowingMode::SplitPrimary | WindowingMode::SplitSecondary)
    }
}
