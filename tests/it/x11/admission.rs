//! What X windows are taken for, and that being one is no way round a permission.

use lamina::wm::Flags;

use super::*;
use crate::policy::support::grant_to_tests;

const PATCH: Rect = Rect::new(100, 100, 200, 100);

#[test]
fn apps_dialogs_and_menus_get_their_types_and_rules_apply() {
    let lamina = Lamina::with_config("[[rule]]\napp-id = 'app-class'\nflags = ['keep-screen-on']");
    let client = XClient::new(&lamina);
    let (main, app) = client.app(&lamina, "app", RED);
    assert_eq!((app.window_type, app.app_id.as_str()), (WindowType::BASE_APPLICATION, "app-class"));
    assert!(app.flags.contains(Flags::KEEP_SCREEN_ON) && app.pid as u32 == std::process::id());

    let dialog = client.create("dialog", PATCH, GREEN, false);
    client.set_words(dialog, "WM_TRANSIENT_FOR", &[main]);
    client.map(dialog);
    let shown = lamina.shown_titled("dialog");
    assert_eq!(
        (shown.window_type, shown.token, shown.frame),
        (WindowType::APPLICATION, app.token, Rect::new(300, 250, 200, 100))
    );
    lamina.wait_for("X to know its place", || client.geometry(dialog) == shown.frame);

    let tip = client.map(client.create("tip", Rect::new(320, 260, 50, 20), BLUE, true));
    let tip_shown = lamina.wait_for_window(|window| window.parent == Some(shown.id));
    assert_eq!((tip_shown.window_type, tip_shown.frame), (WindowType::APPLICATION_PANEL, client.geometry(tip)));
    lamina.wait_for_pixels(&[(310, 255, GREEN), (330, 270, BLUE)]);

    client.set_text(main, "WM_NAME", b"caf\xe9");
    lamina.shown_titled("café");
    client.x.destroy_window(dialog).unwrap();
    client.roundtrip();
    lamina.wait_for_pixels(&[(310, 255, RED), (330, 270, RED)]);
}

#[test]
fn a_window_that_places_itself_over_other_apps_needs_the_permission() {
    let lamina = Lamina::with_config(STRICT);
    let mut wayland = lamina.client();
    let _app = wayland.toplevel("app", BLUE);
    let client = XClient::new(&lamina);
    client.map(client.create("refused", PATCH, RED, true));
    lamina
        .wait_for("the refusal", || lamina.dump().refusals.iter().any(|it| it.reason.contains("system-alert-window")));
    lamina.screenshot().assert_pixel(150, 150, BLUE);

    lamina.reconfigure(&(STRICT.to_owned() + &grant_to_tests("system-alert-window")));
    client.map(client.create("granted", PATCH, GREEN, true));
    let overlay = lamina.wait_for_window(|window| window.window_type == WindowType::APPLICATION_OVERLAY);
    assert_eq!(overlay.frame, PATCH);
    lamina.wait_for_pixel(150, 150, GREEN);
}

#[test]
fn a_client_cannot_hang_a_window_on_another_x_app() {
    let lamina = Lamina::with_config(STRICT);
    let _xterm = lamina.spawn_x("xterm -bg blue -e cat");
    lamina.focused_app("XTerm");
    let client = XClient::new(&lamina);
    let victim = lamina.wait_for("xterm's window", || Some(client.focus()).filter(|window| *window > 1));
    let menu = client.create("menu", PATCH, RED, true);
    client.set_words(menu, "WM_TRANSIENT_FOR", &[victim]);
    client.map(menu);
    lamina.wait_for("the refusal", || !lamina.dump().refusals.is_empty());
    lamina.wait_for_pixel(150, 150, BLUE);
}

#[test]
fn a_menu_of_an_app_in_the_background_does_not_show_and_the_app_cannot_raise_itself() {
    let lamina = Lamina::with_config(STRICT);
    let client = XClient::new(&lamina);
    let (window, app) = client.app(&lamina, "app", RED);
    let _foot = lamina.spawn("foot -o colors.background=0000ff cat");
    let front = lamina.focused_app("foot");
    lamina.keys("a");
    for source in [1, 2] {
        client.ask(window, "_NET_ACTIVE_WINDOW", [source, 0, 0, 0, 0]);
    }
    client.map(client.create("menu", PATCH, GREEN, true));
    assert!(!lamina.wait_for_drawn_window(|window| window.parent == Some(app.id)).visible);
    assert_eq!(lamina.dump().focus, Some(front.id));
    lamina.wait_for_pixel(150, 150, BLUE);
}

#[test]
fn nothing_shows_over_the_lock_or_hears_its_keys() {
    let lamina = Lamina::start();
    let client = XClient::new(&lamina);
    let mut locker = lamina.client();
    let _lock = locker.lock(BLUE);
    client.map(client.create("overlay", Rect::new(0, 0, 800, 600), RED, true));
    let app = client.create("app", PATCH, GREEN, false);
    client.set_atoms(app, "_NET_WM_STATE", &["_NET_WM_STATE_FULLSCREEN", "_NET_WM_STATE_ABOVE"]);
    client.map(app);
    for kind in [WindowType::APPLICATION_OVERLAY, WindowType::BASE_APPLICATION] {
        assert!(!lamina.wait_for_drawn_window(|window| window.window_type == kind).visible);
    }
    assert_eq!((lamina.screenshot().count(BLUE), client.focus()), (800 * 600, x11rb::NONE));
}

#[test]
fn a_kiosk_shows_its_own_x_app_and_no_other() {
    let lamina =
        Lamina::with_config("[xwayland]\nenabled = true\n[kiosk]\ncommand = ['xterm', '-bg', 'blue', '-e', 'cat']");
    lamina.focused_app("XTerm");
    let stranger = XClient::new(&lamina);
    stranger.map(stranger.create("stranger", PATCH, RED, false));
    stranger.wait_until_disconnected();
    assert_eq!(lamina.wait_for_pixel(400, 300, BLUE).count(RED), 0);
}

#[test]
fn a_clients_word_on_which_surface_is_its_own_is_not_taken() {
    let lamina = Lamina::with_config(FREEFORM);
    let client = XClient::new(&lamina);
    let (window, _) = client.app(&lamina, "app", RED);
    (1..100).for_each(|id| client.ask(window, "WL_SURFACE_ID", [id, 0, 0, 0, 0]));
    client.ask(window, "_NET_WM_STATE", [1, client.atom("_NET_WM_STATE_FULLSCREEN"), 0, 0, 0]);
    lamina.wait_for_pixels(&[(0, 0, RED), (799, 599, RED)]);
}

#[test]
fn a_session_ends_with_its_process() {
    let lamina = Lamina::start();
    let mut xterm = lamina.spawn_x("xterm -e cat");
    let session = lamina.focused_app("XTerm").session;
    xterm.kill();
    lamina.wait_for("the session to end", || lamina.dump().sessions.iter().all(|it| it.id != session));
}
