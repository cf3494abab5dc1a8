//! Typing, the clipboard and an input method.

use lamina::client::{InputPurpose, theme};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_manager_v2::ZwpInputMethodManagerV2;
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_v2::Event;

use super::*;

#[test]
fn keys_edit_the_field_that_was_tapped() {
    let (app, log) = (App::start(), Log::default());
    let changes = log.clone();
    let name = View::text_field("Name").on_change(move |_, text| changes.push(text)).on_submit(log.on_click("submit"));
    let secret = View::text_field("Password").input_purpose(InputPurpose::Password);
    let window = app.show(&View::column().padding(100).children([&name, &secret]));
    app.tap(&name);
    for line in ["text Ad", "key Left", "text n", "key End", "key BackSpace", "key Return", "key Tab", "text hush"] {
        app.msg(&format!("input {line}"));
    }
    assert_eq!(log.take(), ["A", "Ad", "And", "An", "submit"]);
    assert_eq!(secret.get_text(), "hush");
    assert!(window.dump().contains("\"••••\"") && !window.dump().contains("hush"));
}

#[test]
fn text_is_cut_and_pasted_within_a_program_and_between_programs() {
    let app = App::start();
    let field = View::text_field("").set_text("one two").request_focus();
    app.show(&View::column().child(&field));
    for key in ["Ctrl+Shift+Left", "Ctrl+x", "Home", "Ctrl+v"] {
        app.msg(&format!("input key {key}"));
    }
    app.until("the paste", || field.get_text() == "twoone ");

    let mut paste = app.lamina.spawn("wl-paste --no-newline");
    app.until("wl-paste to finish", || !paste.is_running());
    assert_eq!(paste.stdout(), "two");
}

#[test]
fn an_input_method_composes_in_the_field() {
    let app = App::start();
    let mut keyboard = app.lamina.client();
    let seat = keyboard.bind::<WlSeat>();
    let method = keyboard.bind::<ZwpInputMethodManagerV2>().get_input_method(&seat, &keyboard.qh, ());
    keyboard.roundtrip();
    let field = View::text_field("").set_text("abc").color(Color::hex(RED)).font_size(60.0);
    app.show(&View::column().padding(100).child(&field));
    app.tap(&field);

    let until_surrounding = |keyboard: &mut Client, wanted: &str| {
        app.until(&format!("the input method to see {wanted:?}"), || {
            keyboard.roundtrip();
            keyboard
                .events(&method)
                .iter()
                .any(|event| matches!(event, Event::SurroundingText { text, .. } if text == wanted))
        });
    };
    let commit = |keyboard: &mut Client| {
        keyboard.roundtrip();
        method.commit(keyboard.events(&method).iter().filter(|event| matches!(event, Event::Done)).count() as u32);
        keyboard.roundtrip();
    };
    until_surrounding(&mut keyboard, "abc");
    let plain = app.until("the caret", || {
        Some(app.lamina.screenshot()).filter(|shot| shot.pixels().any(|pixel| Color::hex(pixel) == theme::ACCENT))
    });

    method.set_preedit_string("nihon".into(), 5, 5);
    commit(&mut keyboard);
    app.until("the preedit to show", || app.lamina.screenshot().count(RED) > plain.count(RED) * 3 / 2);
    assert_eq!(field.get_text(), "abc");

    method.delete_surrounding_text(1, 0);
    method.commit_string("日本".into());
    commit(&mut keyboard);
    until_surrounding(&mut keyboard, "ab日本");
    assert_eq!(field.get_text(), "ab日本");

    keyboard.clear_events();
    field.clear_focus();
    app.until("the input method to be let go", || {
        keyboard.roundtrip();
        keyboard.events(&method).iter().any(|event| matches!(event, Event::Deactivate))
    });
}
