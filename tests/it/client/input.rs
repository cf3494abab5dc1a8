//! Touch, the mouse and keys on their way down the view tree.

use lamina::client::{Align, Keysym, PointerAction};

use super::*;

fn rows(log: &Log, count: usize) -> Vec<View> {
    (0..count).map(|index| block(BLUE).height(50).on_click(log.on_click(index))).collect()
}

#[test]
fn a_button_shows_that_it_is_pressed_and_clicks_only_if_released_inside() {
    let (app, log) = (App::start(), Log::default());
    let button = block(BLUE).size(100, 100).on_click(log.on_click("click"));
    app.show(&View::column().center().child(&button));
    app.msg("input down 0 400 300");
    app.until("the pressed look", || app.lamina.screenshot().pixel(400, 300) != BLUE);
    app.msg("input slide 0 600 300");
    app.until_pixel(400, 300, BLUE);
    app.msg("input up 0");
    assert!(log.take().is_empty());

    app.tap(&button);
    app.msg("input click 400 300");
    assert_eq!(log.take(), ["click", "click"]);
    app.until("the hover look", || app.lamina.screenshot().pixel(360, 260) != BLUE);
    app.msg("input move 10 10");
    app.until_pixel(360, 260, BLUE);
}

#[test]
fn two_fingers_press_two_buttons_and_a_long_press_is_no_click() {
    let (app, log) = (App::start(), Log::default());
    let rows = rows(&log, 4);
    rows[3].on_long_click(log.on_click("long"));
    app.show(&View::column().padding(100).children(&rows));
    for line in ["down 0 400 125", "down 1 400 175", "up 1", "up 0", "down 0 400 275"] {
        app.msg(&format!("input {line}"));
    }
    app.until("the long press", || log.has("long"));
    app.msg("input up 0");
    assert_eq!(log.take(), ["1", "0", "long"]);
}

#[test]
fn a_list_takes_a_drag_from_its_row_and_flings() {
    let (app, log) = (App::start(), Log::default());
    let rows = rows(&log, 100);
    let cancels = log.clone();
    rows[8].on_pointer(move |_, event| {
        if event.action == PointerAction::Cancel {
            cancels.push(format!("cancel at {}", event.y));
        }
        false
    });
    let list = View::list().children(&rows);
    app.show(&list);
    app.msg("input down 0 400 425");
    app.msg("input slide 0 400 225");
    assert_eq!((list.scroll_offset(), log.take()), (200, vec!["cancel at -175".to_owned()]));
    // A finger that has rested leaves no fling behind to be taken for the next.
    app.lamina.outlast(Duration::from_millis(150));
    app.msg("input up 0");

    list.scroll_to(0);
    app.msg("input swipe 400 500 400 300 60");
    app.until("the fling to go on past the finger", || list.scroll_offset() > 600);
    assert!(log.take().is_empty());
}

#[test]
fn the_wheel_scrolls_and_clicks_land_on_the_scrolled_row() {
    let (app, log) = (App::start(), Log::default());
    let list = View::list().children(rows(&log, 20));
    app.show(&list);
    app.msg("input move 400 300");
    app.msg("input scroll 2");
    assert_eq!(list.scroll_offset(), 112);
    app.msg("input scroll 50");
    app.msg("input click 400 575");
    assert_eq!((list.scroll_offset(), log.take()), (400, vec!["19".to_owned()]));
}

#[test]
fn keys_walk_a_grid_scroll_it_and_bubble_to_the_root() {
    let (app, log) = (App::start(), Log::default());
    let cells: Vec<_> = (0..11).map(|index| block(BLUE).size(250, 250).on_click(log.on_click(index))).collect();
    let unused = log.clone();
    let list = View::list().child(View::row().wrap(true).align(Align::Start).children(&cells));
    app.show(&list.on_key(move |_, key| {
        if key.pressed && key.keysym == Keysym::q {
            unused.push("q");
        }
        false
    }));
    let walk = [
        ("Tab", 0),
        ("Right", 1),
        ("Right", 2),
        ("Right", 2),
        ("Down", 5),
        ("Down", 8),
        ("Down", 10),
        ("Shift+Tab", 9),
    ];
    for (key, expected) in walk {
        app.msg(&format!("input key {key}"));
        assert_eq!(cells.iter().position(View::is_focused), Some(expected), "after {key}");
    }
    app.until("the last row to show", || list.scroll_offset() == 400);
    app.msg("input key Return");
    app.msg("input key q");
    assert_eq!(log.take(), ["9", "q"]);
}
