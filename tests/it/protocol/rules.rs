//! `[[rule]]`: ordinary windows as any type.

use WindowType as T;
use lamina::wm::WindowingMode;

use crate::policy::support::*;

#[test]
fn terminals_become_the_wallpaper_the_status_bar_and_home() {
    let rules = r#"
        [[rule]]
        exe = "/usr/bin/foot"
        app-id = "backdrop"
        type = "wallpaper"
        [[rule]]
        exe = "/usr/bin/foot"
        app-id = "bar"
        type = "status-bar"
        size = "matchx40"
        [[rule]]
        exe = "/usr/bin/foot"
        title = "ho*"
        home = true
    "#;
    let lamina = Lamina::with_config(&(STRICT.to_owned() + rules));
    let _backdrop = lamina.start_foot("backdrop", GREEN);
    let _bar = lamina.start_foot("bar", YELLOW);
    lamina.wait_for_pixels(&[(400, 39, YELLOW), (400, 40, GREEN)]);
    assert_eq!(lamina.windows().iter().map(|w| w.window_type).collect::<Vec<_>>(), [T::STATUS_BAR, T::WALLPAPER]);

    let _app = lamina.start_foot("app", RED);
    assert_eq!((lamina.titled("app").frame, lamina.focused_title()), (Rect::new(0, 40, 800, 560), "app".into()));
    let _home = lamina.spawn(&foot("home", BLUE));
    assert!(!lamina.titled("home").visible);
    lamina.msg("home");
    lamina.wait_for_pixel(400, 300, BLUE);

    lamina.reconfigure(STRICT);
    assert_eq!(lamina.windows().into_iter().map(|window| window.title).collect::<Vec<_>>(), ["app"]);
}

#[test]
fn an_app_id_alone_raises_nothing_that_the_client_could_not() {
    let rule = "[[rule]]\napp-id = \"pretender\"\ntype = \"system-error\"\nflags = [\"secure\"]\n";
    let lamina = Lamina::with_config(&(STRICT.to_owned() + rule));
    let mut client = lamina.client();
    client.toplevel("pretender", RED);
    let window = lamina.titled("pretender");
    assert_eq!((window.window_type, window.flags.contains(Flags::SECURE)), (T::BASE_APPLICATION, true));
    assert!(lamina.dump().refusals.iter().any(|refusal| refusal.request.contains("rule")));

    lamina.reconfigure(&(STRICT.to_owned() + rule + &grant_to_tests("internal-system-window")));
    client.toplevel("pretender", RED);
    assert_eq!(lamina.titled("pretender").window_type, T::SYSTEM_ERROR);
}

#[test]
fn rules_set_the_frame_the_display_and_the_mode() {
    let lamina = Lamina::with_two_displays(
        r#"
        [[rule]]
        app-id = "badge"
        type = "application-overlay"
        size = "100x50"
        gravity = "bottom,right"
        offset = [10, 20]
        alpha = 0.5
        display = "HEADLESS-2"
        [[rule]]
        app-id = "tool"
        mode = "freeform"
        size = "300x200"
        offset = [40, 60]
    "#,
    );
    let mut client = lamina.client();
    client.toplevel("badge", WHITE);
    assert_eq!(lamina.titled("badge").frame, Rect::new(530, 410, 100, 50));
    lamina.screenshot_of(SECOND).assert_pixel(535, 415, 0x808080);

    client.toplevel("tool", RED);
    assert_eq!(lamina.titled("tool").frame, Rect::new(40, 60, 300, 200));
    assert_eq!(lamina.task_reports()[0].mode, WindowingMode::Freeform);
}

#[test]
fn flags_follow_a_reload_and_a_new_app_id() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let app = client.toplevel("bank", RED);
    lamina.reconfigure("[[rule]]\napp-id = \"bank\"\nflags = [\"secure\"]\n");
    lamina.screenshot().assert_pixel(5, 5, BLACK);
    app.toplevel.set_app_id("shop".into());
    client.roundtrip();
    lamina.screenshot().assert_pixel(5, 5, RED);
}
