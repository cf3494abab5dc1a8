//! Plain values that know nothing of the tree: geometry, ids, names, window types, flags, parameters, permissions,
//! settings, events and limits. What a client or the config file says is spelled out here, and acted on elsewhere.

mod device;
mod display_traits;
mod effect;
mod event;
mod geometry;
mod hit;
mod ids;
mod incident;
pub mod limits;
pub mod names;
mod params;
mod permission;
mod power;
mod refusal;
mod rule;
mod settings;
mod window_type;
mod windowing;

pub use device::{Allowed, BackAction, DeviceSettings, KioskRestart, KioskSettings, Membership};
pub(super) use display_traits::Destination;
pub use display_traits::{DisplayRole, DisplayTraits};
pub use effect::Effect;
pub use event::{ActivityState, Event};
pub use geometry::{Edge, Insets, Point, Rect, Rotation, Size};
pub use hit::{Grip, Hit, Press};
pub use ids::{DisplayId, Handle, SessionId, TaskId, TokenId, WindowId};
pub use incident::{BlockedTouchReport, RefusalReport};
pub use params::{
    CutoutMode, Extent, FitInsets, Flags, Gravity, InsetTypes, LayoutParams, Orientation, ProvidedInsets, Sides,
    SoftInputAdjust, SoftInputMode, SoftInputState,
};
pub use permission::{Grant, Identity, IdentityMatch, PermissionMode, PermissionPolicy, Permissions};
pub use power::{KeyKind, LockOccasions, PowerSettings};
pub use refusal::{AddError, Refusal};
pub use rule::Rule;
pub(super) use rule::Ruling;
pub use settings::Settings;
pub use window_type::{TokenRule, TypeClass, WindowType, base_layer};
pub use windowing::{TITLE_BAR_HEIGHT, WindowingMode};
