//! What a command gives back.

use super::monkey::Step;
use super::report::{DisplayList, FrameReport, FullDump};
use crate::wm::report::WindowReport;

#[derive(Debug, Clone, PartialEq)]
pub enum Reply {
    Done,
    /// A handle or a name, to print on a line.
    Text(String),
    Windows(Vec<WindowReport>),
    Dump(Box<FullDump>),
    Displays(DisplayList),
    Frames(Vec<FrameReport>),
    /// For the monkey to take.
    Step(Step),
    /// A screenshot.
    Picture(tiny_skia::Pixmap),
}
