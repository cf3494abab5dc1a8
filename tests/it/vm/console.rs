//! Taking the console, sharing it with other sessions and giving it back.

use std::time::{Duration, Instant};

use super::session::HOME;
use super::*;
use crate::fixture::BLACK;

const TERMINAL: u32 = 0x123456;
/// The colour that [`paint_console`] gives a text console.
const CONSOLE: u32 = 0xaa00aa;

fn paint_console(session: &mut Session, vt: u32) {
    session.root(&format!(r"printf '\033[45m\033[2J' >/dev/tty{vt}"));
}

fn wait_for_console(session: &mut Session) {
    session.wait_for_screen(Monitor::First, "the text console", |screen| screen.is_mostly(CONSOLE));
}

#[test]
fn foot_shows_takes_keys_and_survives_a_vt_switch() {
    let mut session = Session::prepare();
    paint_console(&mut session, 2);
    session.start(&format!(
        "--backend drm --renderer auto -- foot -o colors.background={TERMINAL:06x} sh -c 'cat >typed.log'"
    ));
    session.wait_for_screen(Monitor::First, "foot", |screen| screen.is_mostly(TERMINAL));
    assert!(session.log("lamina").contains("drawing in software"), "`auto` must not pick a software GLES driver");
    session.wait_for_keyboard(1);
    session.machine().type_line("before");
    session.wait_for_log("typed", "before", 1);

    session.machine().chord(&["ctrl", "alt", "f2"]);
    wait_for_console(&mut session);
    session.machine().chord(&["ctrl", "alt", "f1"]);
    let back = session.wait_for_screen(Monitor::First, "foot again", |screen| screen.is_mostly(TERMINAL));

    // Ctrl and Alt were down when the session left, and would turn these into control codes.
    session.wait_for_keyboard(2);
    session.machine().type_line("after");
    session.wait_for("the second line", |session| session.log("typed") == "before\nafter");
    session.wait_for_screen(Monitor::First, "the echo", |screen| screen.count(TERMINAL) < back.count(TERMINAL));
}

#[test]
fn the_console_comes_back_however_lamina_ends() {
    let mut session = Session::prepare();
    paint_console(&mut session, 1);
    for (end, status) in [("lamina msg quit", 0), ("kill -TERM $(cat pid)", 0), ("kill -ABRT $(cat pid)", 134)] {
        session.start(&format!("-- {PROBE}"));
        session.wait_for_probe(Monitor::First);
        session.user(end);
        assert_eq!(session.wait_for_exit(), status, "after {end}");
        wait_for_console(&mut session);
    }
    session.root(&format!("head -n 1 /dev/tty1 >{HOME}/console.log &"));
    session.wait_for("the console to take keys", |session| {
        session.machine().type_line("k");
        session.log("console").contains('k')
    });
}

#[test]
fn what_was_on_the_screen_stays_while_there_is_nothing_to_show() {
    let mut session = Session::prepare();
    paint_console(&mut session, 1);
    let began = Instant::now();
    session.start("");
    session.wait_for_screen(Monitor::First, "Lamina to give up waiting", |screen| screen.is_mostly(BLACK));
    assert!(began.elapsed() >= Duration::from_secs(5));
}

#[test]
fn a_lock_asked_for_from_another_vt_holds_at_once() {
    let mut session = Session::with_probe("");
    paint_console(&mut session, 2);
    session.root("chvt 2");
    wait_for_console(&mut session);
    session.spawn("locker", &format!("WAYLAND_DEBUG=1 {LOCKER}"));
    session.wait_for_log("locker", ".locked()", 1);
    session.root("chvt 1");
    session.wait_for_screen(Monitor::First, "the lock screen", |screen| {
        assert_eq!(screen.count(BLUE), 0, "the app showed");
        is_locked(screen)
    });
}

#[test]
fn fifty_vt_switches_and_twenty_hot_plugs_leak_nothing() {
    let mut session = with_small_second_monitor();
    session.spawn("animation", &format!("{PROBE} --blink"));
    session.wait_for_animation();
    let pid = session.pid();
    let usage = |session: &mut Session| {
        let framebuffers = "grep -c 'allocated by = lamina' /sys/kernel/debug/dri/0/framebuffer";
        session.root(&format!("ls /proc/{pid}/fd | wc -l; grep -c /dev/dri/ /proc/{pid}/maps; {framebuffers}"))
    };
    session.wait_for_keyboard(1);
    let before = usage(&mut session);

    for round in 1..=50 {
        session.root("chvt 2");
        session.wait_for_log("lamina", "in the background", round);
        session.root("chvt 1");
        session.wait_for_keyboard(round + 1);
    }
    for _ in 0..20 {
        for (status, outputs) in [("on", 2), ("off", 1)] {
            session.machine().force_connector("Virtual-2", status);
            session.wait_for("the CRTCs to follow", |session| {
                session.kernel_state().matches("\tactive=1").count() == outputs
            });
        }
    }

    session.wait_for("descriptors, mappings and framebuffers to be as before", |session| usage(session) == before);
    session.wait_for_animation();
    session.user("lamina msg close --force");
    session.wait_for_probe(Monitor::First);
}

#[test]
fn what_stops_it_from_starting_is_said_with_the_cure() {
    let mut session = Session::prepare();
    for (environment, cause, cure) in [
        ("LIBSEAT_BACKEND=seatd SEATD_SOCK=/run/home/none", "no seat", "start seatd"),
        ("LAMINA_DRM_DEVICES=/dev/dri/card9", "no DRM device: /dev/dri/card9", "Load a graphics driver"),
    ] {
        let output = session.try_user(&format!("{environment} lamina --backend drm --config config.toml")).unwrap_err();
        assert!(output.contains(cause) && output.contains(cure) && output.lines().count() <= 3, "{output}");
    }
}

#[test]
fn losing_the_seat_manager_ends_the_session_without_a_panic() {
    let mut session = Session::with_probe("");
    session.root("kill $(cat /run/seatd.pid)");
    session.wait_for_exit();
    assert!(session.log("lamina").contains("the seat manager has gone"));
    session.root("start-seatd");
}
