//! Focus, sizes, states and the pointer.

use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ConfigureWindowAux, EventMask, GrabMode, GrabStatus, InputFocus};
use x11rb::{CURRENT_TIME, NONE};

use super::*;

fn key_window(client: &XClient) -> u32 {
    client.wait_event(|event| if let Event::KeyPress(it) = event { Some(it.event) } else { None })
}

#[test]
fn keys_and_clicks_go_to_the_window_in_front() {
    let lamina = Lamina::start();
    let (one, other) = (XClient::new(&lamina), XClient::new(&lamina));
    let ((first, shown), (second, _)) = (one.app(&lamina, "first", RED), other.app(&lamina, "second", GREEN));
    one.x.set_input_focus(InputFocus::NONE, first, CURRENT_TIME).unwrap();
    one.roundtrip();
    lamina.wait_for("the focus to be taken back", || one.focus() == second);
    lamina.keys("a");
    assert_eq!(key_window(&other), second);

    lamina.msg(&format!("focus {}", shown.id));
    lamina.wait_for("X to follow", || {
        one.focus() == first && one.x.query_tree(one.root).unwrap().reply().unwrap().children.last() == Some(&first)
    });
    lamina.msg("input click 30 40");
    assert_eq!(one.wait_press(), (first, 30, 40));
    let mut wayland = lamina.client();
    let _front = wayland.toplevel("front", BLUE);
    lamina.wait_for("X to have no focus", || one.focus() == NONE);
}

#[test]
fn size_hints_and_requests_hold_in_freeform() {
    let lamina = Lamina::with_config(FREEFORM);
    let client = XClient::new(&lamina);
    let window = client.create("app", Rect::new(40, 90, 300, 200), RED, false);
    // A position from the user, a least and a most size, and steps of 50 by 20.
    client.set_words(window, "WM_NORMAL_HINTS", &[1 | 16 | 32 | 64, 0, 0, 0, 0, 200, 100, 600, 400, 50, 20]);
    client.map(window);
    let app = lamina.shown_titled("app");
    let has_frame = |frame: Rect| {
        lamina.wait_for(&format!("{frame:?}"), || {
            client.geometry(window) == frame && lamina.screenshot().patch_of(RED) == Some(frame)
        });
    };
    has_frame(Rect::new(40, 90, 300, 200));
    for (asked, width, height) in [("420 230", 400, 220), ("100 100", 200, 100), ("750 500", 600, 400)] {
        lamina.msg(&format!("resize {asked} {}", app.id));
        has_frame(Rect::new(40, 90, width, height));
    }
    client.x.configure_window(window, &ConfigureWindowAux::new().x(-500).y(100).width(250).height(120)).unwrap();
    has_frame(Rect::new(0, 100, 250, 120));
}

#[test]
fn a_window_of_one_size_is_centred_and_still_goes_fullscreen() {
    let lamina = Lamina::start();
    let client = XClient::new(&lamina);
    let window = client.create("game", Rect::new(0, 0, 400, 300), RED, false);
    client.set_words(window, "WM_NORMAL_HINTS", &[16 | 32, 0, 0, 0, 0, 400, 300, 400, 300]);
    client.map(window);
    let centred = Rect::new(200, 150, 400, 300);
    lamina.wait_for("it to be centred", || {
        lamina.screenshot().patch_of(RED) == Some(centred) && client.geometry(window) == centred
    });
    lamina.msg("input click 210 170");
    assert_eq!(client.wait_press(), (window, 10, 20));
    client.ask(window, "_NET_WM_STATE", [1, client.atom("_NET_WM_STATE_FULLSCREEN"), 0, 0, 0]);
    lamina.wait_for_pixels(&[(0, 0, RED), (799, 599, RED)]);
}

#[test]
fn states_change_at_either_sides_request_and_the_window_returns_to_its_place() {
    let lamina = Lamina::with_config(FREEFORM);
    let client = XClient::new(&lamina);
    let (window, app) = client.app(&lamina, "app", RED);
    for (state, command) in [("_NET_WM_STATE_FULLSCREEN", "fullscreen"), ("_NET_WM_STATE_MAXIMIZED_VERT", "maximize")] {
        client.ask(window, "_NET_WM_STATE", [2, client.atom(state), 0, 0, 0]);
        lamina.wait_for_pixel(799, 599, RED);
        assert!(client.has_state(window, state));
        lamina.msg(command);
        lamina.wait_for("it to return", || lamina.screenshot().patch_of(RED) == Some(app.frame));
        assert!(!client.has_state(window, state) && client.geometry(window) == app.frame);
    }
    client.ask(window, "WM_CHANGE_STATE", [3, 0, 0, 0, 0]);
    lamina.wait_for("it to be minimised", || client.has_state(window, "_NET_WM_STATE_HIDDEN"));
    assert_eq!(lamina.screenshot().count(RED), 0);
    client.ask(window, "_NET_ACTIVE_WINDOW", [2, 0, 0, 0, 0]);
    lamina.wait_for("it to be back", || client.focus() == window && !client.has_state(window, "_NET_WM_STATE_HIDDEN"));
}

#[test]
fn a_window_with_its_own_title_bar_is_dragged_by_it() {
    let lamina = Lamina::with_config(FREEFORM);
    let client = XClient::new(&lamina);
    let (window, WindowReport { frame, .. }) = client.app(&lamina, "app", RED);
    lamina.msg(&format!("input move {} {}", frame.x + 5, frame.y + 5));
    lamina.msg("input press left");
    client.wait_press();
    client.ask(window, "_NET_WM_MOVERESIZE", [0, 0, 8, 1, 1]);
    let mut by = 0;
    lamina.wait_for("it to follow", || {
        by += 1;
        lamina.msg(&format!("input move {} {}", frame.x + 5 + by, frame.y + 5));
        client.geometry(window).x > frame.x + 20
    });
}

