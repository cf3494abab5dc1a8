//! What policy remembers between operations. The root holds it, so it is defined here, below the rules that use it.
//!
//! Each part keeps its fields to itself and knows only `values`. What needs the tree too is in `policy`, or for
//! launches and refusals in `admission`.

mod attention;
mod back;
mod cycle;
mod drag;
mod focus;
mod idle;
mod incidents;
mod keyboard;
mod kiosk_run;
mod launches;
mod lock;
mod pings;
mod toast_queue;

pub(in crate::wm) use attention::{ATTENTION_SPAN, Attention};
pub(in crate::wm) use back::{BackStage, SentBack};
pub(in crate::wm) use cycle::Cycle;
pub(in crate::wm) use drag::{Drag, Dragged};
pub(in crate::wm) use focus::Focus;
pub(in crate::wm) use idle::{Idle, Timeouts};
pub(in crate::wm) use incidents::{BlockedTouchLog, RefusalLog};
pub(in crate::wm) use keyboard::Keyboard;
pub(in crate::wm) use kiosk_run::KioskRun;
pub(in crate::wm) use launches::Launches;
pub(in crate::wm) use lock::Lock;
pub(in crate::wm) use pings::Pings;
pub(in crate::wm) use toast_queue::{Toast, ToastQueue};
