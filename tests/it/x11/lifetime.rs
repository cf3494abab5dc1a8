//! When Xwayland runs, and what it takes along when it does not.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use rustix::process::{Pid, Signal, kill_process};
use x11rb::protocol::xproto::{AtomEnum, PropMode};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::*;

fn socket_of(display: &str) -> PathBuf {
    Path::new("/tmp/.X11-unix").join(display.replace(':', "X"))
}

/// A compositor that finds nothing on its path but a shell, `mv` and this script as Xwayland.
fn with_xwayland(script: Option<&str>) -> Lamina {
    let home = Home::default();
    for program in ["sh", "mv"] {
        std::os::unix::fs::symlink(Path::new("/bin").join(program), home.path(program)).unwrap();
    }
    if let Some(script) = script {
        fs::write(home.path("Xwayland"), format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(home.path("Xwayland"), fs::Permissions::from_mode(0o755)).unwrap();
    }
    Lamina::builder().env("PATH", home.dir()).home(home).start()
}

#[test]
fn it_starts_with_the_first_client_and_again_after_a_crash() {
    let lamina = Lamina::start();
    let display = lamina.x_display();
    assert!(display.starts_with(':') && lamina.xwayland_pid().is_none());
    let mut wayland = lamina.client();
    let _beneath = wayland.toplevel("beneath", BLUE);
    let first = XClient::new(&lamina);
    first.app(&lamina, "first", RED);
    let _copy = lamina.spawn_x("sh -c 'printf lost | xclip -quiet -selection clipboard'");
    lamina.wait_for_clipboard("lost");

    kill_process(Pid::from_raw(lamina.xwayland_pid().unwrap()).unwrap(), Signal::KILL).unwrap();
    lamina.wait_for_pixel(400, 300, BLUE);
    lamina.wait_for("its selection to go", || !lamina.run("wl-paste --list-types").status.success());
    let second = XClient::new(&lamina);
    second.app(&lamina, "second", GREEN);
    lamina.wait_for_pixel(400, 300, GREEN);
    assert_eq!(lamina.x_display(), display);
}

#[test]
fn it_ends_with_the_compositor() {
    let mut lamina = Lamina::start();
    let client = XClient::new(&lamina);
    let (lock, ours) = (format!("/tmp/.X{}-lock", &lamina.x_display()[1..]), format!("{:>10}\n", lamina.pid()));
    assert_eq!(fs::read_to_string(&lock).unwrap(), ours);
    lamina.msg("quit");
    assert!(lamina.wait_for_exit().status.success());
    client.wait_until_disconnected();
    // Another test may have the number by now.
    assert_ne!(fs::read_to_string(&lock).unwrap_or_default(), ours);
}

#[test]
fn without_xwayland_the_log_says_so_once() {
    let lamina = with_xwayland(None);
    lamina.msg("reload");
    assert_eq!(lamina.x_display(), "");
    assert_eq!(lamina.log().matches("Xwayland is not installed").count(), 1);
}

#[test]
fn one_that_cannot_start_turns_its_client_away_and_is_not_started_over_and_over() {
    let lamina = with_xwayland(Some("echo run >> runs"));
    assert!(RustConnection::connect(Some(&lamina.x_display())).is_err());
    lamina.outlast(std::time::Duration::from_millis(1500));
    assert_eq!(fs::read_to_string(lamina.path("runs")).unwrap(), "run\n");
    assert!(lamina.log().contains("cannot start Xwayland"));
}

#[test]
fn strict_mode_has_it_only_if_the_config_says_so() {
    let strict = "[permissions]\nmode = 'strict'";
    let lamina = Lamina::with_config(strict);
    assert_eq!(lamina.x_display(), "");
    lamina.reconfigure(STRICT);
    assert!(UnixStream::connect(socket_of(&lamina.x_display())).is_ok());
    let client = XClient::new(&lamina);
    client.app(&lamina, "app", RED);
    lamina.reconfigure(strict);
    client.wait_until_disconnected();
    assert!(lamina.windows().is_empty() && lamina.x_display().is_empty());
}

#[test]
fn a_client_that_holds_up_x_does_not_hold_up_the_compositor() {
    let lamina = Lamina::with_config(FREEFORM);
    let client = XClient::new(&lamina);
    let (window, app) = client.app(&lamina, "app", RED);
    client.x.grab_server().unwrap();
    client.roundtrip();
    let _copy = lamina.spawn("wl-copy --foreground text");
    lamina.wait_for_clipboard("text");
    for at in 100..120 {
        lamina.msg(&format!("move {at} {at} {}", app.id));
    }
    let mut wayland = lamina.client();
    let _other = wayland.toplevel("other", BLUE);
    lamina.focused_app("other");
    client.x.ungrab_server().unwrap();
    lamina.wait_for("X to catch up", || client.geometry(window) == Rect::new(119, 119, 300, 200));
}

#[test]
fn a_flood_of_windows_or_events_costs_only_its_own_client() {
    let lamina = Lamina::with_config(FREEFORM);
    let (bystander, mapper, renamer) = (XClient::new(&lamina), XClient::new(&lamina), XClient::new(&lamina));
    let (_, app) = bystander.app(&lamina, "bystander", RED);
    let windows: Vec<_> = (0..300).map(|_| mapper.create("many", Rect::new(0, 0, 8, 8), BLUE, true)).collect();
    windows.iter().for_each(|window| drop(mapper.x.map_window(*window)));
    mapper.wait_until_disconnected();

    let (window, _) = renamer.app(&lamina, "renamer", GREEN);
    let rename =
        || renamer.x.change_property8(PropMode::REPLACE, window, AtomEnum::WM_NAME, AtomEnum::STRING, b"again");
    lamina.wait_for("the flood to be ended", || (0..50_000).any(|_| rename().is_err()) || renamer.x.sync().is_err());
    lamina.wait_for("their windows to go", || lamina.windows().iter().map(|it| it.id).eq([app.id]));
    bystander.app(&lamina, "later", BLUE);
}
