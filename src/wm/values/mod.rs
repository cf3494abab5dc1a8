//! Plain values that know nothing of the tree: geometry, ids, names, window types, flags, parameters, permissions,
//! settings, events and limits. What a client or the config file says is spelled out here, and acted on elsewhere.

mod event;
mod geometry;
mod ids;
pub mod limits;
pub mod names;
mod params;
mod permission;
mod refusal;
mod settings;
mod window_type;

pub use event::{ActivityState, Event};
pub use geometry::{Edge, Insets, Point, Rect, Rotation, Size};
pub use ids::{DisplayId, Handle, SessionId, TaskId, TokenId, WindowId};
pub use params::{
    CutoutMode, Extent, FitInsets, Flags, Gravity, InsetTypes, LayoutParams, Orientation, ProvidedInsets, Sides,
    SoftInputAdjust, SoftInputMode, SoftInputState,
};
pub use permission::{Grant, Identity, IdentityMatch, PermissionMode, PermissionPolicy, Permissions};
pub use refusal::{AddError, Refusal};
pub use settings::{Rule, Settings, WindowingMode};
pub use window_type::{TokenRule, TypeClass, WindowType, base_layer};
