//! The lock screen and secure windows give nothing away through what is related to them.

use wayland_client::protocol::wl_pointer;
use wayland_protocols::ext::idle_notify::v1::client::ext_idle_notification_v1;
use wayland_protocols::xdg::shell::client::xdg_surface;

use super::reach::drag_icon;
use super::*;

const MAY_SHOW: &str = "[[grant]]\nsandbox-app-id = 'alarm'\npermissions = ['show-when-locked']";

fn dialog_in(client: &mut Client, app: &App, title: &str, flags: Flags) -> NativeWindow {
    client.show(title, WindowType::APPLICATION, YELLOW, |window| {
        window.set_token(Some(app.token.clone()));
        set_flags(window, flags | Flags::NOT_TOUCH_MODAL);
        set_rect(window, Rect::new(300, 200, 200, 200));
    })
}

#[test]
fn a_dialog_over_the_lock_screen_does_not_bring_its_parent() {
    let lamina = Lamina::with_config(MAY_SHOW);
    let (mut mail, mut alarm, mut locker) = (sandboxed(&lamina, "mail"), sandboxed(&lamina, "alarm"), lamina.client());
    let inbox = mail.app("inbox", RED);
    locker.lock(GREEN);
    mail.keys();
    dialog_in(&mut alarm, &inbox, "alarm", Flags::SHOW_WHEN_LOCKED);
    assert_eq!((lamina.shown_titles(), lamina.screenshot().count(RED)), (vec!["alarm".into()], 0));
    lamina.msg("input tap 50 50");
    lamina.msg("input key a");
    assert_eq!((mail.keys(), mail.touches()), (vec![], vec![]));
}

#[test]
fn an_app_over_the_lock_screen_brings_its_own_dialogs_and_nobody_elses() {
    let lamina = Lamina::with_config(MAY_SHOW);
    let (mut files, mut alarm, mut locker) =
        (sandboxed(&lamina, "files"), sandboxed(&lamina, "alarm"), lamina.client());
    let clock = alarm.app_with("clock", BLUE, Flags::SHOW_WHEN_LOCKED);
    dialog_in(&mut alarm, &clock, "snooze", Flags::empty());
    dialog_in(&mut files, &clock, "chooser", Flags::empty());
    files
        .show("panel", WindowType::APPLICATION_PANEL, RED, |window| window.set_parent(Some(clock.main.handle.clone())));
    locker.lock(GREEN);
    assert_eq!(lamina.shown_titles(), ["snooze", "clock"]);
}

#[test]
fn no_app_can_count_or_time_the_keys_of_the_password() {
    let lamina = Lamina::start();
    let (mut spy, window) = in_use(&lamina, "spy", RED);
    let mut locker = Probe::new(lamina.client());
    locker.lock(GREEN);
    let (heard, own) = (spy.notify_when_idle(1), locker.notify_when_idle(1));
    let mut serials = Vec::new();
    for keys in ["s", "ecret", "pa"] {
        locker.wait_until_idled(&own);
        locker.take_events(&own);
        lamina.msg(&format!("input text {keys}"));
        spy.roundtrip();
        spy.take_events(&window.xdg);
        window.toplevel.set_maximized();
        serials.push(spy.wait_event(&window.xdg, |event| match event {
            xdg_surface::Event::Configure { serial } => Some(*serial),
            _ => None,
        }));
    }
    assert!(!spy.events(&heard).iter().any(|event| matches!(event, ext_idle_notification_v1::Event::Resumed)));
    assert_eq!(serials[1] - serials[0], serials[2] - serials[1], "serials tell how many keys there were");
}

#[test]
fn what_belongs_to_a_secure_window_is_black_too() {
    let lamina = Lamina::with_config("[[rule]]\napp-id = 'bank'\nflags = ['secure']");
    let (mut bank, main) = in_use(&lamina, "bank", RED);
    let is_black = || lamina.screenshot().count(0) == 800 * 600;
    drag_icon(&lamina, &mut bank, &main, 100);
    assert!(is_black(), "the drag icon");
    lamina.msg("input up 1");

    lamina.msg("input move 400 300");
    let (pointer, cursor) = (bank.pointer.clone(), bank.surface());
    let entered = bank.wait_event(&pointer, |event| {
        if let wl_pointer::Event::Enter { serial, .. } = event { Some(*serial) } else { None }
    });
    pointer.set_cursor(entered, Some(&cursor), 0, 0);
    bank.paint(&cursor, 64, 64, RED);
    assert!(lamina.run("grim -c -l 0 cursor.png").status.success());
    assert_eq!(Screenshot::load(lamina.path("cursor.png")).count(RED), 0, "the cursor");

    let mut keyboard = lamina.client();
    keyboard.show_with_token("keyboard", WindowType::INPUT_METHOD, RED);
    bank.show("toast", WindowType::TOAST, RED, |window| window.set_size(100, 50));
    assert!(is_black() && lamina.shown_titles().len() == 3, "the keyboard or a toast");
    drop(keyboard);

    let dialog = bank.new_toplevel("pin");
    dialog.toplevel.set_parent(Some(&main.toplevel));
    bank.draw_toplevel(&dialog, RED);
    main.surface.attach(None, 0, 0);
    main.surface.commit();
    dialog.toplevel.set_parent(None);
    bank.roundtrip();
    assert!(is_black() && lamina.focused_title() == "pin", "the dialog, once its parent has gone");
}
