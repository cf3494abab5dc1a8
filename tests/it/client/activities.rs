//! The lifecycle, the back stack, dialogs and popups.

use lamina::client::{Activity, ActivityFlags, AddError, Align, Dialog, Popup, ToastLength};

use super::*;

struct Logged {
    name: &'static str,
    color: u32,
    log: Log,
    backs_to_keep: u32,
}

impl Logged {
    fn new(name: &'static str, color: u32, log: &Log) -> Self {
        Self { name, color, log: log.clone(), backs_to_keep: 0 }
    }

    fn note(&self, step: &str, activity: &ActivityContext) {
        let window = if activity.window().is_some() { "+window" } else { "" };
        self.log.push(format!("{} {step}{window}", self.name));
    }
}

impl Activity for Logged {
    fn on_create(&mut self, activity: &ActivityContext) {
        activity.set_title(self.name);
        activity.set_content_view(&block(self.color));
        self.note("create", activity);
    }

    fn on_resume(&mut self, activity: &ActivityContext) {
        self.note("resume", activity);
    }

    fn on_pause(&mut self, _: &ActivityContext) {
        self.log.push(format!("{} pause", self.name));
    }

    fn on_stop(&mut self, _: &ActivityContext) {
        self.log.push(format!("{} stop", self.name));
    }

    fn on_destroy(&mut self, activity: &ActivityContext) {
        self.note("destroy", activity);
    }

    fn on_back(&mut self, _: &ActivityContext) -> bool {
        self.backs_to_keep.checked_sub(1).map(|left| self.backs_to_keep = left).is_some()
    }
}

fn until_in_front(app: &App, activity: &ActivityContext) -> Window {
    app.until_ready(&app.until("the activity's window", || activity.window()))
}

#[test]
fn the_lifecycle_runs_in_order_and_the_window_is_added_on_resume() {
    let (app, first_log, second_log) = (App::start(), Log::default(), Log::default());
    let first = app.wm.start_activity("stack", Logged::new("a", RED, &first_log)).unwrap();
    app.until_pixel(0, 0, RED);
    assert_eq!(first_log.take(), ["a create", "a resume"]);

    let second = first.start_activity(Logged { backs_to_keep: 1, ..Logged::new("b", BLUE, &second_log) }).unwrap();
    until_in_front(&app, &second);
    app.until("the first to stop", || first_log.has("a stop"));
    assert_eq!(first_log.take(), ["a pause", "a stop"]);
    let windows = app.lamina.windows();
    assert!(windows[0].title == "b" && windows[0].task == windows[1].task && windows[0].token != windows[1].token);

    app.msg("back");
    assert!(!second.is_destroyed());
    app.msg("back");
    app.until_pixel(0, 0, RED);
    assert_eq!(second_log.take(), ["b create", "b resume", "b pause", "b stop", "b destroy"]);

    first.finish();
    app.wm.run().unwrap();
    assert_eq!(first_log.take(), ["a resume+window", "a pause", "a stop", "a destroy"]);
    app.catch_up();
    assert!(app.lamina.windows().is_empty());
}

#[test]
fn a_translucent_activity_pauses_the_one_below_without_stopping_it() {
    let (app, log) = (App::start(), Log::default());
    let below = app.wm.start_activity("stack", Logged::new("a", RED, &log)).unwrap();
    until_in_front(&app, &below);
    let sheet = |activity: &ActivityContext| {
        activity.set_content_view(&block(BLUE).height(100).gravity(Gravity::FILL_HORIZONTAL))
    };
    below.start_activity_with(ActivityFlags::Translucent, sheet).unwrap();
    app.until_pixel(400, 300, BLUE).assert_pixel(400, 10, RED);
    assert_eq!(log.take(), ["a create", "a resume", "a pause"]);
}

