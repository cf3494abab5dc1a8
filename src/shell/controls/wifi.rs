//! NetworkManager's switch for Wi-Fi.

use zbus::OwnedObjectPath;

use super::SystemBus;
use crate::system::Remote;

const MANAGER: Remote<'_> = Remote {
    name: "org.freedesktop.NetworkManager",
    path: "/org/freedesktop/NetworkManager",
    interface: "org.freedesktop.NetworkManager",
};
const WIFI_DEVICE: u32 = 2;

/// Whether it is on, or `None` with no NetworkManager or no adapter.
pub fn is_on(bus: &mut SystemBus) -> Option<bool> {
    let bus = bus.with(MANAGER)?;
    let kind_of = |path: &str| {
        bus.get(Remote { path, interface: "org.freedesktop.NetworkManager.Device", ..MANAGER }, "DeviceType")
    };
    let devices: Vec<OwnedObjectPath> = bus.call(MANAGER, "GetDevices", &()).ok()?;
    // Some adapters vanish while they are switched off.
    bus.get(MANAGER, "WirelessEnabled")
        .filter(|is_on: &bool| !is_on || devices.iter().any(|it| kind_of(it) == Some(WIFI_DEVICE)))
}

pub fn switch(bus: &mut SystemBus, is_on: bool) -> Result<(), String> {
    let bus = bus.with(MANAGER).ok_or("NetworkManager is not running")?;
    bus.set(MANAGER, "WirelessEnabled", is_on.into()).map_err(|error| error.to_string())
}
