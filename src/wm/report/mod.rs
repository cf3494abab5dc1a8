//! The model as plain records: what `lamina msg windows`, `dump`, `inspect` and `events` show. Field names are
//! public JSON.
//!
//! Whatever only reads the model in order to explain or to check it belongs here.

mod confinement;
mod describe;
mod invariants;
mod records;

pub use records::{DisplayReport, Dump, NodeReport, SessionReport, TaskReport, TokenReport, WindowReport};

pub use crate::wm::values::{BlockedTouchReport, RefusalReport};
