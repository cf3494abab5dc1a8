//! When the device locks, and the shell's lock screen.

use rustix::process::{Pid, Signal, kill_process};
use wayland_protocols::ext::session_lock::v1::client::ext_session_lock_v1;

use super::*;

const SHELL: &str = "[shell]\nlock-screen = true\n";

fn locking_on(occasions: &str) -> Builder {
    let home = Home::default();
    let config = format!("{SHELL}[lock]\non = [{occasions}]\n{}", pam_file(&home));
    handheld(home).config(&config)
}

fn tries(lamina: &Lamina) -> usize {
    fs::read_to_string(lamina.path("tries")).unwrap_or_default().lines().count()
}

#[test]
fn it_locks_before_any_app_shows_and_whenever_it_goes_dark() {
    let lamina = locking_on("'start', 'screen-off'").start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    for darken in ["screen off", "screen off --display HEADLESS-1"] {
        assert_eq!(lamina.screenshot().count(RED), 0);
        lamina.unlock_by_touch();
        lamina.wait_for_pixel(180, 360, RED);
        assert_eq!(app.touches(), NOTHING);
        lamina.msg(darken);
        lamina.msg("screen on");
        assert!(lamina.dump().locked && lamina.screenshot().count(RED) == 0);
    }
}

#[test]
fn a_pin_may_be_typed_at_the_clock_and_wrong_ones_bring_a_delay() {
    let lamina = locking_on("'start'").start();
    let shell = lamina.showing(WindowType::KEYGUARD).pid;
    let answer = |pin: &str| {
        lamina.msg(&format!("input text '{pin}\n'"));
        lamina.wait_until_idle(shell);
    };
    for count in 1..=3 {
        lamina.wait_for("a wrong PIN to be checked", || {
            if tries(&lamina) < count {
                lamina.msg("input key Escape");
                answer("wrong");
            }
            tries(&lamina) == count
        });
    }
    let failed = std::time::Instant::now();
    lamina.wait_until_idle(shell);
    // What is typed during the wait is not kept.
    lamina.wait_for("the right PIN to be taken", || {
        answer(PIN);
        !lamina.dump().locked
    });
    assert!(failed.elapsed().as_secs() >= 3 && tries(&lamina) == 4);
}

#[test]
fn the_password_field_has_the_keyboard_and_back_does_not_take_it_for_good() {
    let lamina = locking_on("'start'").start();
    let _keyboard = lamina.spawn("wvkbd-mobintl -H 200");
    lamina.wait_for_drawn_window(|window| window.window_type == WindowType::INPUT_METHOD);
    let enter = lamina.open_pad();
    let picture = lamina.screenshot();
    let switch = (0..enter.y).find(|y| (0..360).any(|x| picture.pixel(x, *y) == ACCENT)).unwrap();
    lamina.tap((180, switch));
    lamina.showing(WindowType::INPUT_METHOD);
    lamina.msg("back");
    assert!(!lamina.shows(WindowType::INPUT_METHOD));
    lamina.wait_for("a tap on the field to bring the keyboard", || {
        lamina.tap((120, 350));
        lamina.shows(WindowType::INPUT_METHOD)
    });
    lamina.msg(&format!("input text '{PIN}\n'"));
    lamina.wait_for("the screen to be unlocked", || !lamina.dump().locked);
}

#[test]
fn a_user_with_no_password_swipes() {
    let home = Home::default();
    write_script(&home, "passwd", "echo user L 2026-01-01 0 99999 7 -1");
    let lamina = handheld(home).config(&format!("{SHELL}[lock]\non = 'start'")).start();
    let shell = lamina.showing(WindowType::KEYGUARD).pid;
    lamina.tap((180, 400));
    lamina.msg("input swipe 180 400 180 360");
    lamina.wait_until_idle(shell);
    assert!(lamina.dump().locked, "a brush has unlocked it");
    lamina.msg("input swipe 180 718 180 300");
    lamina.wait_for("the screen to be unlocked", || !lamina.dump().locked);
}

