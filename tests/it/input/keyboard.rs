//! Keys from commands and virtual keyboards, keymaps and bindings.

use std::os::fd::AsFd;

use wayland_client::protocol::wl_keyboard;
use wayland_protocols::wp::keyboard_shortcuts_inhibit::zv1::client::{
    zwp_keyboard_shortcuts_inhibit_manager_v1::ZwpKeyboardShortcutsInhibitManagerV1,
    zwp_keyboard_shortcuts_inhibitor_v1 as inhibitor,
};
use wayland_protocols_misc::zwp_virtual_keyboard_v1::client::zwp_virtual_keyboard_manager_v1::ZwpVirtualKeyboardManagerV1;

use super::probe::*;
use crate::fixture::*;

#[test]
fn any_text_reaches_a_terminal_from_a_command_and_from_wtype() {
    let lamina = Lamina::start();
    let _foot = terminal(&lamina);
    let many: String = ('一'..'乺').collect();
    let lines = ["Plain (ASCII) <text> costs $5 | ~4!", "Grüße, мир, 🙂", &many];
    for line in lines {
        lamina.msg(&format!("input text '{line}'"));
        lamina.msg("input key Return");
    }
    assert!(lamina.run("wtype 'wtype ∮ Ω' -k Return").status.success());
    wait_until_typed(&lamina, &(lines.join("\n") + "\nwtype ∮ Ω\n"));
}

#[test]
fn a_chord_comes_with_its_modifier_keys() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    lamina.msg("input key Ctrl+c");
    assert_eq!(app.keys(), ["+Control_L", "+Ctrl+c", "-Ctrl+c", "-Ctrl+Control_L"]);
    lamina.msg("input key x");
    assert_eq!(app.keys(), ["+x", "-x"]);
    assert!(lamina.try_msg("input key Retrun").unwrap_err().contains("return"));
}

#[test]
fn each_virtual_keyboard_has_its_own_keymap() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let mut typist = Probe::new(lamina.client());
    let (german, american) = (typist.virtual_keyboard("de"), typist.virtual_keyboard("us"));
    for keyboard in [&german, &american, &german] {
        typist.strike(keyboard, KEY_Y);
    }
    assert_eq!(app.keys(), ["+z", "-z", "+y", "-y", "+z", "-z"]);
}

#[test]
fn keys_held_by_a_client_that_dies_are_released() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let mut typist = Probe::new(lamina.client());
    let keyboard = typist.virtual_keyboard("us");
    keyboard.modifiers(ALT, 0, 0, 0);
    keyboard.key(0, KEY_A, 1);
    typist.roundtrip();
    assert_eq!(app.keys(), ["+Alt+a"]);
    drop((typist, keyboard));
    let object = app.keyboard.clone();
    app.wait_event(&object, |event| matches!(event, wl_keyboard::Event::Modifiers { mods_depressed: 0, .. }));
    assert_eq!(app.keys(), ["-Alt+a"]);
}

#[test]
fn a_bad_keymap_costs_only_its_sender() {
    let lamina = Lamina::start();
    let huge_keycode =
        "xkb_keymap { xkb_keycodes { <A> = 4294967294; }; xkb_types {}; xkb_compat {}; xkb_symbols {}; };";
    for (text, size) in [("rubbish", 7), ("", 4096), ("x", u32::MAX), (huge_keycode, huge_keycode.len() as u32)] {
        let mut typist = Probe::new(lamina.client());
        let manager = typist.bind::<ZwpVirtualKeyboardManagerV1>();
        let keyboard = manager.create_virtual_keyboard(&typist.seat, &typist.qh, ());
        keyboard.keymap(1, memory_file(text.as_bytes()).as_fd(), size);
        assert_eq!(typist.expect_error().object_interface, "zwp_virtual_keyboard_v1");
    }
}

#[test]
fn holding_alt_walks_the_tasks_and_releasing_it_starts_again() {
    let lamina = Lamina::start();
    let mut apps = ["a", "b", "c"].map(|name| Probe::with_app(&lamina, name));
    let mut typist = Probe::new(lamina.client());
    let keyboard = typist.virtual_keyboard("us");
    keyboard.modifiers(ALT, 0, 0, 0);
    for expected in ["b", "a"] {
        typist.strike(&keyboard, KEY_TAB);
        assert_eq!(focused(&lamina), expected);
    }
    keyboard.modifiers(0, 0, 0, 0);
    typist.roundtrip();
    for expected in ["c", "a"] {
        lamina.msg("input key Alt+Tab");
        assert_eq!(focused(&lamina), expected);
    }
    for (app, _) in &mut apps {
        assert!(app.keys().iter().all(|line| !line.contains("Tab")));
    }
}

