//! A request or a touch that was turned down, as it is kept for `report`. Field names are public JSON.
#![allow(missing_docs, reason = "docs/command-line.md describes the fields")]

use serde::{Deserialize, Serialize};

use super::ids::WindowId;
use super::refusal::AddError;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RefusalReport {
    pub pid: i32,
    pub client: String,
    pub request: String,
    pub result: AddError,
    pub reason: String,
    /// The config lines that would allow it.
    pub grant: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BlockedTouchReport {
    pub x: i32,
    pub y: i32,
    pub target: WindowId,
    pub blocker: WindowId,
    pub reason: String,
}
