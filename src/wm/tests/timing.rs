//! Everything that runs on the clock, to the millisecond.

use std::time::Duration;

use super::*;
use WindowType as T;

impl Device {
    fn wait(&mut self, milliseconds: u64) {
        self.wm.advance(self.wm.now + Duration::from_millis(milliseconds));
        self.wm.place();
    }

    fn titles(&mut self) -> Vec<String> {
        self.shown().into_iter().map(|id| self.wm.windows[id].params.title.clone()).collect()
    }

    fn toast(&mut self, held: Permissions, text: &str, long: bool) -> bool {
        self.wm.show_toast(&identity(UID + 1, "sender"), held, text.to_owned(), long).is_ok()
    }
}

#[test]
fn toasts_show_in_turn_for_their_time() {
    let mut device = Device::new();
    assert!(device.toast(Permissions::all(), "short", false) && device.toast(Permissions::all(), "long", true));
    for (milliseconds, shown) in [(1999, &["short"][..]), (1, &["long"]), (3499, &["long"]), (1, &[])] {
        device.wait(milliseconds);
        assert_eq!(device.titles(), shown);
    }
    assert_eq!(device.wm.next_deadline(), None);
}

#[test]
fn an_app_has_five_toasts_waiting_at_most() {
    let mut device = Device::new();
    assert_eq!((0..9).filter(|_| device.toast(Permissions::all(), "", false)).count(), 5);
}

#[test]
fn toasts_from_the_background_are_rationed() {
    let mut device = Device::new();
    let shown_at = (0..70).filter(|_| {
        let shown = device.toast(Permissions::empty(), "", false);
        device.wait(1000);
        shown
    });
    assert_eq!(shown_at.collect::<Vec<_>>(), [0, 1, 2, 20, 21, 42, 68, 69]);
}

#[test]
fn a_toast_with_a_token_of_its_own_is_hidden_but_not_removed() {
    let mut device = Device::new();
    let token = TokenRef::Id(device.wm.add_token(device.client, T::TOAST, DisplayRef::Focused).unwrap());
    let params = LayoutParams { hide_timeout_ms: Some(60_000), ..LayoutParams::new(T::TOAST) };
    let request = AddRequest { token, ..device.request(params) };
    let toast = device.show(request.clone());
    device.wait(4099);
    assert_eq!(device.wm.add_window(request.clone()).unwrap_err().code, AddError::DuplicateAdd);
    device.wait(1);
    assert!(!device.window(toast).visible);
    device.show(request);
}

#[test]
fn a_launch_that_shows_nothing_ends_after_ten_seconds() {
    let mut device = Device::new();
    device.wm.launch(device.display, "a", "Splash", None).unwrap();
    device.wait(9999);
    assert_eq!(device.titles(), ["Splash"]);
    device.wait(1);
    assert!(device.wm.tasks().is_empty());
}

#[test]
fn hidden_bars_come_back_for_three_seconds_over_the_app() {
    let mut device = Device::with_bars();
    let app = device.native(flagged(T::BASE_APPLICATION, Flags::FULLSCREEN));
    device.wm.edge_swipe(device.display, Edge::Top, false);
    device.wait(2999);
    assert_eq!((device.shown().len(), device.frame(app)), (3, SCREEN));
    device.wait(1);
    assert_eq!(device.shown(), [app]);
}

#[test]
fn an_app_that_does_not_answer_for_five_seconds_gets_no_more_touches() {
    let mut device = Device::new();
    let delivered = Press::Deliver { window: device.app("a"), wallpaper: None };
    for (expected, milliseconds) in [(delivered, 4999), (delivered, 1), (Press::Swallow, 0)] {
        assert_eq!(device.press(1, 1), expected);
        device.wait(milliseconds);
    }
    device.wm.pong(device.client);
    assert_eq!(device.press(1, 1), delivered);
}

#[test]
fn a_covered_window_does_not_keep_the_screen_on() {
    for kind in [T::WALLPAPER, T::BASE_APPLICATION] {
        let mut device = Device::new();
        device.configure(|settings| settings.screen_off_after = Some(Duration::from_secs(5)));
        device.native(flagged(kind, Flags::KEEP_SCREEN_ON));
        device.wait(60_000);
        device.app("cover");
        device.wait(4999);
        assert!(!device.wm.is_asleep());
        device.wait(1);
        assert!(device.wm.is_asleep(), "{kind}");
    }
}

#[test]
fn virtual_displays_are_rationed() {
    let mut device = Device::new();
    for (milliseconds, allowed) in [(0, 32), (9999, 0), (1, 32)] {
        device.wait(milliseconds);
        let made = (0..50).filter(|_| {
            let added = device.wm.add_virtual_display(device.client, SCREEN.size(), true, None);
            added.map(|id| device.wm.remove_display(id)).is_ok()
        });
        assert_eq!(made.count(), allowed);
    }
}

#[test]
fn a_closed_lid_locks_once_there_is_no_other_monitor() {
    let Device { mut wm, display: monitor, .. } = Device::new();
    let built_in = DisplayTraits { built_in: true, ..DisplayTraits::default() };
    wm.add_display_with(DisplaySpec::new("PANEL", SCREEN.size()), built_in);
    let power = PowerSettings { lock_on: LockOccasions::LID, ..PowerSettings::default() };
    wm.set_device_settings(DeviceSettings { power, ..DeviceSettings::default() });
    wm.set_lid_closed(true);
    wm.place();
    assert!(!wm.is_locked());
    wm.remove_display(monitor);
    wm.place();
    assert!(wm.is_locked());
}
