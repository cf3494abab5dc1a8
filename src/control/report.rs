//! What `lamina msg dump` tells: the model's own account, and the back end's.

use serde::{Deserialize, Serialize};

use crate::wm::Rect;
use crate::wm::report::Dump;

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
