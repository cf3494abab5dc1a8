//! The phone: a day by touch and the three side keys, and a pocket under the monkey.

use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_manager_v2::ZwpInputMethodManagerV2;
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_v2::Event;

use super::monkey::Monkey;
use super::pushy::{PUSHY, Pushy};
use super::*;
use crate::input::probe::{NOTHING, Probe};
use crate::phone::buses::Buses;
use crate::phone::{pam_file, write_script};

// The icons' colours.
const GTK: u32 = 0xfe8000;
const QT: u32 = 0x00fefe;
const CHAT: u32 = 0x80fe00;

const POWER: &str = "input key XF86PowerOff";

fn boot(buses: &Buses) -> Lamina {
    let mut profile = Profile::named("phone")
        .display("DSI-1", "720x1440")
        .program("/usr/local/bin/incoming-call", "/usr/bin/foot")
        .app("gtk", GTK, "env -u XDG_DATA_DIRS GSK_RENDERER=cairo gtk4-demo-application")
        .app("qt", QT, "env -u XDG_DATA_DIRS QT_QPA_PLATFORM=wayland featherpad")
        .app("chat", CHAT, &foot("chat", GREEN))
        // A starved machine must not doze off between two steps.
        .replacing("screen-off-after = 10\n", "screen-off-after = 600\n")
        .replacing("screen-off-after = 60\n", "screen-off-after = 600\n");
    write_script(&profile.home, "wpctl", "echo $@ >>mixer; echo Volume: 0.50");
    let path = format!("{}:/usr/bin:/bin", profile.home.dir().display());
    profile.builder = buses.serve(profile.builder).env("PATH", path);
    profile.text += &grant_to_tests("input-method");
    let lock = format!("[lock]\n{}", pam_file(&profile.home));
    let lamina = profile.replacing("[lock]\n", &lock).start();
    buses.wait_for_notifications();
    lamina
}

/// Opens an app from home, taps its text and two of the keyboard's keys, and sees them in what it says of its text.
fn write_in(lamina: &Lamina, icon: u32) {
    let mut reader = Probe::new(lamina.client());
    let method = reader.bind::<ZwpInputMethodManagerV2>().get_input_method(&reader.seat, &reader.qh, ());
    lamina.tap(middle(lamina.settled_patch(icon)));
    let app =
        lamina.wait_for_window(|it| it.focused && it.window_type == WindowType::BASE_APPLICATION && it.title != "Home");
    lamina.wait_for("a tap on the text to raise the keyboard", || {
        lamina.tap((180, 250));
        lamina.shows(WindowType::INPUT_METHOD)
    });
    let keys = lamina.showing(WindowType::INPUT_METHOD).frame;
    lamina.wait_for_window(|window| window.id == app.id && window.frame.bottom() == keys.y);
    let digit_row = keys.y + keys.height / 4;
    [45, 15].into_iter().for_each(|x| lamina.tap((x, digit_row)));
    reader.wait_event(&method, |event| matches!(event, Event::SurroundingText { text, .. } if text == "21"));

    lamina.msg("input swipe 2 200 200 200");
    lamina.wait_until_hidden(WindowType::INPUT_METHOD);
    // An app that is still growing into the keyboard's place seems to have gone somewhere.
    lamina.wait_for("back to lead home", || {
        let is_home = lamina.focused_title() == "Home";
        if !is_home {
            lamina.msg("input swipe 2 200 200 200");
            lamina.outlast(std::time::Duration::from_millis(600));
        }
        is_home
    });
}

#[test]
fn a_day() {
    let buses = Buses::start();
    let _services = [buses.logind(), buses.accelerometer()];
    let lamina = boot(&buses);
    lamina.unlock_by_touch();
    write_in(&lamina, GTK);
    write_in(&lamina, QT);

    buses.run("notify-send --app-name chat 'Lunch?' 'At the usual place'");
    lamina.pull_shade();
    lamina.tap(middle(lamina.settled_patch(CHAT)));
    lamina.wait_for_window(|window| window.app_id == "chat" && window.focused);

    buses.tilt("left-up");
    lamina.wait_for_window(|window| window.app_id == "chat" && window.frame.width > 600);
    lamina.wait_for("the app to follow", || lamina.picture_of(FIRST).patch_of(GREEN).is_some_and(|it| it.width > 1200));
    buses.tilt("normal");
    lamina.wait_for_window(|window| window.app_id == "chat" && window.frame.width == 360);

    lamina.msg(POWER);
    for brush in ["tap 180 300", "swipe 180 700 180 100", "key XF86AudioLowerVolume"] {
        lamina.msg(&format!("input {brush}"));
    }
    lamina.wait_for("the volume to go down", || fs::read_to_string(lamina.path("mixer")).unwrap().contains("45%"));
    assert!(!lamina.is_lit() && lamina.dump().locked);

    let call =
        lamina.spawn(&foot("call", YELLOW).replacen("foot", &format!("{}", lamina.path("incoming-call").display()), 1));
    lamina.wait_for("the call to light the screen", || lamina.is_lit());
    lamina.wait_until_filled(FIRST, YELLOW);
    assert!(lamina.dump().locked && lamina.picture_of(FIRST).count(GREEN) == 0);
    drop(call);
    lamina.showing(WindowType::KEYGUARD);
    lamina.wait_until_idle(lamina.showing(WindowType::NAVIGATION_BAR).pid);
    assert_eq!(lamina.picture_of(FIRST).count(GREEN), 0);

    lamina.unlock_by_touch();
    lamina.wait_for_window(|window| window.app_id == "chat" && window.focused);
}

#[test]
fn without_the_pin_the_monkey_sees_and_reaches_no_app() {
    let buses = Buses::start();
    let _accelerometer = buses.accelerometer();
    let lamina = boot(&buses);
    lamina.unlock_by_touch();
    let mut app = Probe::new(lamina.client());
    app.toplevel("diary", RED);
    lamina.wait_until_filled(FIRST, RED);
    lamina.msg(POWER);
    app.keys();

    let (mut monkey, mut pushy) = (Monkey::new(&lamina, 600), Pushy::new(&lamina, "org.example.Pushy"));
    while monkey.step() {
        if monkey.one_in(8) && !lamina.is_lit() {
            lamina.msg(POWER);
        }
        if monkey.one_in(6) {
            let what = pushy.act(&mut monkey.rng);
            monkey.note(what);
        }
        if monkey.one_in(60) {
            buses.tilt(monkey.rng.choice(["normal", "left-up", "right-up"]).unwrap());
        }
        if monkey.one_in(60) {
            buses.run("notify-send --urgency critical --app-name chat Secret");
        }
        if monkey.one_in(60) {
            lamina.msg("input hold XF86PowerOff");
        }
        pushy.keep_up();
        assert_eq!([app.keys(), app.touches(), app.pointing()].concat(), NOTHING);
        let picture = lamina.picture_of(FIRST);
        let is_private =
            |pixel: &[u8]| [RED, PUSHY, CHAT].contains(&u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]]));
        // Every seventh, as nothing of theirs is narrower.
        assert!(!picture.0.data().chunks(4).step_by(7).any(is_private), "an app or a notification shows");
    }
    assert!(lamina.dump().locked && !lamina.log().contains("starting it again"));
}