#[test]
fn the_lock_outlasts_the_shell_and_a_change_of_displays() {
    let lamina = locking_on("'start'").start();
    let first = lamina.showing(WindowType::KEYGUARD).pid;
    kill_process(Pid::from_raw(first).unwrap(), Signal::KILL).unwrap();
    lamina.wait_for_window(|window| window.window_type == WindowType::KEYGUARD && window.pid != first);
    lamina.msg("plug 360x720");
    lamina.wait_for_window(|window| window.window_type == WindowType::KEYGUARD && window.display == SECOND);
    lamina.msg(&format!("unplug {FIRST}"));
    lamina.wait_until_idle(lamina.showing(WindowType::KEYGUARD).pid);
    assert!(lamina.dump().locked);
    lamina.unlock_by_touch();
}

#[test]
fn another_locker_takes_over_and_the_shell_steps_in_if_that_dies() {
    let lamina = locking_on("'start'").start();
    lamina.showing(WindowType::KEYGUARD);
    let mut locker = lamina.client();
    locker.lock(BLUE);
    lamina.wait_for_pixel(180, 100, BLUE);
    drop(locker);
    lamina.wait_for_window(|window| window.title == "Lock screen");

    let mut locker = lamina.client();
    let lock = locker.lock(BLUE);
    locker.wait_event(&lock.lock, |event| matches!(event, ext_session_lock_v1::Event::Locked));
    lock.lock.unlock_and_destroy();
    locker.roundtrip();
    lamina.wait_until_idle(lamina.showing(WindowType::STATUS_BAR).pid);
    assert!(!lamina.dump().locked);
}

#[test]
fn a_command_is_the_lock_screen_and_a_tap_brings_its_keyboard_back() {
    let lamina = Lamina::with_config("[lock]\non = 'screen-off'\ncommand = 'swaylock --color 0000ff'");
    let _keyboard = lamina.spawn("wvkbd-mobintl");
    lamina.showing(WindowType::INPUT_METHOD);
    lamina.msg("screen off");
    lamina.msg("screen on");
    let first = lamina.showing(WindowType::KEYGUARD).pid;
    lamina.showing(WindowType::INPUT_METHOD);
    lamina.msg("back");
    assert!(!lamina.shows(WindowType::INPUT_METHOD));
    lamina.tap((400, 100));
    assert!(lamina.shows(WindowType::INPUT_METHOD));

    kill_process(Pid::from_raw(first).unwrap(), Signal::KILL).unwrap();
    lamina.wait_for_window(|window| window.window_type == WindowType::KEYGUARD && window.pid != first);
}

#[test]
fn nothing_locks_that_nobody_could_unlock() {
    let lamina = Lamina::start();
    assert!(lamina.try_msg("lock").unwrap_err().contains("no lock screen"));
    lamina.write_config("[lock]\non = 'screen-off'");
    assert!(lamina.try_msg("reload").unwrap_err().contains("nothing could unlock"));
}

#[test]
fn logind_locks_it_and_waits_with_a_suspend_until_the_lock_is_drawn() {
    let buses = Buses::start();
    let _logind = buses.logind();
    let lamina = buses.serve(locking_on("'suspend', 'lock-session'")).start();
    let is_inhibited = || buses.call(LOGIND, "org.freedesktop.login1.Manager.ListInhibitors").contains("sleep");
    let prepare = |is_start: bool| {
        buses.mock(LOGIND, &format!("EmitSignal org.freedesktop.login1.Manager PrepareForSleep b [<{is_start}>]"))
    };
    let shell = Pid::from_raw(lamina.showing(WindowType::STATUS_BAR).pid).unwrap();
    for _ in 0..2 {
        lamina.wait_for("the inhibitor", is_inhibited);
        kill_process(shell, Signal::STOP).unwrap();
        prepare(true);
        lamina.wait_for("the lock", || lamina.dump().locked);
        lamina.outlast(std::time::Duration::from_millis(300));
        assert!(is_inhibited());
        kill_process(shell, Signal::CONT).unwrap();
        lamina.wait_for("the suspend to go ahead", || !is_inhibited());
        assert!(lamina.shows(WindowType::KEYGUARD));
        prepare(false);
        lamina.wait_for("the next inhibitor", is_inhibited);
        lamina.unlock_by_touch();
    }
    buses.call(SESSION, "org.freedesktop.login1.Session.Lock");
    lamina.showing(WindowType::KEYGUARD);
}
