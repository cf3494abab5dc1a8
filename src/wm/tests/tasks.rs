//! Switching, closing, floating and moving tasks.

use super::*;
use WindowType as T;

fn freeform() -> Device {
    let mut device = Device::with_bars();
    device.configure(|settings| settings.windowing_mode = WindowingMode::Freeform);
    device
}

fn with_home() -> (Device, WindowId) {
    let mut device = Device::new();
    let request = ActivityRequest { home: true, ..ActivityRequest::default() };
    let token = TokenRef::Id(device.wm.start_activity(device.client, request).unwrap());
    let home = device.show(AddRequest { token, ..device.request(LayoutParams::new(T::BASE_APPLICATION)) });
    (device, home)
}

#[test]
fn a_walk_through_the_tasks_reorders_only_the_one_it_ends_on() {
    let mut device = Device::new();
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| device.app(name));
    for expected in [c, b] {
        device.wm.cycle_tasks(true);
        assert_eq!(device.focus(), Some(expected));
    }
    let order: Vec<_> = device.wm.tasks().iter().map(|task| task.id).collect();
    assert_eq!(order, [a, c, d, b].map(|id| device.task(id)));
}

#[test]
fn switching_from_home_leaves_the_other_tasks_behind_it() {
    let (mut device, home) = with_home();
    let [_, _, last] = ["a", "b", "c"].map(|name| device.app(name));
    device.wm.go_home();
    device.wm.place();
    device.wm.cycle_tasks(true);
    assert_eq!(device.shown(), [last]);
    device.wm.remove_window(last);
    assert_eq!(device.shown(), [home]);
}

#[test]
fn closing_spares_home_and_takes_only_a_dialog() {
    let (mut device, home) = with_home();
    let token = TokenRef::Id(device.window(home).token);
    let dialog = device.show(AddRequest { token, ..device.request(sized(T::APPLICATION, 100, 100)) });
    for id in [dialog, home] {
        device.wm.close_window(id, false);
        assert_eq!(device.shown(), [home]);
    }
}

#[test]
fn a_press_takes_the_focus_from_a_dialog_unless_it_is_modal() {
    let mut device = Device::new();
    let app = device.app("a");
    let dialog = device.toplevel("a", Some(app));
    device.press(10, 10);
    assert_eq!(device.focus(), Some(app));
    let second = device.toplevel("a", Some(app));
    assert_eq!(device.focus(), Some(second));
    device.wm.remove_window(second);
    device.wm.update_hints(dialog, &Hints { modal: true, ..Hints::default() }).unwrap();
    assert_eq!(device.press(10, 10), Press::Swallow);
    assert_eq!(device.focus(), Some(dialog));
}

#[test]
fn native_freeform_tasks_cascade_and_stay_put_when_raised() {
    let mut device = freeform();
    let windows = [(); 2].map(|()| device.native(LayoutParams::new(T::BASE_APPLICATION)));
    let frames = windows.map(|id| device.frame(id));
    assert_eq!(frames[1], frames[0].translated(32, 32));
    device.wm.activate(windows[0]);
    assert_eq!(windows.map(|id| device.frame(id)), frames);
}

#[test]
fn a_title_bar_stays_within_reach() {
    let mut device = freeform();
    let app = device.native(LayoutParams::new(T::BASE_APPLICATION));
    let second = device.wm.add_display(DisplaySpec::new("TWO", Size::new(400, 300)));
    device.wm.place();
    device.wm.move_task_to_display(device.task(app), second).unwrap();
    assert_eq!(device.window(app).layout.title_bar.map(Rect::origin), Some(Point::new(0, 0)));
    let bar = LayoutParams { height: Extent::Fixed(40), gravity: Gravity::TOP, ..LayoutParams::new(T::STATUS_BAR) };
    device.native(bar);
    assert_eq!(device.window(app).layout.title_bar.map(Rect::origin), Some(Point::new(0, 40)));
}

#[test]
fn the_divider_lies_below_a_task_that_floats_over_the_split() {
    let mut device = Device::new();
    let [a, b, floating] = ["a", "b", "c"].map(|name| device.app(name));
    device.wm.activate(a);
    device.wm.set_task_mode(device.task(b), WindowingMode::SplitPrimary).unwrap();
    device.wm.set_task_mode(device.task(floating), WindowingMode::Freeform).unwrap();
    let divider = device.wm.displays[device.display].split.as_ref().unwrap().divider.unwrap();
    assert_eq!(device.shown(), [floating, divider, b, a]);
}

#[test]
fn a_task_that_is_covered_after_an_unplug_stops() {
    let mut device = Device::new();
    let second = device.wm.add_display(DisplaySpec::new("TWO", SCREEN.size()));
    let [below, pinned] = ["a", "b"].map(|name| device.app(name));
    [below, pinned].into_iter().for_each(|id| device.wm.move_task_to_display(device.task(id), second).unwrap());
    device.wm.set_task_mode(device.task(pinned), WindowingMode::Pinned).unwrap();
    assert!(device.window(below).visible);
    device.wm.remove_display(second);
    assert!(!device.window(below).visible);
    assert_eq!(device.shown(), [pinned]);
}

#[test]
fn a_starting_window_lets_no_touch_through() {
    let mut device = freeform();
    device.app("a");
    device.wm.launch(device.display, "b", "B", None).unwrap();
    assert_eq!(device.press(450, 340), Press::Swallow);
}

#[test]
fn the_keyguard_stays_until_a_show_when_locked_activity_has_drawn() {
    let mut device = Device::new();
    let keyguard = device.native(LayoutParams::new(T::KEYGUARD));
    let token = TokenRef::Id(device.activity());
    let request = AddRequest { token, ..device.request(flagged(T::BASE_APPLICATION, Flags::SHOW_WHEN_LOCKED)) };
    let alarm = device.wm.add_window(request).unwrap();
    assert_eq!(device.shown(), [keyguard]);
    device.wm.set_drawn(alarm, true);
    assert_eq!(device.shown(), [alarm]);
}

#[test]
fn an_untouchable_app_over_another_blocks_its_touches_except_in_freeform() {
    for (mut device, blocked) in [(Device::new(), 1), (freeform(), 0)] {
        device.app("below");
        device.client = device.stranger(Permissions::empty());
        let parent = device.app("cover");
        let dialog = device.toplevel("cover", Some(parent));
        device.wm.remove_window(parent);
        device.wm.update_hints(dialog, &Hints { flags: Flags::NOT_TOUCHABLE, ..Hints::default() }).unwrap();
        device.press(420, 330);
        assert_eq!(device.wm.blocked_touches.iter().count(), blocked);
    }
}
