//! The window model and all policy. Plain data with typed ids: no Wayland, no I/O and no clock.

mod effect;
mod geometry;
mod ids;
pub mod names;
mod params;
mod permission;
mod refusal;
pub mod report;
mod settings;
mod window_type;

pub use effect::*;
pub use geometry::*;
pub use ids::*;
pub use names::UnknownName;
pub use params::*;
pub use permission::*;
pub use refusal::*;
pub use settings::*;
pub use window_type::*;