#[test]
fn closing_asks_a_client_that_can_be_asked_and_disconnects_another() {
    let lamina = Lamina::start();
    let client = XClient::new(&lamina);
    let (window, _) = client.app(&lamina, "polite", RED);
    client.set_atoms(window, "WM_PROTOCOLS", &["WM_DELETE_WINDOW"]);
    client.set_text(window, "WM_NAME", b"ready");
    lamina.shown_titled("ready");
    lamina.msg("close");
    client.wait_protocol("WM_DELETE_WINDOW");
    client.app(&lamina, "blunt", GREEN);
    lamina.msg("close");
    client.wait_until_disconnected();
}

#[test]
fn one_that_leaves_a_ping_unanswered_is_not_responding() {
    let lamina = Lamina::start();
    let client = XClient::new(&lamina);
    let window = client.create("app", Rect::new(0, 0, 9, 9), RED, false);
    client.set_atoms(window, "WM_PROTOCOLS", &["_NET_WM_PING"]);
    client.map(window);
    lamina.focused_app("app");
    lamina.keys("a");
    let ping = client.wait_protocol("_NET_WM_PING");
    lamina.wait_for_window(|window| !window.responding);
    client.ask(client.root, "WM_PROTOCOLS", ping);
    lamina.wait_for_window(|window| window.responding);
}

#[test]
fn a_grab_keeps_the_pointer_in_the_window_until_that_loses_the_focus() {
    let lamina = Lamina::with_config(FREEFORM);
    let client = XClient::new(&lamina);
    let (window, WindowReport { frame, id, .. }) = client.app(&lamina, "game", RED);
    lamina.msg(&format!("input click {} {}", frame.x + 5, frame.y + 5));
    client.wait_press();
    let mode = GrabMode::ASYNC;
    let grab = client.x.grab_pointer(true, window, EventMask::BUTTON_PRESS, mode, mode, window, NONE, CURRENT_TIME);
    assert_eq!(grab.unwrap().reply().unwrap().status, GrabStatus::SUCCESS);
    let last_column = lamina.wait_for("the pointer to be held", || {
        lamina.msg(&format!("input move {} {}", frame.x + 5, frame.y + 5));
        lamina.msg(&format!("input move 799 {}", frame.y + 5));
        Some(client.x.query_pointer(window).unwrap().reply().unwrap().win_x).filter(|x| *x > 5)
    });
    assert_eq!(last_column, 299);

    let mut wayland = lamina.client();
    let _other = wayland.toplevel("other", BLUE);
    let other = lamina.focused_app("other");
    lamina.msg(&format!("move 0 300 {}", other.id));
    lamina.msg("input click 5 305");
    assert!(lamina.dump().focus == Some(other.id) && other.id != id);
}

#[test]
fn input_finds_its_place_on_scaled_displays_and_left_of_the_origin() {
    for x_scale in [1, 2] {
        let displays = "[[display]]\nname = 'HEADLESS-1'\nposition = [0, 0]\n\
            [[display]]\nname = 'HEADLESS-2'\nscale = 2\nposition = [-400, 0]";
        let config = format!("{displays}\n[xwayland]\nscale = {x_scale}");
        let lamina = Lamina::builder().output("800x600").output("800x600").config(&config).start();
        let client = XClient::new(&lamina);
        let (window, _) = client.app(&lamina, "app", RED);
        assert_eq!(client.geometry(window), Rect::new(400 * x_scale, 0, 800 * x_scale, 600 * x_scale));
        lamina.msg("move-to-display HEADLESS-2");
        lamina.wait_for("it to move", || client.geometry(window) == Rect::new(0, 0, 400 * x_scale, 300 * x_scale));
        // One of X's pixels.
        let dot = client.create("dot", Rect::new(100, 100, 1, 1), GREEN, false);
        client.x.reparent_window(dot, window, 100, 100).unwrap();
        client.map(dot);
        lamina.wait_for("it to be drawn", || {
            let shot = lamina.screenshot_of("HEADLESS-2");
            shot.pixel(799, 599) == RED && shot.pixel(200 / x_scale, 200 / x_scale) != RED
        });
        assert!(x_scale == 1 || lamina.screenshot_of("HEADLESS-2").count(GREEN) == 1, "it is not sharp");
        for how in ["click", "tap"] {
            lamina.msg(&format!("input --display HEADLESS-2 {how} 300 200"));
            // Xwayland passes a touch through a coarser scale.
            let (pressed, x, y) = client.wait_press();
            assert!(pressed == window && x.abs_diff(300 * x_scale as i16).max(y.abs_diff(200 * x_scale as i16)) <= 1);
        }
    }
}

#[test]
fn the_shell_shows_a_windows_icon_and_its_bell_is_heard() {
    let lamina = Lamina::with_config("[shell]");
    let (events, client) = (lamina.events(), XClient::new(&lamina));
    let (window, shown) = client.app(&lamina, "app", RED);
    let picture =
        |side: u32, color: u32| [vec![side, side], vec![0xff00_0000 | color; (side * side) as usize]].concat();
    // The last is cut short.
    let icons = [picture(16, BLUE), picture(100, GREEN), vec![4000, 4000, YELLOW]];
    client.set_words(window, "_NET_WM_ICON", &icons.concat());
    lamina.wait_for("the icon in the status bar", || lamina.screenshot().count(GREEN) >= 16 * 16);

    client.x.bell(0).unwrap();
    client.roundtrip();
    lamina.wait_for("the bell", || events.so_far().iter().any(|it| it["event"] == "bell" && it["id"] == shown.id.0));
}
