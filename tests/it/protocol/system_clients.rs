//! Standard system clients, unmodified, as typed windows.

use std::fs;

use WindowType as T;
use rustix::process::Signal;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::Anchor;

use crate::policy::support::*;

const NOTIFY: &str = "
    mako --background-color '#0000ff' &
    name=org.freedesktop.Notifications
    gdbus wait --session $name
    gdbus call -e -d $name -o /org/freedesktop/Notifications -m $name.Notify test 0 '' Title Body [] {} 0
    wait";

#[test]
fn six_programs_become_typed_windows() {
    let lamina = Lamina::start();
    fs::write(lamina.path("bar.json"), r#"{"height": 30, "modules-left": []}"#).unwrap();
    fs::write(lamina.path("bar.css"), "window#waybar { background: #ffff00; }").unwrap();
    fs::write(lamina.path("notify.sh"), NOTIFY).unwrap();
    let _running = [
        "swaybg --color '#00ff00'",
        "dbus-run-session -- waybar --config bar.json --style bar.css",
        "wvkbd-mobintl -L 150 -H 150",
        "dbus-run-session -- sh notify.sh",
        "fuzzel",
    ]
    .map(|line| lamina.spawn(line));
    let type_of = |namespace| lamina.wait_for_window(|window| window.app_id == namespace).window_type;
    assert_eq!(type_of("wallpaper"), T::WALLPAPER);
    assert_eq!(type_of("waybar"), T::STATUS_BAR);
    assert_eq!(type_of("notifications"), T::APPLICATION_OVERLAY);
    assert!(type_of("launcher").is_alert());
    let keyboard = lamina.wait_for_window(|window| window.window_type == T::INPUT_METHOD);
    assert_eq!(keyboard.frame, Rect::new(0, 450, 800, 150));
    lamina.wait_for_window(|window| window.app_id == "launcher" && window.focused);
    lamina.wait_for_pixels(&[(5, 5, YELLOW), (5, 100, GREEN)]);
    lamina.wait_for("the notification", || lamina.screenshot().count(BLUE) > 1000);

    let mut locker = lamina.spawn("swaylock --color ff0000");
    lamina.wait_for_window(|window| window.window_type == T::KEYGUARD && window.focused);
    let shown: Vec<_> = lamina.windows().into_iter().filter(|window| window.visible).map(|w| w.window_type).collect();
    assert_eq!(shown, [T::INPUT_METHOD, T::KEYGUARD]);
    lamina.screenshot().assert_pixel(5, 5, RED);
    // SIGUSR1 unlocks swaylock, but kills it until it has set up its handler.
    lamina.wait_for("swaylock to handle SIGUSR1", || {
        let status = fs::read_to_string(format!("/proc/{}/status", locker.pid())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & 1 << (Signal::USR1.as_raw() - 1) != 0
    });
    locker.signal(Signal::USR1);
    assert!(locker.wait().status.success());
    lamina.wait_for_pixel(5, 5, YELLOW);
}

#[test]
fn a_layer_surfaces_type_follows_from_what_it_asks_for() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let across = Anchor::Left | Anchor::Right;
    for (name, layer, anchor, zone, expected) in [
        ("desktop", Layer::Bottom, Anchor::all(), 0, T::WALLPAPER),
        ("picture", Layer::Background, Anchor::all(), -1, T::WALLPAPER),
        ("top", Layer::Bottom, across | Anchor::Top, 20, T::STATUS_BAR),
        ("second", Layer::Top, across | Anchor::Top, 20, T::STATUS_BAR_ADDITIONAL),
        ("dock", Layer::Top, Anchor::Left, 20, T::NAVIGATION_BAR),
        ("osk", Layer::Top, across | Anchor::Bottom, 20, T::INPUT_METHOD),
        ("badge", Layer::Top, Anchor::Right, 0, T::APPLICATION_OVERLAY),
        ("menu", Layer::Overlay, Anchor::empty(), 0, T::SYSTEM_ALERT),
        ("selection", Layer::Overlay, Anchor::all(), -1, T::SCREENSHOT),
    ] {
        client.layer(layer, name, RED, |layer| {
            layer.set_size(20, 20);
            layer.set_anchor(anchor);
            layer.set_exclusive_zone(zone);
        });
        assert_eq!(lamina.wait_for_drawn_window(|window| window.app_id == name).window_type, expected, "{name}");
    }
    let lowest: Vec<_> = lamina.windows().into_iter().rev().take(2).map(|window| window.app_id).collect();
    assert_eq!(lowest, ["picture", "desktop"]);
}

#[test]
fn dialogs_and_menus_join_their_parents_token() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let main = client.toplevel("main", RED);
    let menu = client.popup(&main.xdg, Rect::new(10, 10, 50, 50), GREEN);
    client.popup(&menu.xdg, Rect::new(40, 10, 50, 50), BLUE);
    let dialog = client.new_toplevel("dialog");
    dialog.toplevel.set_parent(Some(&main.toplevel));
    client.draw_toplevel(&dialog, YELLOW);

    let windows = lamina.windows();
    let main = windows.last().unwrap();
    assert!(windows.iter().all(|window| window.token == main.token));
    let described: Vec<_> = windows.iter().map(|window| (window.window_type, window.parent, window.frame)).collect();
    let expected = [
        (T::APPLICATION, None, Rect::new(300, 225, 200, 150)),
        (T::APPLICATION_SUB_PANEL, Some(main.id), Rect::new(50, 20, 50, 50)),
        (T::APPLICATION_PANEL, Some(main.id), Rect::new(10, 10, 50, 50)),
        (T::BASE_APPLICATION, None, SCREEN),
    ];
    assert_eq!(described, expected);
}
