//! When a kiosk's app is started again, and what the screen says meanwhile.

use std::time::Duration;

use super::*;

fn kiosk(reset_after: Option<u64>) -> Device {
    let mut device = Device::new();
    let kiosk = KioskSettings {
        name: "Menu".into(),
        reset_after: reset_after.map(Duration::from_secs),
        ..KioskSettings::default()
    };
    device.wm.set_device_settings(DeviceSettings { kiosk: Some(kiosk), ..DeviceSettings::default() });
    device.wm.note_kiosk_started();
    device.wm.note_membership(device.client, Membership::KioskApp);
    device
}

impl Device {
    /// Lets time pass until a restart is called for, and says why and after how many seconds.
    fn restart_within(&mut self, seconds: u64, answers_pings: bool) -> Option<(KioskRestart, u64)> {
        let start = self.wm.now;
        (1..=seconds).find_map(|passed| {
            self.wm.place();
            self.wm.advance(start + Duration::from_secs(passed));
            if answers_pings {
                self.wm.pong(self.client);
            }
            Some((self.wm.take_kiosk_restart()?, passed))
        })
    }

    fn notice(&mut self) -> Option<String> {
        let shown = self.shown();
        let mut windows = shown.iter().map(|id| &self.wm.windows[*id]);
        windows.find(|it| it.window_type() == WindowType::BOOT_PROGRESS).map(|it| it.params.title.clone())
    }
}

#[test]
fn a_hung_app_is_restarted_untouched_and_one_that_answers_is_not() {
    let mut device = kiosk(None);
    device.app("menu");
    assert_eq!(device.restart_within(600, true), None);
    assert!(matches!(device.restart_within(30, false), Some((KioskRestart::Hung, 13..=20))));
    assert!(device.wm.take_events().contains(&Event::Disconnect(device.client)));
}

#[test]
fn an_app_with_no_window_is_restarted_but_may_start_slowly() {
    let mut device = kiosk(None);
    assert_eq!(device.restart_within(600, true), Some((KioskRestart::Empty, 120)));
    device.wm.note_kiosk_started();
    let window = device.app("menu");
    device.wm.remove_window(window);
    assert_eq!(device.restart_within(600, true), Some((KioskRestart::Empty, 10)));
}

#[test]
fn the_app_is_reset_only_after_it_was_used_and_counted_from_the_last_input() {
    let mut device = kiosk(Some(30));
    device.app("menu");
    assert_eq!(device.restart_within(100, true), None);
    device.wm.user_activity_on(device.display);
    assert_eq!(device.restart_within(20, true), None);
    device.wm.user_activity_on(device.display);
    assert_eq!(device.restart_within(100, true), Some((KioskRestart::Deserted, 30)));
    device.wm.note_kiosk_started();
    assert_eq!(device.restart_within(100, true), None);
}

#[test]
fn the_screen_tells_of_a_start_and_of_repeated_failure_until_the_app_shows() {
    let mut device = kiosk(None);
    assert_eq!(device.notice().unwrap(), "Starting Menu…");
    for _ in 0..2 {
        assert_eq!(device.notice().unwrap(), "Starting Menu…");
        device.wm.note_kiosk_ended("it ended (exit status: 3)".into());
        device.wm.note_kiosk_started();
    }
    assert!(device.notice().is_some_and(|text| text.starts_with("Menu keeps failing") && text.contains("status: 3")));
    let window = device.app("menu");
    assert_eq!(device.notice(), None);
    device.restart_within(20, true);
    device.wm.remove_window(window);
    device.wm.note_kiosk_ended("it ended (exit status: 0)".into());
    assert_eq!(device.notice().unwrap(), "Starting Menu…");
}

#[test]
fn home_and_minimising_lead_back_to_the_app() {
    let mut device = kiosk(None);
    let (first, second) = (device.app("menu"), device.app("help"));
    assert_eq!(device.focus(), Some(second));
    device.wm.go_home();
    assert_eq!(device.focus(), Some(first));
    device.wm.minimize_task(device.task(first));
    assert_eq!(device.focus(), Some(first));
}

#[test]
fn an_automatic_keyboard_waits_for_the_menu_that_took_the_user_from_the_field() {
    let mut device = Device::new();
    device.wm.set_device_settings(DeviceSettings { keyboard_follows_text_field: true, ..DeviceSettings::default() });
    let (page, keyboard) = (device.app("page"), device.strip(WindowType::INPUT_METHOD, Gravity::BOTTOM, 200));
    assert!(!device.window(keyboard).visible);
    device.wm.set_text_field(true, None);
    device.wm.set_text_field(false, None);
    assert!(device.window(keyboard).visible);
    let role = Role::Popup { parent: page, position: Point::default() };
    let list = device.wm.add_ordinary(device.client, role, None, "", &Hints::default()).unwrap();
    device.wm.advance(Duration::from_secs(5));
    assert!(device.window(keyboard).visible);
    device.wm.remove_window(list);
    assert!(!device.window(keyboard).visible);
}
