//! Text input, input methods and on-screen keyboards.

use lamina::wm::report::WindowReport;
use lamina::wm::{Rect, WindowType};
use wayland_client::backend::protocol::{Argument, Message};
use wayland_client::{Proxy, WEnum};
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_manager_v3::ZwpTextInputManagerV3;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::{self as text_input, ZwpTextInputV3};
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_keyboard_grab_v2 as grab;
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_manager_v2::ZwpInputMethodManagerV2;
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_v2::{Event, ZwpInputMethodV2};

use super::probe::*;
use crate::fixture::*;

fn input_method(lamina: &Lamina) -> (Probe, ZwpInputMethodV2) {
    let mut probe = Probe::new(lamina.client());
    let method = probe.bind::<ZwpInputMethodManagerV2>().get_input_method(&probe.seat, &probe.qh, ());
    probe.roundtrip();
    (probe, method)
}

/// Enables a text field whose cursor is at 100, `y`.
fn field(app: &mut Probe, y: i32) -> ZwpTextInputV3 {
    let input = app.bind::<ZwpTextInputManagerV3>().get_text_input(&app.seat, &app.qh, ());
    app.wait_event(&input, |event| matches!(event, text_input::Event::Enter { .. }));
    input.enable();
    input.set_cursor_rectangle(100, y, 2, 20);
    input.commit();
    app.roundtrip();
    input
}

fn dones(probe: &mut Probe, method: &ZwpInputMethodV2) -> u32 {
    probe.roundtrip();
    probe.events(method).iter().filter(|event| matches!(event, Event::Done)).count() as u32
}

fn is_active(probe: &mut Probe, method: &ZwpInputMethodV2) -> bool {
    probe.roundtrip();
    let last = probe.events(method).into_iter().rfind(|event| matches!(event, Event::Activate | Event::Deactivate));
    matches!(last, Some(Event::Activate))
}

fn wvkbd(lamina: &Lamina) -> (Guest, WindowReport) {
    let keyboard = lamina.spawn("wvkbd-mobintl -L 200 -H 200");
    let shown = || lamina.wait_for_window(|window| window.window_type == WindowType::INPUT_METHOD);
    // It may make its surface anew once it has heard of the output.
    lamina.wait_until_idle(shown().pid);
    (keyboard, shown())
}

#[test]
fn an_input_method_writes_into_a_terminal() {
    let lamina = Lamina::start();
    let _foot = terminal(&lamina);
    let (mut ime, method) = input_method(&lamina);
    ime.wait_event(&method, |event| matches!(event, Event::Activate));
    method.commit_string("你好\n".into());
    method.commit(dones(&mut ime, &method));
    ime.roundtrip();
    wait_until_typed(&lamina, "你好\n");
}

#[test]
fn a_second_input_method_is_the_one_turned_away() {
    let lamina = Lamina::start();
    let (mut first, method) = input_method(&lamina);
    let (mut second, latecomer) = input_method(&lamina);
    second.wait_event(&latecomer, |event| matches!(event, Event::Unavailable));
    latecomer.destroy();
    second.roundtrip();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    // Any of a client's text inputs may be the one that it uses.
    app.bind::<ZwpTextInputManagerV3>().get_text_input(&app.seat, &app.qh, ());
    field(&mut app, 100);
    assert!(is_active(&mut first, &method));
    lamina.reconfigure("[permissions]\nmode = \"strict\"");
    first.wait_event(&method, |event| matches!(event, Event::Unavailable));
}

#[test]
fn hints_and_purposes_newer_than_ours_are_ignored() {
    let lamina = Lamina::start();
    let (mut ime, method) = input_method(&lamina);
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let input = field(&mut app, 100);
    let args = [Argument::Uint(0xffff_f002), Argument::Uint(99)].into_iter().collect();
    let request = Message { sender_id: input.id(), opcode: text_input::REQ_SET_CONTENT_TYPE_OPCODE, args };
    app.connection.backend().send_request(request, None, None).unwrap();
    input.commit();
    app.roundtrip();
    ime.wait_event(&method, |event| {
        let known =
            (WEnum::Value(text_input::ContentHint::Spellcheck), WEnum::Value(text_input::ContentPurpose::Normal));
        matches!(event, Event::ContentType { hint, purpose } if (*hint, *purpose) == known)
    });
}

