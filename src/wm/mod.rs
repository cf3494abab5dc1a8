//! The window model and all policy. Plain data with typed ids: no Wayland, no I/O and no clock.
//!
//! The tree is root, display, task or window token, activity, window, sub-window. [`WindowManager`] is its root.
//! The code is in six rooms, and each imports only from those before it in this list:
//!
//! 1. `values`: geometry, ids, types, flags, parameters, permissions and settings.
//! 2. `tree`: what exists, its order and its lifetime.
//! 3. `admission`: what a client may create or change.
//! 4. `layout`: what shows, and where.
//! 5. `policy`: how the device behaves.
//! 6. [`report`]: records and invariants.
//!
//! Every room from `tree` on adds methods to [`WindowManager`], and a call to one needs no import. Such calls go up
//! the list in two cases only: to `policy/hooks.rs`, where policy gets its say, and to `layout`, to change a task's
//! mode or bounds or to mark a window as drawn.

mod admission;
mod layout;
mod policy;
pub mod report;
#[cfg(test)]
mod tests;
mod tree;
mod values;

pub use admission::{ActivityRequest, AddRequest, Hints, Interactivity, LayerSpec, Role, ShellLayer, TokenRef};
#[cfg(feature = "compositor")]
pub(crate) use policy::BindingPurpose;
pub use policy::{BackTrial, ParkedDisplay, Surfaces, WindowPast, gesture};
pub use tree::{
    Activity, Anchoring, Artwork, Display, DisplayKind, DisplayRef, DisplaySpec, DrawState, IdMap, Layout, Origin,
    Positioning, Session, Task, Token, TokenKind, Window, WindowManager,
};
pub use values::names::UnknownName;
pub use values::{
    ActivityState, AddError, Allowed, BackAction, CutoutMode, DeviceSettings, DisplayId, DisplayRole, DisplayTraits,
    Edge, Effect, Event, Extent, FitInsets, Flags, Grant, Gravity, Grip, Handle, Hit, Identity, IdentityMatch,
    InsetTypes, Insets, KeyKind, KioskRestart, KioskSettings, LayoutParams, LockOccasions, Membership, Orientation,
    PermissionMode, PermissionPolicy, Permissions, Point, PowerSettings, Press, ProvidedInsets, Rect, Refusal,
    Rotation, Rule, SessionId, Settings, Sides, Size, SoftInputAdjust, SoftInputMode, SoftInputState, TITLE_BAR_HEIGHT,
    TaskId, TokenId, TokenRule, TypeClass, WindowId, WindowType, WindowingMode, base_layer, limits, names,
};