#[test]
fn back_is_a_key_for_an_ordinary_app_even_if_that_key_is_bound() {
    let lamina = Lamina::with_config("[windowing]\nback-key = \"Escape\"\n[bindings]\nEscape = \"back\"");
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    lamina.msg("input key Escape");
    assert_eq!(app.keys(), ["+Escape", "-Escape"]);
}

#[test]
fn the_layout_and_repeat_follow_the_config_and_an_unknown_layout_falls_back() {
    let lamina = Lamina::with_config("[input]\nxkb-layout = \"klingon\"");
    assert!(lamina.log().contains("klingon"));
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let keyboard = app.keyboard.clone();
    let code_of_z = |app: &mut Probe| {
        app.keys();
        lamina.msg("input text z");
        app.wait_event(
            &keyboard,
            |event| if let wl_keyboard::Event::Key { key, .. } = event { Some(*key) } else { None },
        )
    };
    assert_ne!(code_of_z(&mut app), KEY_Y);
    lamina.reconfigure("[input]\nxkb-layout = \"de\"\nrepeat-rate = 50\nrepeat-delay = 200");
    app.wait_event(&keyboard, |event| matches!(event, wl_keyboard::Event::RepeatInfo { rate: 50, delay: 200 }));
    assert_eq!(code_of_z(&mut app), KEY_Y);
}

#[test]
fn a_window_that_dies_with_focus_is_left() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    window.toplevel.destroy();
    window.xdg.destroy();
    window.surface.destroy();
    assert_eq!(app.keys(), ["leave"]);
}

#[test]
fn the_lock_screen_gets_every_key_and_bindings_rest() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let mut locker = Probe::new(lamina.client());
    let keyboard = locker.virtual_keyboard("us");
    keyboard.key(0, KEY_Y, 1);
    let lock = locker.lock(BLUE);
    assert_eq!(app.keys(), ["+y", "leave"]);
    locker.strike(&keyboard, KEY_A);
    assert_eq!(locker.keys(), ["enter", "+a", "-a"]);
    lamina.msg("input key Ctrl+Alt+BackSpace");
    assert!(locker.keys().contains(&"+Ctrl+Alt+BackSpace".to_owned()));
    keyboard.key(0, KEY_A, 1);
    lock.lock.unlock_and_destroy();
    locker.roundtrip();
    assert_eq!(app.keys(), ["enter"]);
}

#[test]
fn a_focused_inhibitor_takes_bound_keys_while_it_has_the_permission() {
    let lamina = Lamina::start();
    let _other = Probe::with_app(&lamina, "other");
    let (mut app, window) = Probe::with_app(&lamina, "app");
    let manager = app.bind::<ZwpKeyboardShortcutsInhibitManagerV1>();
    let inhibitor = manager.inhibit_shortcuts(&window.surface, &app.seat, &app.qh, ());
    app.wait_event(&inhibitor, |event| matches!(event, inhibitor::Event::Active));
    lamina.msg("input key Alt+Tab");
    assert!(app.keys().contains(&"+Alt+Tab".to_owned()));

    lamina.reconfigure("[permissions]\nmode = \"strict\"");
    app.wait_event(&inhibitor, |event| matches!(event, inhibitor::Event::Inactive));
    lamina.msg("input key Alt+Tab");
    assert_eq!(focused(&lamina), "other");
}

#[test]
fn a_virtual_keyboard_stops_when_its_permission_goes() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let keyboard = app.virtual_keyboard("us");
    keyboard.key(0, KEY_Y, 1);
    app.roundtrip();
    lamina.reconfigure("[permissions]\nmode = \"strict\"");
    app.strike(&keyboard, KEY_A);
    assert_eq!(app.keys(), ["+y", "-y"]);
    let newcomer = lamina.client();
    for hidden in ["virtual_keyboard", "virtual_pointer", "input_method", "data_control", "shortcuts_inhibit"] {
        assert!(newcomer.globals().iter().all(|global| !global.interface.contains(hidden)), "{hidden}");
    }
}

#[test]
fn num_lock_can_be_on_from_the_start_and_follows_a_reload() {
    use wayland_client::protocol::wl_keyboard::Event::Modifiers;
    let lamina = Lamina::with_config("[input]\nnum-lock = true");
    let mut app = Probe::new(lamina.client());
    app.toplevel("app", RED);
    let keyboard = app.keyboard.clone();
    app.wait_event(&keyboard, |event| matches!(event, Modifiers { mods_locked: 0x10, .. }));
    app.clear_events();
    lamina.reconfigure("");
    app.wait_event(&keyboard, |event| matches!(event, Modifiers { mods_locked: 0, .. }));
}
