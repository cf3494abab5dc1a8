//! Programs that are too large to install for every run: `scripts/test --all-programs`.

use std::fs;

use super::*;

const PAGE_COLOR: u32 = 0x204080;
const PAGE: &str = r#"<!doctype html><meta charset="utf-8"><title>loading</title>
<body style="background: #204080" onkeydown="if (event.key == 'F2') document.documentElement.requestFullscreen()">
<input autofocus onfocus="document.title = 'ready'" oninput="document.title = `[${this.value}]`">"#;
/// A network namespace with nothing in it.
pub const OFFLINE: &str = "unshare --map-current-user --net";
pub const CHROMIUM: &str = "chromium --ozone-platform=wayland --no-sandbox --disable-gpu --password-store=basic \
    --disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run";
pub const FIREFOX_PREFERENCES: &str = r#"
user_pref("browser.aboutwelcome.enabled", false);
user_pref("datareporting.policy.dataSubmissionEnabled", false);
user_pref("termsofuse.bypassNotification", true);"#;

fn start() -> Lamina {
    Lamina::builder().output("1024x700").start()
}

fn open_page(lamina: &Lamina, browser: &str) -> (Guest, WindowReport) {
    fs::write(lamina.path("page.html"), PAGE).unwrap();
    let process = lamina.spawn(&format!("{OFFLINE} {browser} file://{}", lamina.path("page.html").display()));
    let app = lamina.wait_for_window(|window| window.title.starts_with("ready") && window.focused);
    lamina.wait_for_pixel(500, 500, PAGE_COLOR);
    (process, app)
}

fn browse(lamina: &Lamina, browser: &str) {
    let (mut process, app) = open_page(lamina, browser);
    lamina.msg("input text héllo");
    lamina.wait_for_window(|window| window.title.starts_with("[héllo]"));
    lamina.keys("Ctrl+a Ctrl+c");
    lamina.wait_for_clipboard("héllo");
    let _copy = lamina.spawn("wl-copy --foreground pasted");
    lamina.wait_for_clipboard("pasted");
    lamina.keys("Ctrl+v");
    lamina.wait_for_window(|window| window.title.starts_with("[pasted]"));

    lamina.keys("F2");
    lamina.wait_for_fullscreen(&app, true);
    lamina.wait_for("the page to leave fullscreen", || {
        lamina.keys("Escape");
        lamina.windows().iter().all(|window| !window.flags.contains(Flags::FULLSCREEN))
    });
    lamina.keys("Ctrl+o");
    lamina.dismiss_dialog(&app);
    lamina.msg("input click 900 600 right");
    lamina.dismiss_menu(&app);
    lamina.keys("Alt+F4");
    assert!(process.wait().status.success());
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn chromium() {
    browse(&start(), CHROMIUM);
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn chromium_as_a_kiosk() {
    let lamina = start();
    let (_process, app) = open_page(&lamina, &format!("{CHROMIUM} --kiosk --test-type"));
    lamina.wait_for_fullscreen(&app, true);
    lamina.wait_for_pixel(1023, 0, PAGE_COLOR).assert_pixel(0, 699, PAGE_COLOR);
    lamina.msg("input tap 50 18");
    lamina.msg("input text 1234");
    lamina.wait_for_window(|window| window.title.starts_with("[1234]"));
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn firefox() {
    let lamina = start();
    fs::create_dir(lamina.path("profile")).unwrap();
    fs::write(lamina.path("profile/user.js"), FIREFOX_PREFERENCES).unwrap();
    browse(&lamina, "env MOZ_ENABLE_WAYLAND=1 firefox-esr --no-remote --profile profile");
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn featherpad_on_qt() {
    let lamina = start();
    let mut process = lamina.spawn("env QT_QPA_PLATFORM=wayland featherpad");
    let app = lamina.focused_app("featherpad");
    lamina.msg("input text héllo");
    lamina.keys("Ctrl+a Ctrl+x");
    lamina.wait_for_clipboard("héllo");
    lamina.keys("Ctrl+v Ctrl+v Ctrl+a Ctrl+c");
    lamina.wait_for_clipboard("héllohéllo");
    lamina.msg("input click 900 500 right");
    lamina.dismiss_menu(&app);
    lamina.keys("Ctrl+o");
    lamina.dismiss_dialog(&app);
    lamina.keys("Alt+F4");
    lamina.wait_for_window(|window| window.window_type == WindowType::APPLICATION && window.focused);
    // "Discard changes"
    lamina.keys("Alt+d");
    assert!(process.wait().status.success());
}

/// Plays a small white video, which must fill the display both as an app and fullscreen.
fn play(output: &str) {
    let lamina = Lamina::builder().output("640x360").start();
    let video = "av://lavfi:color=white:s=160x90:r=5";
    let mut process = lamina.spawn(&format!("env SDL_VIDEODRIVER=wayland mpv --no-config --ao=null {output} {video}"));
    let app = lamina.focused_app("mpv");
    lamina.wait_for_pixel(20, 180, WHITE);
    lamina.keys("f");
    lamina.wait_for_fullscreen(&app, true);
    lamina.wait_for_pixel(620, 180, WHITE);
    lamina.keys("Alt+F4");
    assert!(process.wait().status.success());
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn mpv_through_shared_memory() {
    play("--vo=wlshm");
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn mpv_through_egl() {
    play("--vo=gpu --gpu-context=wayland --gpu-sw");
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn mpv_through_sdl() {
    play("--vo=sdl --sdl-sw");
}
