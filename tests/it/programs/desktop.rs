//! A desktop put together from other people's parts.

use std::fs;

use super::*;

const TASKBAR: &str = r#"{
    "layer": "top", "height": 40, "modules-left": ["wlr/taskbar"],
    "wlr/taskbar": { "format": "{title}", "tooltip": false, "on-click": "minimize-raise", "on-click-middle": "close" }
}"#;
const TASKBAR_STYLE: &str = "
    window#waybar { background: #000080; }
    #taskbar button { all: unset; min-width: 200px; background: #00ff00; }
    #taskbar button.minimized { background: #ffff00; }";

#[test]
fn waybars_taskbar_minimises_raises_and_closes() {
    let lamina = Lamina::with_config(FREEFORM);
    fs::write(lamina.path("bar.json"), TASKBAR).unwrap();
    fs::write(lamina.path("bar.css"), TASKBAR_STYLE).unwrap();
    let _bar = lamina.spawn("dbus-run-session waybar --config bar.json --style bar.css");
    lamina.wait_for_pixel(10, 5, 0x000080);
    let mut foot = lamina.spawn("foot --title term cat");
    let app = lamina.focused_app("foot");
    lamina.wait_for_pixel(10, 5, GREEN);

    lamina.msg("input click 30 20");
    lamina.wait_for_drawn_window(|window| window.id == app.id && !window.visible);
    lamina.wait_for_pixel(10, 5, YELLOW);
    lamina.msg("input click 90 20");
    lamina.focused_app("foot");
    lamina.wait_for_pixel(10, 5, GREEN);
    lamina.msg("input click 150 20 middle");
    foot.wait();
    lamina.wait_for_pixel(10, 5, 0x000080);
}

#[test]
fn grim_captures_what_slurp_selects() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    client.popup(&app.xdg, lamina::wm::Rect::new(100, 100, 50, 50), BLUE);
    let mut slurp = lamina.spawn("slurp");
    lamina.wait_for_window(|window| window.window_type == WindowType::SCREENSHOT && window.focused);
    for step in ["move 100 100", "press left", "move 199 149", "release left"] {
        lamina.msg(&format!("input {step}"));
    }
    let region = slurp.wait().stdout;
    lamina.update_scenes();
    assert!(lamina.run(&format!("grim -g '{}' part.png", region.trim())).status.success());
    let part = Screenshot::load(lamina.path("part.png"));
    assert_eq!((part.size(), part.count(BLUE), part.count(RED)), ((100, 50), 2500, 2500));
}