#[test]
fn text_composed_for_one_field_does_not_land_in_the_next() {
    let lamina = Lamina::start();
    let (mut ime, method) = input_method(&lamina);
    let (mut first, _window) = Probe::with_app(&lamina, "first");
    field(&mut first, 100);
    let stale = dones(&mut ime, &method);
    let (mut second, _window) = Probe::with_app(&lamina, "second");
    let input = field(&mut second, 100);
    for (text, serial) in [("late", stale), ("timely", dones(&mut ime, &method))] {
        method.commit_string(text.into());
        method.commit(serial);
    }
    ime.roundtrip();
    second.roundtrip();
    use text_input::Event::{CommitString, Done, Enter};
    let events = second.events(&input);
    assert!(
        matches!(events[..], [Enter { .. }, Done { serial: 1 }, CommitString { text: Some(text) }, Done { serial: 1 }] if text == "timely")
    );
}

#[test]
fn an_app_that_floods_a_blocked_input_method_does_not_disconnect_it() {
    let lamina = Lamina::start();
    let (mut ime, method) = input_method(&lamina);
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let input = field(&mut app, 100);
    for length in 2000..=3000 {
        input.set_surrounding_text("x".repeat(length), 0, 0);
        input.commit();
        if length % 20 == 0 {
            app.roundtrip();
        }
    }
    assert!(dones(&mut ime, &method) < 500);
    ime.wait_event(&method, |event| matches!(event, Event::SurroundingText { text, .. } if text.len() == 3000));
}

#[test]
fn a_keyboard_grab_and_a_menu_work_together_but_not_past_the_lock() {
    let lamina = Lamina::start();
    let (mut ime, method) = input_method(&lamina);
    let (grab, answers) = (method.grab_keyboard(&ime.qh, ()), ime.virtual_keyboard("us"));
    let grabbed = |ime: &mut Probe| {
        ime.roundtrip();
        ime.take_events(&grab).iter().filter(|event| matches!(event, grab::Event::Key { .. })).count()
    };
    ime.roundtrip();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    field(&mut app, 100);
    lamina.msg("input key y");
    ime.strike(&answers, KEY_A);
    assert_eq!((grabbed(&mut ime), app.keys()), (2, vec!["+a".to_owned(), "-a".to_owned()]));

    let positioner = app.positioner(Rect::new(100, 100, 200, 200));
    let menu = app.new_popup(Some(&window.xdg), &positioner);
    menu.popup.grab(&app.seat, app.serial);
    app.draw_popup(&menu, GREEN);
    lamina.msg("input key Down");
    assert_eq!(app.keys(), ["leave", "enter", "+Down", "-Down"]);
    field(&mut app, 10);
    lamina.msg("input key y");
    assert_eq!(grabbed(&mut ime), 2);
    lamina.screenshot().assert_pixel(150, 150, GREEN);

    let mut locker = Probe::new(lamina.client());
    let _lock = locker.lock(BLUE);
    field(&mut locker, 100);
    lamina.msg("input key y");
    assert_eq!((grabbed(&mut ime), locker.keys().len()), (0, 3));
}