#[test]
fn back_closes_the_popup_then_the_dialog_then_each_activity() {
    let (app, log) = (App::start(), Log::default());
    let first = app.wm.start_activity("stack", Logged::new("a", RED, &log)).unwrap();
    let second = first.start_activity(Logged::new("b", BLUE, &log)).unwrap();
    until_in_front(&app, &second);

    let (anchor, cancels) = (block(GREEN).height(40), log.clone());
    let dialog = Dialog::new("Sure?").content(&anchor).on_cancel(move || cancels.push("cancel"));
    let dialog = app.until_ready(&dialog.show(second.window_manager()).unwrap());
    let popup = app.until_ready(&Popup::show(&anchor, &block(YELLOW).size(90, 200)).unwrap());
    let (corner, frame) = (anchor.bounds().translated(dialog.frame().x, dialog.frame().y), popup.frame());
    assert_eq!((frame.x, frame.y, frame.width, frame.height), (corner.x, corner.bottom() + 4, 90, 200));
    assert_eq!(app.until_pixel(frame.x, frame.y, YELLOW).count(YELLOW), 90 * 200);

    let windows = app.lamina.windows();
    let types: Vec<_> = windows[..3].iter().map(|window| window.window_type).collect();
    assert_eq!(types, [WindowType::APPLICATION_PANEL, WindowType::APPLICATION, WindowType::BASE_APPLICATION]);
    assert!(windows[0].parent == Some(windows[1].id) && windows[1].token == windows[2].token);

    let open = || [popup.is_added(), dialog.is_added(), !second.is_destroyed(), !first.is_destroyed()];
    for closed in 1..=4 {
        app.until("a window with focus", || app.wm.windows().iter().any(Window::has_focus));
        app.msg("back");
        app.until("one more to close", || open().iter().filter(|is_open| !**is_open).count() == closed);
        assert!(open()[closed..].iter().all(|is_open| *is_open), "{:?}", open());
    }
    assert!(log.has("cancel"));
}

#[test]
fn a_menu_and_a_dialog_report_the_choice_and_close_on_a_touch_outside() {
    let (app, log) = (App::start(), Log::default());
    let anchor = View::button("More", |_| {});
    let host = app.show(&View::column().align(Align::Start).child(&anchor).on_click(log.on_click("behind")));
    let menu = || {
        let log = log.clone();
        app.until_ready(&Popup::menu(&anchor, ["One", "Two"], move |index| log.push(index)).unwrap())
    };
    let chosen = menu();
    app.tap(&chosen.view().get_children()[1]);
    let dismissed = menu();
    app.msg("input tap 700 500");
    assert!(!chosen.is_added() && !dismissed.is_added());
    let rotated = menu();
    app.msg("rotate 90");
    app.until("the rotation to close the menu", || !rotated.is_added());
    assert_eq!(log.take(), ["1"]);

    let (no, yes) = (log.clone(), log.clone());
    let dialog = Dialog::new("Sure?").button("No", move || no.push("no")).button("Yes", move || yes.push("yes"));
    let dialog = app.until_ready(&dialog.cancelable(false).show(&host.window_manager()).unwrap());
    for line in ["input tap 5 590", "back", "input key Escape", "input key Tab", "input key Right", "input key Return"]
    {
        assert!(dialog.is_added(), "closed before {line}");
        app.msg(line);
    }
    assert!(!dialog.is_added() && host.is_added());
    assert_eq!(log.take(), ["yes"]);
}

#[test]
fn a_dialog_needs_an_activity_or_a_system_type() {
    let app = App::start();
    assert_eq!(Dialog::new("Lost").show(&app.wm).unwrap_err().code(), Some(AddError::BadAppToken));
    app.until_ready(&Dialog::new("Found").window_type(WindowType::SYSTEM_DIALOG).show(&app.wm).unwrap());
}

#[test]
fn a_toast_shows() {
    let app = App::start();
    let events = app.lamina.events();
    app.wm.show_toast("Saved\0", ToastLength::Long);
    app.catch_up();
    events.wait_for_window(|window| window.window_type == WindowType::TOAST);
}
