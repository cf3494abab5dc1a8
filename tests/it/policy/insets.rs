//! Bars, the cutout and fullscreen.

use WindowType as T;
use lamina::protocol::client::lamina_window_v1::{Event, InsetType, Side};
use wayland_client::WEnum;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::Anchor;

use super::support::*;

fn start_part(client: &mut Client, name: &str) {
    let across = Anchor::Left | Anchor::Right;
    let (anchor, width, height) = match name {
        "top" => (across | Anchor::Top, 0, 30),
        "bottom" => (across | Anchor::Bottom, 0, 50),
        "osk" => (across | Anchor::Bottom, 0, 200),
        _ => return drop(client.toplevel(name, RED)),
    };
    client.layer(Layer::Top, name, BLUE, |layer| {
        layer.set_anchor(anchor);
        layer.set_size(width, height);
        layer.set_exclusive_zone(height as i32);
    });
}

#[test]
fn the_layout_is_the_same_in_any_start_order() {
    let lamina = Lamina::start();
    let expected = [
        ("top", Rect::new(0, 0, 800, 30)),
        ("app", Rect::new(0, 30, 800, 320)),
        ("osk", Rect::new(0, 350, 800, 200)),
        ("bottom", Rect::new(0, 550, 800, 50)),
    ];
    for permutation in 0..24 {
        let mut left = expected.map(|(name, _)| name).to_vec();
        let order = [permutation / 6, permutation % 6 / 2, permutation % 2, 0].map(|place| left.remove(place));
        let mut client = lamina.client();
        order.iter().for_each(|name| start_part(&mut client, name));
        let mut windows = lamina.windows();
        windows.sort_by_key(|window| window.frame.y);
        let found: Vec<_> = windows.iter().map(|window| (window.app_id.as_str(), window.frame)).collect();
        assert_eq!(found, expected, "{order:?}");
        drop(client);
        lamina.wait_for("the windows to go", || lamina.windows().is_empty());
    }
}

#[test]
fn a_terminal_makes_room_for_a_bar_and_takes_it_back() {
    let lamina = Lamina::start();
    let _terminal = lamina.start_foot("app", RED);
    let bar = lamina.window("--type navigation-bar --size 60xmatch --gravity left --color '#ffff00'");
    assert_eq!(lamina.titled("app").frame, Rect::new(60, 0, 740, 600));
    let screenshot = lamina.wait_for_pixel(60, 599, RED);
    assert_eq!([screenshot.pixel(59, 300), screenshot.pixel(60, 300)], [YELLOW, RED]);
    drop(bar);
    lamina.wait_for("the whole screen", || [0, 799].map(|x| lamina.screenshot().pixel(x, 300)) == [RED; 2]);
}

#[test]
fn a_window_under_the_bars_is_told_what_covers_it() {
    let lamina = Lamina::with_config("[[display]]\nname = \"*\"\ncutout = { top = 20 }");
    let mut client = lamina.client();
    client.app("plain", RED);
    assert_eq!(lamina.titled("plain").frame, Rect::new(0, 20, 800, 580));
    client.bars();
    assert_eq!([lamina.titled("status").frame.y, lamina.titled("plain").frame.y], [0, 30]);

    let activity = client.activity("app");
    let app = client.app_in(activity, "edge-to-edge", GREEN, |window| {
        window.set_fit_insets(InsetType::empty(), Side::all(), 0);
        window.set_cutout_mode(3);
    });
    assert_eq!(lamina.titled("edge-to-edge").frame, SCREEN);
    let told = client.take_events(&app.main.window).into_iter().filter_map(|event| match event {
        Event::Insets { inset_type: WEnum::Value(kind), top, bottom, .. } => Some((kind, top, bottom)),
        _ => None,
    });
    let expected = [(InsetType::StatusBars, 30, 0), (InsetType::NavigationBars, 0, 50), (InsetType::Cutout, 20, 0)];
    assert_eq!(told.collect::<Vec<_>>(), expected);
}

#[test]
fn a_bar_may_reserve_less_than_it_covers() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.app("app", RED);
    client.show("shade", T::STATUS_BAR, WHITE, |window| {
        set_rect(window, Rect::new(0, 0, 800, 300));
        window.set_provided_insets(Side::Top, 25);
    });
    assert_eq!(lamina.titled("app").frame.y, 25);
    let second = client.result_of(T::STATUS_BAR_ADDITIONAL, |window| window.set_provided_insets(Side::Top, 10));
    assert_eq!(second, Err(AddError::MultipleSingleton));
}

#[test]
fn fullscreen_hides_the_bars_and_a_swipe_shows_them_briefly() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.bars();
    client.app("other", GREEN);
    let _terminal = lamina.start_foot("app", RED);
    lamina.msg("input key Super+f");
    lamina.wait_for_pixel(400, 595, RED).assert_pixel(400, 5, RED);

    lamina.wait_for("a swipe to show the bars", || {
        lamina.msg("input swipe 400 1 400 200");
        lamina.screenshot().pixel(400, 5) == WHITE
    });
    assert_eq!(lamina.titled("app").frame, SCREEN);
    lamina.wait_for_pixel(400, 5, RED);

    lamina.msg("next-task");
    assert_eq!(lamina.shown_titles(), ["navigation", "status", "other"]);
    assert_eq!([lamina.titled("other").frame, lamina.titled("app").frame], [BETWEEN_BARS, SCREEN]);
}