#[test]
fn a_candidate_popup_sits_by_the_text_cursor_while_the_field_is_active() {
    let lamina = Lamina::start();
    let (mut ime, method) = input_method(&lamina);
    let surface = ime.surface();
    method.get_input_popup_surface(&surface, &ime.qh, ());
    ime.paint(&surface, 80, 40, YELLOW);
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    assert_eq!(lamina.screenshot().count(YELLOW), 0);
    let input = field(&mut app, 200);
    let frame = || lamina.wait_for_window(|window| window.window_type == WindowType::INPUT_METHOD_DIALOG).frame;
    assert_eq!(frame(), Rect::new(100, 220, 80, 40));
    lamina.wait_for_pixel(110, 230, YELLOW);
    input.set_cursor_rectangle(780, 570, 2, 20);
    input.commit();
    app.roundtrip();
    assert_eq!(frame(), Rect::new(720, 530, 80, 40));
    input.disable();
    input.commit();
    app.roundtrip();
    lamina.wait_for_pixel(730, 540, RED);
}

#[test]
fn wvkbd_types_above_a_fullscreen_app_and_the_lock_and_never_takes_focus() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    window.toplevel.set_fullscreen(None);
    app.roundtrip();
    let (_keyboard, keyboard) = wvkbd(&lamina);
    let tap = format!("input tap 400 {}", keyboard.frame.y + 75);
    let gets_a_key = |probe: &mut Probe| {
        lamina.msg(&tap);
        let mut keys = Vec::new();
        lamina.wait_for("a key", || {
            keys.extend(probe.keys());
            keys.iter().any(|line| line.starts_with('-'))
        });
        assert!(!keys.contains(&"leave".to_owned()));
    };
    gets_a_key(&mut app);
    assert_eq!(focused(&lamina), "app");

    let mut locker = Probe::new(lamina.client());
    let _lock = locker.lock(BLUE);
    assert_ne!(lamina.screenshot().pixel(400, 590), BLUE);
    gets_a_key(&mut locker);
    assert_eq!(app.keys(), ["leave"]);
}

#[test]
fn back_hides_the_keyboard_and_a_touch_on_the_field_brings_it_back() {
    let lamina = Lamina::start();
    let (mut ime, method) = input_method(&lamina);
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    field(&mut app, 100);
    let (_keyboard, keyboard) = wvkbd(&lamina);
    let is_shown = || lamina.wait_for_drawn_window(|window| window.id == keyboard.id).visible;
    lamina.msg("back");
    assert_eq!((is_shown(), is_active(&mut ime, &method), app.keys().len()), (false, false, 0));
    lamina.msg("input tap 100 100");
    assert_eq!((is_shown(), is_active(&mut ime, &method)), (true, true));
}

#[test]
fn an_app_resizes_pans_or_stays_for_the_keyboard() {
    for (mode, expected) in [("resize", (0, 400)), ("pan", (-128, 600)), ("nothing", (0, 600))] {
        let lamina = Lamina::with_config(&format!("[[rule]]\napp-id = \"app\"\nsoft-input = \"{mode}\""));
        let (mut app, _window) = Probe::with_app(&lamina, "app");
        field(&mut app, 500);
        let _keyboard = wvkbd(&lamina);
        let frame = lamina.wait_for_window(|window| window.app_id == "app").frame;
        assert_eq!((frame.y, frame.height), expected, "{mode}");
    }
}

#[test]
fn an_automatic_keyboard_shows_only_for_a_text_field_or_when_called() {
    let lamina = Lamina::with_config("[input]\non-screen-keyboard = 'auto'");
    let _plain = Probe::with_app(&lamina, "plain");
    let _keyboard = lamina.spawn("wvkbd-mobintl");
    let is_keyboard =
        |window: &lamina::wm::report::WindowReport| window.window_type == lamina::wm::WindowType::INPUT_METHOD;
    let shows = || lamina.wait_for_drawn_window(is_keyboard).visible;
    assert!(!shows());
    let foot = terminal(&lamina);
    lamina.wait_for("the keyboard", shows);
    drop(foot);
    lamina.wait_for("the keyboard to go", || !shows());

    lamina.msg("keyboard toggle");
    assert!(shows());
    let _other = Probe::with_app(&lamina, "other");
    assert!(!shows());
}
