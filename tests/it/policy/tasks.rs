//! Activity stacks, home, switching, back and activation.

use WindowType as T;
use lamina::protocol::client::lamina_activity_v1::{self, State};
use lamina::protocol::client::lamina_window_v1;
use wayland_client::protocol::wl_keyboard;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_touch;
use wayland_protocols::xdg::activation::v1::client::xdg_activation_token_v1;
use wayland_protocols::xdg::activation::v1::client::xdg_activation_v1::XdgActivationV1;
use wayland_protocols::xdg::shell::client::{xdg_popup, xdg_toplevel};

use super::support::*;

#[track_caller]
fn go_back(lamina: &Lamina, client: &mut Client, window: &NativeWindow, handled: bool) {
    client.take_events(&window.window);
    client.command(lamina, "back");
    let serial = client.wait_event(&window.window, |event| match event {
        lamina_window_v1::Event::Back { serial } => Some(*serial),
        _ => None,
    });
    window.window.answer_back(serial, handled.into());
    client.roundtrip();
}

#[track_caller]
pub fn activation_token(client: &mut Client) -> String {
    let request = client.bind::<XdgActivationV1>().get_activation_token(&client.qh, ());
    request.commit();
    client.wait_event(&request, |event| match event {
        xdg_activation_token_v1::Event::Done { token } => Some(token.clone()),
        _ => None,
    })
}

#[test]
fn back_unwinds_a_native_task_down_to_home() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let home = client.home(WHITE);
    let list = client.app("list", RED);
    let activity = client.try_activity(Some(&list), None, ActivityFlags::empty()).unwrap();
    let detail = client.app_in(activity, "detail", GREEN, |_| {});
    let dialog = client.show("dialog", T::APPLICATION, BLUE, |window| window.set_token(Some(detail.token.clone())));
    assert_eq!(lamina.task_reports()[0].activities.len(), 2);
    assert_eq!([client.activity_state(&list), client.activity_state(&detail)], [State::Stopped, State::Resumed]);

    go_back(&lamina, &mut client, &dialog, false);
    go_back(&lamina, &mut client, &detail.main, true);
    assert_eq!(lamina.shown_titles(), ["detail"]);
    go_back(&lamina, &mut client, &detail.main, false);
    client.wait_event(&detail.activity, |event| matches!(event, lamina_activity_v1::Event::Finished));
    assert_eq!(client.activity_state(&list), State::Resumed);
    lamina.screenshot().assert_pixel(5, 5, RED);
    go_back(&lamina, &mut client, &list.main, false);
    go_back(&lamina, &mut client, &home.main, false);
    client.command(&lamina, "close");
    assert_eq!(lamina.shown_titles(), ["home"]);
}

#[test]
fn back_closes_a_menu_then_the_keyboard_then_a_dialog_and_then_is_a_key() {
    const KEY_F2: u32 = 60;
    let lamina = Lamina::with_config("[windowing]\nback-key = \"F2\"");
    let mut client = lamina.client();
    let (seat, touch) = (client.bind::<WlSeat>(), client.touchscreen());
    let keys = seat.get_keyboard(&client.qh, ());
    let main = client.toplevel("main", RED);
    let dialog = client.new_toplevel("dialog");
    dialog.toplevel.set_parent(Some(&main.toplevel));
    client.draw_toplevel(&dialog, GREEN);
    let _keyboard = lamina.spawn("wvkbd-mobintl -L 100 -H 100");
    let keyboard_shows = || lamina.windows().iter().any(|w| w.window_type == T::INPUT_METHOD && w.visible);
    lamina.wait_for("the keyboard", keyboard_shows);
    client.command(&lamina, "input tap 400 260");
    let serial = client.wait_event(&touch, |event| match event {
        wl_touch::Event::Down { serial, .. } => Some(*serial),
        _ => None,
    });
    let positioner = client.positioner(Rect::new(5, 5, 50, 50));
    let menu = client.new_popup(Some(&dialog.xdg), &positioner);
    menu.popup.grab(&seat, serial);
    client.draw_popup(&menu, BLUE);

    let mut steps_taken = || {
        client.command(&lamina, "back");
        let closed = client.events(&dialog.toplevel).iter().any(|event| matches!(event, xdg_toplevel::Event::Close));
        let dismissed = client.events(&menu.popup).iter().any(|event| matches!(event, xdg_popup::Event::PopupDone));
        [dismissed, !keyboard_shows(), closed]
    };
    assert_eq!(steps_taken(), [true, false, false]);
    assert_eq!(steps_taken(), [true, true, false]);
    assert_eq!(steps_taken(), [true, true, true]);
    menu.popup.destroy();
    dialog.toplevel.destroy();
    assert!(!client.events(&keys).iter().any(|event| matches!(event, wl_keyboard::Event::Key { .. })));
    client.command(&lamina, "back");
    client.wait_event(&keys, |event| matches!(event, wl_keyboard::Event::Key { key: KEY_F2, .. }));
}

