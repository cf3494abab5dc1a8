//! Tokens: activities, and the window tokens of everything outside a task.

use std::collections::BTreeSet;

use crate::wm::tree::table::{Rank, Stack};
use crate::wm::values::{
    ActivityState, Destination, DisplayId, Handle, Identity, Orientation, Permissions, SessionId, TaskId, TokenId,
    WindowId, WindowType,
};

/// What a token stands for.
#[derive(Debug, Clone, PartialEq)]
pub enum TokenKind {
    /// It holds application windows, in a task.
    Activity(Activity),
    /// It was added for a type, and stays while empty.
    Explicit,
    /// It was made for a window, and goes with its last one.
    Implicit,
}

/// An activity's own state.
#[derive(Debug, Clone, PartialEq)]
pub struct Activity {
    /// `None` once it is finished.
    pub task: Option<TaskId>,
    /// Where it stands.
    pub state: ActivityState,
    /// It is resumed, or would be if its display were lit.
    pub(in crate::wm) leads: bool,
    /// Made for an ordinary toplevel: it goes with its last window.
    pub(in crate::wm) implicit: bool,
    pub(in crate::wm) translucent: bool,
    pub(in crate::wm) orientation: Orientation,
    /// Set once its windows have all drawn; until then only a starting window shows.
    pub(in crate::wm) all_drawn: bool,
    /// It has nothing to see and lies over another app, which it must not displace.
    pub(in crate::wm) is_ghost: bool,
    pub(in crate::wm) wants_starting_window: bool,
    /// It began with a starting window.
    pub(in crate::wm) launched: bool,
}

impl Activity {
    pub(in crate::wm) fn is_in_front(&self) -> bool {
        self.leads && !self.is_ghost
    }
}

/// A token.
#[derive(Debug)]
pub struct Token {
    /// Its id.
    pub id: TokenId,
    /// The secret that lets a window be added under it.
    pub handle: Handle,
    /// The type that it is for.
    pub window_type: WindowType,
    /// What it stands for.
    pub kind: TokenKind,
    /// The display that its windows are on.
    pub display: DisplayId,
    /// The session that it ends with.
    pub(in crate::wm) owner: Option<SessionId>,
    /// The control-socket peer that it was added for, whose permission it depends on.
    pub(in crate::wm) added_for: Option<Box<Identity>>,
    pub(in crate::wm) needs: Permissions,
    /// Where the config sends its windows. An activity goes by its task's.
    pub(in crate::wm) destination: Option<Destination>,
    pub(in crate::wm) rank: Rank,
    pub(in crate::wm) windows: Stack<WindowId>,
    /// Those of its windows that are secure in their own right.
    pub(in crate::wm) secure: BTreeSet<Rank>,
}

impl Token {
    /// Its state, if it is an activity.
    pub fn activity(&self) -> Option<&Activity> {
        match &self.kind {
            TokenKind::Activity(activity) => Some(activity),
            _ => None,
        }
    }

    pub(in crate::wm) fn activity_mut(&mut self) -> Option<&mut Activity> {
        match &mut self.kind {
            TokenKind::Activity(activity) => Some(activity),
            _ => None,
        }
    }

    /// Its task, if it is an activity that is not finished.
    pub fn task(&self) -> Option<TaskId> {
        self.activity()?.task
    }

    /// Whether it goes with its last window.
    pub(in crate::wm) fn is_implicit(&self) -> bool {
        self.activity().map_or(self.kind == TokenKind::Implicit, |activity| activity.implicit)
    }

    /// The layer that it sorts by.
    pub fn layer(&self) -> i32 {
        if self.activity().is_some() { APPLICATION_LAYER } else { self.rank.0 }
    }
}

/// The layer that all tasks are in.
pub(in crate::wm) const APPLICATION_LAYER: i32 = 2;
