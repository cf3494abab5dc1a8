//! The animations that `layout` chooses from. The composer plays them.

use super::geometry::Edge;

/// How a window comes onto the screen; played backwards, how it leaves.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Effect {
    /// At once.
    #[default]
    None,
    /// From transparent.
    Fade,
    /// From transparent and slightly smaller.
    Zoom,
    /// From beyond an edge of the display.
    Slide(Edge),
    /// Leaving only: stays as it is while whatever replaces it comes in above.
    Hold,
}
