//! Suspending, restarting and powering off, through logind.

use super::SystemBus;
use crate::system::Remote;

/// Each is named as logind's method is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Suspend,
    Reboot,
    PowerOff,
}

/// Those that this user may take without giving a password.
pub fn allowed(bus: &mut SystemBus) -> Vec<Action> {
    let Some(bus) = bus.with(Remote::LOGIND) else { return Vec::new() };
    let may = |action: &Action| {
        bus.call::<String>(Remote::LOGIND, &format!("Can{action:?}"), &()).is_ok_and(|it| it == "yes")
    };
    [Action::Suspend, Action::Reboot, Action::PowerOff].into_iter().filter(may).collect()
}

pub fn take(bus: &mut SystemBus, action: Action) -> Result<(), String> {
    let bus = bus.with(Remote::LOGIND).ok_or("logind is not running")?;
    bus.call(Remote::LOGIND, &format!("{action:?}"), &false).map_err(|error| error.to_string())
}
