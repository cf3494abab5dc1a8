//! The recent apps.

use lamina::wm::Flags;
use wayland_protocols::xdg::shell::client::xdg_toplevel;

use super::*;

/// Red, then blue in front, with recents open. Returns the red window and its thumbnail.
fn two_apps(lamina: &Lamina, client: &mut Client) -> (Toplevel, Rect) {
    let red = client.toplevel("red", RED);
    in_front(lamina, "red");
    client.toplevel("blue", BLUE);
    in_front(lamina, "blue");
    open_recents(lamina);
    (red, find(lamina, RED))
}

fn wait_for_close(client: &mut Client, window: &Toplevel) {
    client.wait_event(&window.toplevel, |event| matches!(event, xdg_toplevel::Event::Close));
}

#[test]
fn a_secure_app_has_no_thumbnail() {
    let lamina = start_in(Home::default(), "[shell]\n[[rule]]\napp-id = \"blue\"\nflags = [\"secure\"]");
    let mut client = lamina.client();
    two_apps(&lamina, &mut client);
    assert!(lamina.windows().iter().any(|window| window.app_id == "blue" && window.flags.contains(Flags::SECURE)));
    assert_eq!(lamina.screenshot().count(BLUE), 0);
}

#[test]
fn a_long_press_pins_an_app() {
    let lamina = start();
    let mut client = lamina.client();
    let (_, thumbnail) = two_apps(&lamina, &mut client);
    lamina.msg(&format!("input down 0 {} {}", thumbnail.x + 20, thumbnail.y + 20));
    gone(&lamina, WindowType::SYSTEM_DIALOG);
    assert!(lamina.msg("dump").contains("pinned"));
}

#[test]
fn the_split_button_puts_two_apps_side_by_side() {
    let lamina = start();
    let mut client = lamina.client();
    let (_, thumbnail) = two_apps(&lamina, &mut client);
    tap(&lamina, Point::new(thumbnail.right() - 60, thumbnail.y - 22));
    gone(&lamina, WindowType::SYSTEM_DIALOG);
    let half = |app_id| lamina.wait_for_window(|window| window.app_id == app_id && window.frame.width <= 400);
    assert!(half("red").frame.right() <= half("blue").frame.x);
}

#[test]
fn the_close_button_closes_one_app_and_recents_stays() {
    let lamina = start();
    let mut client = lamina.client();
    let (red, thumbnail) = two_apps(&lamina, &mut client);
    tap(&lamina, Point::new(thumbnail.right() - 20, thumbnail.y - 22));
    wait_for_close(&mut client, &red);
    red.toplevel.destroy();
    client.roundtrip();
    lamina.wait_for("its card to go", || lamina.screenshot().count(RED) == 0);
    shown(&lamina, WindowType::SYSTEM_DIALOG);

    press(&lamina, Button::Back);
    gone(&lamina, WindowType::SYSTEM_DIALOG);
    in_front(&lamina, "blue");
}

#[test]
fn a_sideways_swipe_closes_an_app() {
    let lamina = start();
    let mut client = lamina.client();
    let (red, thumbnail) = two_apps(&lamina, &mut client);
    let from = middle(thumbnail);
    lamina.msg(&format!("input swipe {} {} {} {}", from.x, from.y, from.x - 250, from.y));
    wait_for_close(&mut client, &red);
}

#[test]
fn keys_pick_an_app_and_home_closes_recents() {
    let lamina = start();
    let mut client = lamina.client();
    two_apps(&lamina, &mut client);
    for key in ["Right", "Right", "Return"] {
        lamina.msg(&format!("input key {key}"));
    }
    in_front(&lamina, "red");

    open_recents(&lamina);
    press(&lamina, Button::Home);
    gone(&lamina, WindowType::SYSTEM_DIALOG);
    wait_for_home(&lamina);
}

#[test]
fn hostile_titles_are_only_text() {
    let lamina = start();
    let shell = shown(&lamina, WindowType::STATUS_BAR).pid;
    let mut client = lamina.client();
    let window = client.toplevel("/dev/zero", RED);
    let title = "\x1b[2J<b>\n\u{202e}abc\u{2029}שלום\u{85}日本語\u{2067}\u{301}".repeat(60);
    window.toplevel.set_title(title);
    client.roundtrip();
    lamina.wait_for_window(|window| window.title.contains("<b>"));
    open_recents(&lamina);
    lamina.wait_for("a thumbnail", || find(&lamina, RED).width < 700);
    let bar = shown(&lamina, WindowType::STATUS_BAR);
    assert_eq!((bar.pid, bar.frame.height), (shell, 32));
}
