//! The package on a minimal system, as docs/session.md has it installed. Each test takes minutes.

mod phone;
mod system;
mod vkms;

use self::system::System;
use crate::fixture::GREEN;

/// The colour of the kiosk profile's stand-in for an app.
const APP: u32 = 0x3f6fd8;
const MAIN_PID: &str = "systemctl show --value --property MainPID lamina@kiosk";
const APP_PID: &str = "pgrep --uid kiosk --full 'lamina [w]indow'";
const CONSOLE: &str = "cat /sys/class/tty/tty0/active";

/// Follows the manual's own commands, and boots.
fn kiosk() -> System {
    let manual = include_str!("../../../docs/session.md").split_once("## Boot a device").unwrap().1;
    let commands: Vec<_> =
        manual.split("```").nth(1).unwrap().lines().filter_map(|it| it.strip_prefix("sudo ")).collect();
    assert_eq!(commands.len(), 4);
    let mut system = System::with_package();
    system.run(&format!("! command -v chvt && ! command -v pkaction && {}", commands.join(" && ")));
    system.machine.reset();
    system.wait_for_color("the app", APP);
    system
}

fn wait_for_new_run(system: &mut System, old: &str) {
    system.wait_until(&format!("systemctl is-active lamina@kiosk && test $({MAIN_PID}) != {old}"));
    system.wait_for_color("the app again", APP);
}

#[test]
#[ignore = "needs scripts/test --devices"]
fn ten_boots_show_the_app_however_late_the_driver_or_the_monitor() {
    let mut system = kiosk();
    let is_waiting =
        |what: &str| format!("systemctl is-active lamina@kiosk && journalctl --boot -t lamina | grep '{what}'");
    // This stands in for the driver, so that it is loaded only on demand.
    let delay_driver = "echo 'install virtio_gpu /bin/true' >/etc/modprobe.d/late.conf";
    for boot in 2..=10 {
        system.run(if boot % 3 == 1 { "rm -f /etc/modprobe.d/late.conf" } else { delay_driver });
        system.machine.reset();
        if boot % 3 != 1 {
            system.wait_until(&is_waiting("waiting for a graphics driver"));
            system.run("modprobe --ignore-install virtio_gpu");
        }
        if boot % 3 == 0 {
            system.wait_for_color("the app, before the monitor goes", APP);
            system.machine.force_connector("Virtual-1", "off");
            system.run("systemctl restart lamina@kiosk");
            system.wait_until(&is_waiting("no monitor is connected"));
            system.machine.force_connector("Virtual-1", "detect");
        }
        system.wait_for_color(&format!("the app on boot {boot}"), APP);
        assert_eq!(system.run("systemctl show --value --property NRestarts lamina@kiosk"), "0");
    }
}

#[test]
#[ignore = "needs scripts/test --devices"]
fn a_kiosk_outlasts_keys_a_restart_of_logind_a_crash_and_a_hang() {
    let mut system = kiosk();
    let (first, app) = (system.run(MAIN_PID), system.run(APP_PID));
    let try_to_leave = |system: &mut System| {
        for chord in [["alt", "sysrq", "r"], ["ctrl", "alt", "f1"], ["alt", "sysrq", "k"], ["ctrl", "alt", "delete"]] {
            system.machine.chord(&chord);
        }
        assert_eq!(system.run(&format!("! dmesg | grep -i 'sysrq:' && {CONSOLE}")), "tty7");
    };
    try_to_leave(&mut system);

    system.run("systemctl restart systemd-logind");
    system.wait_until("test $(journalctl --boot -t lamina | grep -c 'Keyboard. is ready') -ge 2");
    system.wait_for_color("the app after a restart of logind", APP);
    try_to_leave(&mut system);
    assert_eq!((system.run(MAIN_PID), system.run(APP_PID)), (first.clone(), app.clone()));

    system.run(&format!("kill -STOP {app}; kill -KILL {first}"));
    wait_for_new_run(&mut system, &first);
    system.run(&format!("! test -e /proc/{app}"));

    let second = system.run(MAIN_PID);
    system.run(&format!("kill -STOP {second}"));
    wait_for_new_run(&mut system, &second);

    system.run("systemctl stop lamina@kiosk; ! pgrep --uid kiosk lamina");
}

#[test]
#[ignore = "needs scripts/test --devices"]
fn logind_knows_a_login_on_a_console_as_wayland_with_its_hints() {
    let mut system = System::with_package();
    system.run("echo 'exec lamina-session' >~user/.profile");
    system.wait_until("pgrep --terminal tty1 agetty && grep -q login: /dev/vcs1");
    system.machine.type_line("user");
    system.wait_until("grep -q Password: /dev/vcs1");
    system.machine.type_line("secret");
    let has = |fact: &str| {
        format!("loginctl show-session $(loginctl show-seat --value -p ActiveSession seat0) | grep -x {fact}")
    };
    let as_user = "setpriv --reuid user env XDG_RUNTIME_DIR=/run/user/1000 WAYLAND_DISPLAY=wayland-1 lamina";
    system.wait_until(&has("Type=wayland"));

    system.wait_until(&format!("{as_user} msg screen off"));
    system.wait_until(&has("IdleHint=yes"));
    system.run(&format!("{as_user} msg screen on"));
    system.wait_until(&has("IdleHint=no"));

    system.run(&format!("{as_user} window --type keyguard --color '#00ff00' >/dev/null 2>&1 &"));
    system.wait_for_color("the lock screen", GREEN);
    system.wait_until(&has("LockedHint=yes"));
}

#[test]
#[ignore = "needs scripts/test --devices"]
fn a_device_that_allows_it_switches_terminals_without_polkit() {
    let mut system = kiosk();
    system.run("sed -i 's/vt-switching = false/vt-switching = true/' /etc/lamina/config.toml");
    system.wait_until("journalctl --boot -t lamina | grep 'reloaded the config'");
    system.machine.chord(&["ctrl", "alt", "f2"]);
    system.wait_until(&format!("{CONSOLE} | grep tty2"));
    system.wait_until("journalctl --boot -t lamina | grep 'in the background'");
    system.machine.chord(&["ctrl", "alt", "f7"]);
    system.wait_for_color("the app again", APP);
}
