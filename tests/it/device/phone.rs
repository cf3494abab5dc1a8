//! The phone's profile with the real PAM, logind and polkit.

use super::system::System;
use crate::fixture::GREEN;

const MSG: &str = "WAYLAND_DISPLAY=/run/user/$(id -u phone)/wayland-1 lamina msg";
const AS_PHONE: &str = "setpriv --reuid phone env XDG_RUNTIME_DIR=/run/user/$(id -u phone) WAYLAND_DISPLAY=wayland-1";
const SESSION: &str = "$(loginctl show-seat --value -p ActiveSession seat0)";

fn wait_for_lock_screen(system: &mut System) {
    system.wait_until(&format!(
        "{MSG} windows | grep 'keyguard.*focused' && loginctl show-session {SESSION} | grep -x LockedHint=yes"
    ));
}

fn unlock(system: &mut System, password: &str) {
    system.machine.type_line(password);
    system.wait_for_color("the app", GREEN);
}

#[test]
#[ignore = "needs scripts/test --devices"]
fn pam_unlocks_it_and_logind_locks_it() {
    let mut system = System::with_package_and(&["polkitd", "dbus-user-session", "libnotify-bin", "wvkbd"]);
    let grant = r#"[[grant]]\nuid = 0\npermissions = ["dump"]\n"#;
    // The guest cannot be relied on to resume, so this stands in for the kernel's part of a suspend.
    let suspend = r"[Service]\nExecStart=\nExecStart=sh /root/suspend\n";
    system.run(&format!(
        "useradd --create-home phone && mkdir -p /etc/lamina /etc/systemd/system/systemd-suspend.service.d \
         && sed 's/^screen-off-after.*/screen-off-after = 0/' /usr/share/lamina/profiles/phone.toml >/etc/lamina/config.toml \
         && printf '{grant}' >>/etc/lamina/config.toml \
         && printf '{suspend}' >/etc/systemd/system/systemd-suspend.service.d/stand-in.conf \
         && echo '{MSG} dump >/root/when-suspended' >/root/suspend \
         && systemctl enable lamina@phone && systemctl set-default graphical.target && sync"
    ));
    system.machine.reset();
    wait_for_lock_screen(&mut system);
    system.run(&format!(
        "{AS_PHONE} lamina window --type base-application --new-activity --color '#00ff00' >/dev/null 2>&1 &"
    ));
    system.wait_until(&format!("{MSG} windows | grep 'base-application.*hidden.*lamina-window'"));
    system.wait_until("systemd-inhibit --list | grep -c Lamina | grep -x 2");
    unlock(&mut system, "");
    system.run(&format!("{AS_PHONE} notify-send --urgency critical Hello"));
    system.wait_until(&format!("{MSG} windows | grep 'system-alert.*visible'"));

    system.run(&format!("echo phone:2718 | chpasswd && loginctl lock-session {SESSION}"));
    wait_for_lock_screen(&mut system);
    system.machine.type_line("1111");
    system.wait_until("journalctl --boot | grep 'pam_unix(lamina:auth): authentication failure'");
    system.wait_for("the right PIN to be taken after PAM's delay", |machine| {
        machine.chord(&["esc"]);
        machine.type_line("2718");
        machine.try_run(&format!("sleep 3; {MSG} windows | grep 'base-application.*focused'")).is_ok()
    });

    system.machine.press_power_button();
    system.wait_until(&format!("loginctl show-session {SESSION} | grep -x IdleHint=yes"));
    system.machine.press_power_button();
    system.wait_until(&format!("loginctl show-session {SESSION} | grep -x IdleHint=no"));
    wait_for_lock_screen(&mut system);
    unlock(&mut system, "2718");

    system.run("systemctl suspend");
    system.wait_until("head -n 1 /root/when-suspended | grep locked");
    system.wait_until("systemd-inhibit --list | grep -c Lamina | grep -x 2");
    system.run("! journalctl --boot | grep -i 'delay lock is active'");
}
