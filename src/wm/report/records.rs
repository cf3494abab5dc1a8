//! The records. Their field names are public JSON.
#![allow(missing_docs, reason = "docs/command-line.md describes the fields")]

use serde::{Deserialize, Serialize};

use crate::wm::values::{
    BlockedTouchReport, Flags, Insets, Permissions, Rect, RefusalReport, SessionId, TaskId, TokenId, WindowId,
    WindowType, WindowingMode,
};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WindowReport {
    pub id: WindowId,
    #[serde(rename = "type")]
    pub window_type: WindowType,
    pub layer: i32,
    pub sub_layer: i32,
    pub token: TokenId,
    pub task: Option<TaskId>,
    pub session: SessionId,
    pub pid: i32,
    pub parent: Option<WindowId>,
    pub display: String,
    pub app_id: String,
    pub title: String,
    pub flags: Flags,
    pub frame: Rect,
    pub alpha: f32,
    /// Below 1 for an app that is scaled to fit.
    pub scale: f64,
    pub draw_state: String,
    pub visible: bool,
    pub focused: bool,
    pub responding: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TokenReport {
    pub id: TokenId,
    #[serde(rename = "type")]
    pub window_type: WindowType,
    /// `activity`, `explicit` or `implicit`.
    pub kind: String,
    /// Top first, sub-windows included.
    pub windows: Vec<WindowReport>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TaskReport {
    pub id: TaskId,
    pub app_id: String,
    pub mode: WindowingMode,
    pub home: bool,
    pub bounds: Rect,
    pub visible: bool,
    pub minimized: bool,
    pub maximized: bool,
    /// Top first.
    pub activities: Vec<TokenReport>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NodeReport {
    Task(TaskReport),
    Token(TokenReport),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DisplayReport {
    pub name: String,
    /// Logical position among the displays, and logical size after rotation.
    pub frame: Rect,
    pub scale: f64,
    pub rotation: i32,
    /// `physical`, `private`, `presentation` or `placeholder`.
    pub kind: String,
    pub default: bool,
    pub on: bool,
    /// What the visible bars and the cutout take.
    pub insets: Insets,
    pub ime_height: i32,
    pub ime_target: Option<WindowId>,
    pub wallpaper_target: Option<WindowId>,
    /// Top first.
    pub children: Vec<NodeReport>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SessionReport {
    pub id: SessionId,
    pub pid: i32,
    pub uid: u32,
    pub exe: Option<String>,
    pub sandbox_app_id: Option<String>,
    pub permissions: Permissions,
    pub windows: usize,
    pub responding: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Dump {
    pub displays: Vec<DisplayReport>,
    pub sessions: Vec<SessionReport>,
    pub focus: Option<WindowId>,
    pub locked: bool,
    pub dreaming: bool,
    pub animation_scale: f32,
    /// Oldest first.
    pub refusals: Vec<RefusalReport>,
    /// Oldest first.
    pub blocked_touches: Vec<BlockedTouchReport>,
}
