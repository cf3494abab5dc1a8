//! Traversals, damage and scale.

use std::cell::Cell;
use std::time::Instant;

use lamina::client::tiny_skia::Pixmap;
use lamina::client::{Align, Error, FitInsets, InsetTypes, Rect};

use super::*;

#[test]
fn a_hundred_layout_requests_cost_one_traversal() {
    let app = App::start();
    let label = View::text("0");
    let window = app.show(&View::column().child(&label));
    let before = window.stats();
    for count in 1..=100 {
        label.set_text(count.to_string()).request_layout();
    }
    app.until("the frame", || window.stats().frames > before.frames);
    app.catch_up();
    let after = window.stats();
    assert_eq!(
        (after.traversals, after.layouts, after.frames),
        (before.traversals + 1, before.layouts + 1, before.frames + 1)
    );
}

#[test]
fn damage_is_tight_and_the_rest_of_the_window_survives_it() {
    let app = App::start();
    let [left, right] = [RED, GREEN].map(|color| block(color).size(20, 10));
    let window =
        app.show(&block(WHITE).padding(100).child(View::row().justify(Align::SpaceBetween).children([&left, &right])));
    let layouts = window.stats().layouts;

    // Alternating sides makes each buffer catch up with what was drawn on the other.
    for (view, x, color) in [(&left, 100, BLUE), (&right, 680, YELLOW), (&left, 100, RED)] {
        view.background(Color::hex(color));
        app.until_pixel(x, 100, color);
        assert_eq!(window.stats().last_damage, [Rect::new(x, 100, 20, 10)]);
    }
    let shot = app.lamina.screenshot();
    assert_eq!((shot.count(RED), shot.count(YELLOW), shot.count(WHITE)), (200, 200, 800 * 600 - 400));
    assert_eq!(window.stats().layouts, layouts);

    left.width(50);
    app.until_pixel(149, 100, RED);
    assert_eq!(window.stats().last_damage, [Rect::new(100, 100, 50, 10)]);
    right.visible(false);
    app.until_pixel(680, 100, WHITE);
    assert_eq!(window.stats().last_damage, [Rect::new(680, 100, 20, 10)]);
}

#[test]
fn an_idle_window_with_a_focused_field_does_nothing() {
    let app = App::start();
    let window = app.show(&View::column().child(View::text_field("Name").request_focus()));
    let sleeps_through = || {
        let (before, start, timeout) = (window.stats(), Instant::now(), Duration::from_millis(1200));
        app.wm.dispatch(Some(timeout)).unwrap();
        start.elapsed() >= timeout && window.stats() == before
    };
    app.lamina.wait_for("a sleep that nothing interrupts", sleeps_through);
}

#[test]
fn a_window_off_the_screen_draws_nothing_until_it_returns() {
    let app = App::start();
    let view = block(RED);
    let window = app.show(&view);
    let cover = app.show(&block(BLUE));
    app.until("the window to be covered", || !window.is_visible());
    let frames = window.stats().frames;
    view.background(Color::hex(GREEN));
    app.catch_up();
    // It could be waiting for a frame callback, which a hidden window gets within a second.
    app.lamina.outlast(Duration::from_millis(1100));
    app.catch_up();
    assert_eq!(window.stats().frames, frames);
    app.msg("back");
    assert_eq!(app.until_pixel(0, 0, GREEN).count(GREEN), 800 * 600);
    assert!(!cover.is_added());
}

#[test]
fn neighbours_meet_exactly_at_a_fractional_scale() {
    let app = App::start();
    let stripes = (0..10).map(|index| block([RED, BLUE][index % 2]).width(7));
    let window = app.wm.add_view(&View::row().children(stripes), overlay(70, 20)).unwrap();
    app.until_pixel(0, 0, RED);
    app.msg("scale 1.5");
    app.until("a frame at the new scale", || window.stats().last_damage == [Rect::new(0, 0, 105, 30)]);
    app.until("sharp stripes", || {
        let shot = app.lamina.screenshot();
        shot.count(RED) + shot.count(BLUE) == 105 * 30
    });
}

#[test]
fn the_decor_keeps_content_clear_of_a_bar() {
    let app = App::start();
    let bar = LayoutParams { window_type: WindowType::STATUS_BAR, width: Extent::Match, ..overlay(0, 30) };
    app.wm.add_view(&block(BLUE), bar).unwrap();
    let content = block(GREEN);
    let window = app.show(&content);
    window.update(LayoutParams { fit_insets: Some(FitInsets::of(InsetTypes::empty())), ..window.params() }).unwrap();
    app.until("the insets", || window.insets().of(InsetTypes::STATUS_BARS).top == 30 && content.bounds().y == 30);
    assert_eq!((window.frame(), content.bounds()), (Rect::new(0, 0, 800, 600), Rect::new(0, 30, 800, 570)));
}

#[test]
fn images_fit_and_a_canvas_is_clipped_to_its_view() {
    let app = App::start();
    let mut pixmap = Pixmap::new(20, 10).unwrap();
    pixmap.fill(Color::hex(GREEN).into());
    let canvas = View::canvas(|_, canvas| canvas.fill_round_rect([-50.0, -50.0, 500.0, 500.0], 0.0, Color::hex(RED)));
    app.show(
        &View::row().align(Align::Start).padding(50).child(View::image(pixmap).size(80, 80)).child(canvas.size(30, 40)),
    );
    let shot = app.until_pixel(50, 70, GREEN);
    assert_eq!((shot.count(GREEN), shot.count(RED)), (80 * 40, 30 * 40));
}

#[test]
fn a_canvas_animates_by_invalidating_itself() {
    let app = App::start();
    let (draws, wm) = (Rc::new(Cell::new(0)), app.wm.clone());
    let counter = draws.clone();
    let canvas = View::canvas(move |view, _| {
        assert!(matches!(wm.dispatch(None), Err(Error::LoopRunning)));
        counter.set(counter.get() + 1);
        if counter.get() < 5 {
            view.invalidate();
        }
    });
    let window = app.wm.add_view(&canvas, overlay(20, 20)).unwrap();
    app.until("five frames", || draws.get() == 5);
    assert_eq!(window.stats().frames, 5);
}
