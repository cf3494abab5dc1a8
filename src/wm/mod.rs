//! The window model and all policy. Plain data with typed ids: no Wayland, no I/O and no clock.
//!
//! The tree is root, display, task or window token, activity, window, sub-window. [`WindowManager`] owns
//! it, and each file here adds the operations of one subject to it.

mod admission;
mod layout;
mod policy;
pub mod report;
#[cfg(test)]
mod tests;
mod tree;
mod values;

pub use admission::{AddRequest, Hints, Interactivity, LayerSpec, Role, ShellLayer, TokenRef};
pub use layout::{Effect, TITLE_BAR_HEIGHT};
pub use policy::gesture;
pub use policy::{Grip, Hit, Press};
pub use tree::{
    Activity, ActivityRequest, Anchoring, Artwork, Display, DisplayKind, DisplayRef, DisplaySpec, DrawState, IdMap,
    Layout, Origin, Positioning, Session, Task, Token, TokenKind, Window, WindowManager,
};
pub use values::names::UnknownName;
pub use values::{
    ActivityState, AddError, CutoutMode, DisplayId, Edge, Event, Extent, FitInsets, Flags, Grant, Gravity, Handle,
    Identity, IdentityMatch, InsetTypes, Insets, LayoutParams, Orientation, PermissionMode, PermissionPolicy,
    Permissions, Point, ProvidedInsets, Rect, Refusal, Rotation, Rule, SessionId, Settings, Sides, Size,
    SoftInputAdjust, SoftInputMode, SoftInputState, TaskId, TokenId, TokenRule, TypeClass, WindowId, WindowType,
    WindowingMode, base_layer, limits, names,
};
