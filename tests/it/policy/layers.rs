//! Toasts, the wallpaper and dimming.

use WindowType as T;
use wayland_protocols::xdg::dialog::v1::client::xdg_wm_dialog_v1::XdgWmDialogV1;

use super::support::*;

#[test]
fn text_toasts_show_one_at_a_time_and_let_touches_through() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let touch = client.touchscreen();
    client.app("app", RED);
    let events = lamina.events();
    for text in ["first", "second"] {
        client.bind::<LaminaWmV1>().show_toast(text.to_owned(), 0);
    }
    assert_eq!(client.tap_at(&lamina, &touch, 400, 535), [(400, 535)]);
    let story = lamina.wait_for("both to have gone", || {
        Some(events.so_far()).filter(|lines| lines.iter().filter(|line| line["event"] == "window-removed").count() == 2)
    });
    let told = |line: &serde_json::Value| match line["event"].as_str() {
        Some("window-added") => line["window"]["title"].as_str().map(str::to_owned),
        Some("window-removed") => Some("gone".to_owned()),
        _ => None,
    };
    assert_eq!(story.iter().filter_map(told).collect::<Vec<_>>(), ["first", "gone", "second", "gone"]);

    lamina.wait_for("a toast in the pixels", || {
        lamina.msg("toast --long 'Saved to the gallery'");
        let screenshot = lamina.screenshot();
        screenshot.pixel(400, 548) != RED && screenshot.pixel(400, 556) == RED
    });
}

#[test]
fn an_app_in_the_background_has_one_toast_window_and_it_runs_out() {
    let lamina = Lamina::with_config(STRICT);
    let mut client = lamina.client();
    let [first, second] = [(); 2].map(|()| {
        let surface = client.surface();
        let window = client.bind::<LaminaWmV1>().get_window(&surface, &client.qh, ());
        window.set_type(T::TOAST.0);
        window.set_hide_timeout(500);
        window.add();
        NativeWindow { surface, window, handle: String::new() }
    });
    use lamina::protocol::client::lamina_window_v1::Event::Refused;
    client.wait_event(&second.window, |event| matches!(event, Refused { code: -5, .. }));
    assert_eq!(client.wait_removed(&first), "the toast's time is up");
    assert_eq!(client.result_of(T::TOAST, |_| {}), Ok(()));
}

#[test]
fn the_wallpaper_shows_behind_its_target_in_place_of_other_tasks() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let _wallpaper = lamina.spawn("swaybg --color '#0000ff'");
    lamina.wait_for_pixel(5, 5, BLUE);
    client.app("opaque", RED);
    assert_eq!((lamina.screenshot().count(BLUE), lamina.display_report(FIRST).wallpaper_target), (0, None));
    client.app_with("launcher", 0x8000_8000, Flags::SHOW_WALLPAPER);
    assert_eq!(lamina.display_report(FIRST).wallpaper_target, Some(lamina.titled("launcher").id));
    lamina.screenshot().assert_pixel(5, 5, 0x00807f);
}

#[test]
fn only_the_topmost_request_dims() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.app("app", WHITE);
    let mut dimming = |x, amount| {
        client.show("dialog", T::SYSTEM_DIALOG, RED, |window| {
            set_rect(window, Rect::new(x, 0, 50, 50));
            set_flags(window, Flags::DIM_BEHIND);
            window.set_dim_amount(amount);
        })
    };
    let (_, top) = (dimming(0, 750_000), dimming(100, 500_000));
    let screenshot = lamina.screenshot();
    [(5, 0x800000), (75, 0x808080), (105, RED)].into_iter().for_each(|(x, color)| screenshot.assert_pixel(x, 5, color));
    top.window.remove();
    client.roundtrip();
    lamina.screenshot().assert_pixel(75, 5, 0x404040);
}

#[test]
fn a_modal_dialog_dims_only_its_own_half_of_a_split() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let [right, left] = ["right", "left"].map(|name| client.toplevel(name, WHITE));
    lamina.msg("mode split-primary");
    [&left, &right].into_iter().for_each(|half| client.draw_toplevel(half, WHITE));
    let dialog = client.new_toplevel("dialog");
    dialog.toplevel.set_parent(Some(&left.toplevel));
    client.bind::<XdgWmDialogV1>().get_xdg_dialog(&dialog.toplevel, &client.qh, ()).set_modal();
    client.draw_toplevel(&dialog, RED);
    let screenshot = lamina.screenshot();
    [(5, 0x999999), (197, RED), (600, WHITE)].into_iter().for_each(|(x, color)| screenshot.assert_pixel(x, 300, color));
}

#[test]
fn a_window_can_hide_other_apps_overlays_but_not_the_systems() {
    let grants = format!(
        "[permissions]\nmode = \"strict\"\n\
         [[grant]]\nexe = {BINARY:?}\npermissions = [\"system-alert-window\"]\n\
         [[grant]]\nexe = {:?}\npermissions = [\"hide-overlay-windows\", \"internal-system-window\"]\n",
        std::env::current_exe().unwrap()
    );
    let lamina = Lamina::with_config(&grants);
    let _overlay = lamina.window("--type application-overlay --size 100x100 --gravity top,left --color '#ff0000'");
    let mut client = lamina.client();
    client.native(WindowType::APPLICATION_OVERLAY, GREEN, |window| window.set_size(100, 100));
    let (_activity, token) = client.activity("bank");
    let bank = client.native(WindowType::BASE_APPLICATION, BLUE, |window| window.set_token(Some(token)));
    lamina.wait_for_pixel(50, 50, RED);

    for (flags, corner) in [(Flags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS, BLUE), (Flags::empty(), RED)] {
        let (flags, private_flags) = flags.to_words();
        bank.window.set_flags(flags, private_flags);
        bank.window.update();
        client.roundtrip();
        lamina.wait_for_pixel(50, 50, corner).assert_pixel(400, 300, GREEN);
    }
}
