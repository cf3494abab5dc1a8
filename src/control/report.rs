//! What `lamina msg dump` and `displays` tell: the model's own account, and the back end's.

use serde::{Deserialize, Serialize};

use crate::wm::report::Dump;
use crate::wm::{Rect, WindowId};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FullDump {
    #[serde(flatten)]
    pub model: Dump,
    /// Those in use, bottom first on each display.
    pub planes: Vec<PlaneReport>,
}

/// A plane of a graphics card.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlaneReport {
    pub display: String,
    /// The kernel's.
    pub id: u32,
    /// `primary`, `overlay` or `cursor`.
    pub kind: String,
    pub content: PlaneContent,
    /// A DRM format's four letters.
    pub format: String,
    /// In the panel's pixels.
    pub frame: Rect,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PlaneContent {
    /// A frame that Lamina has drawn.
    Composed,
    /// A client's own buffer.
    Client,
    Cursor,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DisplayList {
    pub displays: Vec<MonitorReport>,
    /// A sentence for each name in the config that matches none of them.
    pub unmatched: Vec<String>,
}

/// A connected monitor. What is optional is missing while it is disabled; docs/command-line.md describes the fields.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MonitorReport {
    pub name: String,
    pub alias: Option<String>,
    pub make: String,
    pub model: String,
    pub serial: String,
    pub modes: Vec<String>,
    pub mode: Option<String>,
    pub role: String,
    pub enabled: bool,
    pub on: bool,
    pub default: bool,
    pub focused: bool,
    pub focus: Option<WindowId>,
    pub frame: Option<Rect>,
    pub scale: Option<f64>,
    pub rotation: Option<i32>,
    pub fixed_rotation: bool,
    pub flip: bool,
    pub mirror: Option<String>,
    pub touchscreens: Vec<String>,
}

/// A line of `lamina msg frames`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FrameReport {
    pub time_us: u64,
    pub took_us: u64,
    pub late: bool,
    pub damaged_pixels: u64,
    pub animating: bool,
    pub draw_calls: u32,
    pub uploaded_bytes: u64,
}