#[test]
fn tasks_switch_in_most_recent_order_and_home_stays_below() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    for (name, color) in [("a", RED), ("b", GREEN), ("c", BLUE)] {
        client.toplevel(name, color);
    }
    client.home(WHITE);
    for (command, front, color) in [
        ("input key Alt+Tab", "b", GREEN),
        ("next-task", "c", BLUE),
        ("previous-task", "a", RED),
        ("input key Super+h", "home", WHITE),
        ("next-task", "a", RED),
        ("minimize", "home", WHITE),
    ] {
        client.command(&lamina, command);
        assert_eq!(
            (lamina.shown_titles(), lamina.focused_title()),
            (vec![front.to_owned()], front.into()),
            "{command}"
        );
        lamina.screenshot().assert_pixel(5, 5, color);
    }
}

#[test]
fn an_activity_shows_once_all_its_windows_have_drawn() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let below = client.app("below", RED);
    let token = Some(client.activity("app").1);
    let late = client.try_native(T::DRAWN_APPLICATION, |window| {
        window.set_token(token.clone());
        window.set_size(50, 50);
    });
    client.show("main", T::BASE_APPLICATION, GREEN, |window| window.set_token(token));
    assert_eq!(lamina.titled("main").draw_state, "ready-to-show");
    assert_eq!(client.activity_state(&below), State::Paused);
    assert_eq!(lamina.screenshot().count(RED), 800 * 600);

    client.draw_native(&late.unwrap(), BLUE);
    let screenshot = lamina.screenshot();
    assert_eq!([screenshot.pixel(5, 5), screenshot.pixel(400, 300)], [GREEN, BLUE]);
    assert_eq!(client.activity_state(&below), State::Stopped);
}

#[test]
fn a_translucent_activity_leaves_the_one_below_paused() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let below = client.app("below", RED);
    let activity = client.try_activity(Some(&below), None, ActivityFlags::Translucent).unwrap();
    client.app_in(activity, "sheet", 0x8000_0080, |_| {});
    assert_eq!(client.activity_state(&below), State::Paused);
    lamina.screenshot().assert_pixel(5, 5, 0x7f0080);
}

#[test]
fn only_the_app_in_use_can_pass_the_focus_on() {
    let lamina = Lamina::start();
    let (mut background, mut front) = (lamina.client(), lamina.client());
    let window = background.toplevel("background", RED);
    let stale = activation_token(&mut background);
    front.toplevel("front", GREEN);
    let own = activation_token(&mut background);
    let given = activation_token(&mut front);
    let mut activate = |token: &str| {
        background.bind::<XdgActivationV1>().activate(token.to_owned(), &window.surface);
        background.roundtrip();
        lamina.focused_title()
    };
    assert_eq!([activate(&stale), activate(&own), activate("guess")], ["front"; 3]);
    assert_eq!(activate(&given), "background");
    lamina.msg("next-task");
    assert_eq!(activate(&given), "front", "a token works once");
}

#[test]
fn an_app_that_will_not_shrink_is_scaled_to_fit_with_its_input() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let touch = client.touchscreen();
    let app = client.toplevel("wide", RED);
    client.paint(&app.surface, 1600, 600, RED);
    assert_eq!(lamina.titled("wide").scale, 0.5);
    let screenshot = lamina.screenshot();
    assert_eq!([149, 150, 449, 450].map(|y| screenshot.pixel(799, y)), [BLACK, RED, RED, BLACK]);
    assert_eq!(client.tap_at(&lamina, &touch, 700, 200), [(1400, 100)]);
    assert_eq!(client.tap_at(&lamina, &touch, 700, 100), []);
}
