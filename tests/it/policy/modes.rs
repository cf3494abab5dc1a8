//! Split screen, picture-in-picture and freeform.

use lamina::protocol::client::lamina_activity_v1::State;
use lamina::wm::{TITLE_BAR_HEIGHT, WindowingMode};

use super::support::*;

const FREEFORM: &str = "[windowing]\nmode = \"freeform\"";

fn drag(lamina: &Lamina, (x, y): (i32, i32), (dx, dy): (i32, i32)) {
    lamina.msg(&format!("input swipe {x} {y} {} {}", x + dx, y + dy));
}

#[test]
fn a_split_has_a_divider_to_drag_and_ends_at_the_edge() {
    let lamina = Lamina::start();
    let _terminals = [("right", GREEN), ("left", RED)].map(|(name, color)| lamina.start_foot(name, color));
    lamina.msg("input key Super+Left");
    assert_eq!(lamina.titled("left").frame, Rect::new(0, 0, 394, 600));
    assert_eq!(lamina.titled("right").frame, Rect::new(406, 0, 394, 600));
    lamina.wait_for_pixels(&[(390, 300, RED), (790, 300, GREEN)]);
    lamina.msg("input tap 600 300");
    assert_eq!(lamina.focused_title(), "right");

    drag(&lamina, (400, 300), (200, 0));
    assert_eq!(lamina.titled("left").frame.width, 594);
    lamina.wait_for_pixels(&[(590, 300, RED), (610, 300, GREEN)]);
    lamina.msg("rotate 90");
    assert_eq!(lamina.titled("right").frame, Rect::new(0, 606, 600, 194));

    drag(&lamina, (300, 600), (0, 180));
    assert_eq!(lamina.shown_titles(), ["left"]);
    assert!(lamina.task_reports().iter().all(|task| task.mode == WindowingMode::Fullscreen));
}

#[test]
fn a_split_takes_two_tasks_and_ends_with_either() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.bars();
    client.app("a", RED);
    assert!(lamina.try_msg("mode split-primary").unwrap_err().contains("two tasks"));
    let b = client.app("b", GREEN);
    lamina.msg("mode split-secondary");
    lamina.msg("divider 25");
    assert_eq!(lamina.titled("a").frame, Rect::new(0, 30, 194, 520));
    b.activity.finish();
    client.roundtrip();
    assert_eq!(lamina.shown_titles(), ["navigation", "status", "a"]);
    assert_eq!(lamina.titled("a").frame, BETWEEN_BARS);
}

#[test]
fn picture_in_picture_floats_above_every_task_and_takes_no_input() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let touch = client.touchscreen();
    let video = client.app("video", GREEN);
    video.activity.enter_picture_in_picture();
    let corner = client.draw_native(&video.main, GREEN);
    assert_eq!(corner, Rect::new(484, 416, 300, 168));
    let _terminal = lamina.start_foot("app", RED);
    assert_eq!((lamina.focused_title(), client.activity_state(&video)), ("app".into(), State::Paused));
    assert_eq!(lamina.screenshot().count(GREEN), 300 * 168);

    drag(&lamina, middle(corner), (-600, -100));
    assert_eq!(lamina.titled("video").frame, Rect::new(16, 316, 300, 168));
    assert_eq!(client.tap_at(&lamina, &touch, 100, 400), []);
    assert_eq!((lamina.titled("video").frame, lamina.focused_title()), (SCREEN, "video".into()));

    lamina.msg("next-task");
    video.activity.enter_picture_in_picture();
    client.roundtrip();
    assert_eq!(lamina.shown_titles(), ["app"], "an app in the background cannot pin itself");
}

#[test]
fn a_title_bar_moves_maximises_minimises_and_closes() {
    let lamina = Lamina::with_config(FREEFORM);
    let mut terminal = lamina.start_foot("app", RED);
    lamina.msg("resize 300 200");
    lamina.wait_for("the terminal to shrink", || (55_000..=60_000).contains(&lamina.screenshot().count(RED)));
    lamina.msg("move 100 100");
    let frame = || lamina.titled("app").frame;
    let button = |from_right: i32| {
        let x = frame().right() - TITLE_BAR_HEIGHT * from_right - TITLE_BAR_HEIGHT / 2;
        lamina.msg(&format!("input click {x} {}", frame().y - 10));
    };
    assert_ne!(lamina.screenshot().pixel(110, 90), BLACK, "the compositor draws the title bar");

    drag(&lamina, (120, 90), (50, 40));
    assert_eq!(frame(), Rect::new(150, 140, 300, 200));
    drag(&lamina, (453, 343), (100, 50));
    assert_eq!(frame(), Rect::new(150, 140, 400, 250));
    lamina.wait_for_pixel(545, 385, RED);
    drag(&lamina, (170, 130), (0, -120));
    let floating = frame();
    assert_eq!(floating.y, TITLE_BAR_HEIGHT, "the title bar stays on the screen");

    button(1);
    lamina.wait_for_pixel(795, 595, RED);
    button(1);
    lamina.wait_for_pixel(600, 500, BLACK);
    lamina.wait_for("its old size", || frame() == floating && lamina.screenshot().count(RED) <= 400 * 250);
    button(2);
    assert!(lamina.shown_titles().is_empty());
    lamina.msg("next-task");
    button(0);
    terminal.wait();
}

#[test]
fn freeform_windows_choose_their_size_cascade_and_are_raised_by_a_press() {
    let lamina = Lamina::with_config(FREEFORM);
    let (mut first, mut second) = (lamina.client(), lamina.client());
    let touch = first.touchscreen();
    first.toplevel("first", RED);
    second.toplevel("second", GREEN);
    let frame = lamina.titled("first").frame;
    assert_eq!(((frame.width, frame.height), lamina.titled("second").frame), (OWN_SIZE, frame.translated(32, 32)));
    let (x, y) = middle(frame);
    lamina.screenshot().assert_pixel(x, y, GREEN);
    assert_eq!(first.tap_at(&lamina, &touch, frame.x + 5, frame.y + 5), [(5, 5)]);
    lamina.screenshot().assert_pixel(x, y, RED);

    lamina.reconfigure("");
    assert_eq!((lamina.shown_titles(), lamina.titled("first").frame), (vec!["first".to_owned()], SCREEN));
}

#[test]
fn a_freeform_window_comes_back_from_fullscreen_where_it_was() {
    let lamina = Lamina::with_config(FREEFORM);
    let mut client = lamina.client();
    client.bars();
    let app = client.toplevel("app", RED);
    let floating = lamina.titled("app").frame;
    app.toplevel.set_fullscreen(None);
    client.draw_toplevel(&app, RED);
    assert_eq!(lamina.screenshot().count(RED), 800 * 600);
    app.toplevel.unset_fullscreen();
    client.draw_toplevel(&app, RED);
    assert_eq!(lamina.titled("app").frame, floating);
}

#[test]
fn a_freeform_window_is_resized_only_within_its_limits() {
    let lamina = Lamina::with_config("[windowing]\nmode = \"freeform\"");
    let mut client = lamina.client();
    let window = client.new_toplevel("app");
    window.toplevel.set_min_size(150, 120);
    window.toplevel.set_max_size(300, 0);
    client.draw_toplevel(&window, RED);
    for (command, size) in [("resize 100 100", (150, 120)), ("resize 500 400", (300, 400))] {
        lamina.msg(command);
        client.roundtrip();
        assert_eq!(client.configured_size(&window), size);
    }
}
