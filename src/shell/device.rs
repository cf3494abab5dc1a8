//! The battery and the network, from sysfs.

use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};
use rustix::net::netlink::{KOBJECT_UEVENT, SocketAddrNetlink};
use rustix::net::{AddressFamily, Protocol, SocketFlags, SocketType};

use crate::client::WindowManager;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Battery {
    pub percent: u8,
    pub charging: bool,
}

/// The best link that is up; later ones are better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Network {
    Offline,
    Mobile,
    Wireless,
    Wired,
}

/// Each is `None` on a device that has no such hardware.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Device {
    pub battery: Option<Battery>,
    pub network: Option<Network>,
}

impl Device {
    /// Reads `class`, which is `/sys/class`.
    pub fn read(class: &Path) -> Self {
        let batteries: Vec<_> = entries(&class.join("power_supply")).filter_map(|supply| battery(&supply)).collect();
        let total: usize = batteries.iter().map(|battery| usize::from(battery.percent)).sum();
        let charging = batteries.iter().any(|battery| battery.charging);
        Self {
            battery: total.checked_div(batteries.len()).map(|mean| Battery { percent: mean as u8, charging }),
            network: entries(&class.join("net")).filter_map(|interface| link(&interface)).max(),
        }
    }
}

pub fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

pub fn attribute(device: &Path, name: &str) -> String {
    std::fs::read_to_string(device.join(name)).unwrap_or_default().trim().to_owned()
}

fn battery(supply: &Path) -> Option<Battery> {
    // A mouse's or a pen's battery has the scope "Device".
    if attribute(supply, "type") != "Battery" || attribute(supply, "scope") == "Device" {
        return None;
    }
    let percent = attribute(supply, "capacity").parse::<u8>().ok()?.min(100);
    Some(Battery { percent, charging: matches!(attribute(supply, "status").as_str(), "Charging" | "Full") })
}

fn link(interface: &Path) -> Option<Network> {
    const ETHERNET: &str = "1";
    let uevent = attribute(interface, "uevent");
    let kind = match uevent.lines().find_map(|line| line.strip_prefix("DEVTYPE=")) {
        Some("wlan") => Network::Wireless,
        Some("wwan") => Network::Mobile,
        _ if attribute(interface, "type") == ETHERNET => Network::Wired,
        _ => return None,
    };
    let up = attribute(interface, "carrier") == "1" && attribute(interface, "operstate") != "dormant";
    // Bridges and tunnels have no device behind them.
    interface.join("device").exists().then_some(if up { kind } else { Network::Offline })
}

/// Calls `changed` when the kernel announces a change to a link or a power supply. Where it may
/// not listen, the status is still read once a minute.
pub fn watch(wm: &WindowManager, changed: impl Fn() + 'static) {
    let changed = Rc::new(changed);
    for (protocol, topic) in [(None, ""), (Some(KOBJECT_UEVENT), "SUBSYSTEM=power_supply")] {
        let Ok(socket) = subscribe(protocol).inspect_err(|error| tracing::debug!("no kernel events: {error}")) else {
            continue;
        };
        let changed = changed.clone();
        let source = Generic::new(socket, Interest::READ, Mode::Level);
        let inserted = wm.event_loop().insert_source(source, move |_, socket, ()| {
            let mut message = [0; 2048];
            let mut relevant = false;
            while let Ok(length @ 1..) = rustix::io::read(&*socket, &mut message) {
                relevant |= String::from_utf8_lossy(&message[..length]).contains(topic);
            }
            if relevant {
                changed();
            }
            Ok(PostAction::Continue)
        });
        if let Err(failure) = inserted {
            tracing::debug!("no kernel events: {}", failure.error);
        }
    }
}

/// Group 1 is link changes for the routing protocol (`None`), and the kernel's own uevents.
fn subscribe(protocol: Option<Protocol>) -> io::Result<OwnedFd> {
    let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
    let socket = rustix::net::socket_with(AddressFamily::NETLINK, SocketType::DGRAM, flags, protocol)?;
    rustix::net::bind(&socket, &SocketAddrNetlink::new(0, 1))?;
    Ok(socket)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(devices: &[(&str, &[(&str, &str)])]) -> Device {
        let class = tempfile::tempdir().unwrap();
        for (device, attributes) in devices {
            let folder = class.path().join(device);
            std::fs::create_dir_all(&folder).unwrap();
            for (name, value) in *attributes {
                std::fs::write(folder.join(name), format!("{value}\n")).unwrap();
            }
        }
        Device::read(class.path())
    }

    #[test]
    fn batteries_are_averaged_without_those_of_peripherals() {
        let device = read(&[
            ("power_supply/AC", &[("type", "Mains")]),
            ("power_supply/BAT0", &[("type", "Battery"), ("capacity", "40"), ("status", "Charging")]),
            ("power_supply/BAT1", &[("type", "Battery"), ("capacity", "60"), ("status", "Not charging")]),
            ("power_supply/mouse", &[("type", "Battery"), ("capacity", "5"), ("scope", "Device")]),
        ]);
        assert_eq!(device, Device { battery: Some(Battery { percent: 50, charging: true }), network: None });
    }

    #[test]
    fn only_hardware_links_that_are_up_count() {
        let bridge = ("net/br0", &[("type", "1"), ("carrier", "1")][..]);
        let unplugged = ("net/eth0", &[("type", "1"), ("carrier", "0"), ("device", "")][..]);
        let wireless = ("net/wlan0", &[("uevent", "DEVTYPE=wlan"), ("carrier", "1"), ("device", "")][..]);
        assert_eq!(read(&[bridge]), Device::default());
        assert_eq!(read(&[bridge, unplugged]).network, Some(Network::Offline));
        assert_eq!(read(&[bridge, unplugged, wireless]).network, Some(Network::Wireless));
    }
}
