//! `kiosk.toml`: the app keeps the screen and the keys, whatever the visitors and the other programs do.

use lamina::paint::chrome::CLOSE_BUTTON;
use rustix::process::Signal;

use super::monkey::Monkey;
use super::pushy::{PUSHY, Pushy};
use super::*;
use crate::confinement::{is_running, send_signal};
use crate::programs::heavy::{CHROMIUM, FIREFOX_PREFERENCES, OFFLINE};

const STAND_IN: &str =
    r#"["lamina", "window", "--type", "base-application", "--new-activity", "--text", "Your app goes here"]"#;
const KEYBOARD: &str = "# [[service]]\n# command = [\"wvkbd-mobintl\"]\n# permissions";

// The page's colours.
const PAGE: u32 = 0x204080;
const SECOND_PAGE: u32 = 0x602020;
const NAME: u32 = 0xfefe00;
const SIZE: u32 = 0x00fefe;
const UPLOAD: u32 = 0xfe8000;
const HELP: u32 = 0x80fe00;
const SEND: u32 = 0x8000fe;

fn chromium() -> String {
    format!("{CHROMIUM} --enable-wayland-ime --kiosk --incognito --test-type")
}

fn firefox() -> String {
    "env MOZ_ENABLE_WAYLAND=1 firefox-esr --kiosk --profile profile".to_owned()
}

fn boot(browser: &str) -> Lamina {
    let profile = Profile::named("kiosk").file("page.html", include_str!("kiosk.html"));
    let preferences = format!("{FIREFOX_PREFERENCES}\nuser_pref(\"browser.sessionstore.resume_from_crash\", false);");
    let command = format!("{OFFLINE} {browser} file://{}", profile.home.path("page.html").display());
    let mut profile = profile.file("profile/user.js", &preferences).replacing(STAND_IN, &format!("{command:?}"));
    profile.builder = profile.builder.output("800x900");
    profile.replacing(KEYBOARD, &KEYBOARD.replace("# ", "")).start()
}

impl Lamina {
    #[track_caller]
    fn page_says(&self, text: &str) -> WindowReport {
        self.wait_for_window(|window| window.title.starts_with(&format!("[{text}")))
    }

    /// Waits until the app's first window is all there is, and has the keys.
    #[track_caller]
    fn wait_until_alone(&self, app: &WindowReport) {
        self.wait_for("the app to be alone", || {
            let mut shown = self.shown_on(FIRST).into_iter().filter(|it| it.window_type != WindowType::INPUT_METHOD);
            shown.next().is_some_and(|it| it.id == app.id && it.focused) && shown.next().is_none()
        });
        self.wait_until_filled(FIRST, PAGE);
    }

    #[track_caller]
    fn wait_for_fresh_page(&self, old: Option<&WindowReport>) -> WindowReport {
        let app = self.wait_for_window(|it| it.title.starts_with("[ready]") && old.is_none_or(|old| old.pid != it.pid));
        self.wait_until_alone(&app);
        app
    }

    fn press_keys(&self, chords: &str) {
        chords.split(' ').for_each(|chord| _ = self.msg(&format!("input key {chord}")));
    }
}

fn visit_by_touch(lamina: &Lamina, app: &WindowReport) {
    let is_keyboard = |window: &WindowReport| window.window_type == WindowType::INPUT_METHOD;
    assert!(!lamina.shown_on(FIRST).iter().any(is_keyboard));
    lamina.tap_color(FIRST, NAME);
    let (x, y) = middle(lamina.wait_for_window(is_keyboard).frame);
    lamina.msg(&format!("input tap {x} {}", y - 10));
    lamina.page_says("typed ");

    lamina.tap_color(FIRST, SIZE);
    // One browser's list is a popup and the other's a subsurface, so only pixels tell where it ends.
    let mut last = None;
    let bottom = lamina.wait_for("the list to open", || {
        let picture = lamina.picture_of(FIRST);
        let is_list = |y: &i32| picture.pixel(250, *y) == WHITE;
        let bottom = (150..400).rfind(is_list).filter(|_| picture.pixel(250, 170) != UPLOAD);
        bottom.filter(|_| std::mem::replace(&mut last, bottom) == bottom)
    });
    lamina.msg(&format!("input tap 250 {}", bottom - 15));
    lamina.page_says("chose large");

    lamina.tap_color(FIRST, UPLOAD);
    lamina.tap_color(FIRST, rgb(CLOSE_BUTTON));
    lamina.wait_until_alone(app);

    lamina.tap_color(FIRST, HELP);
    lamina.wait_until_filled(FIRST, SECOND_PAGE);
    lamina.tap_color(FIRST, rgb(CLOSE_BUTTON));
    lamina.wait_until_alone(app);

    lamina.tap_color(FIRST, SEND);
    assert!(lamina.page_says("sent ").title.contains(" large]"));
    lamina.wait_for("the keyboard to go", || !lamina.shown_on(FIRST).iter().any(is_keyboard));
}

fn visit_with_a_keyboard(lamina: &Lamina, app: &WindowReport) {
    lamina.tap_color(FIRST, NAME);
    lamina.press_keys(
        "Ctrl+n Ctrl+t Ctrl+Shift+n Ctrl+Shift+p F12 Ctrl+Shift+i F11 F1 Ctrl+o Ctrl+s Ctrl+p Ctrl+u Ctrl+h",
    );
    lamina.press_keys(
        "Ctrl+l Alt+Shift+p Alt+Shift+n Ctrl+Alt+x Alt+Home Shift+Escape Ctrl+w Ctrl+Shift+w Ctrl+q Alt+F4",
    );
    lamina.msg("input text Zoë");
    lamina.press_keys("Ctrl+a Ctrl+c End Ctrl+v");
    lamina.page_says("typed ZoëZoë]");
    lamina.wait_until_alone(app);
    lamina.press_keys("Tab Down");
    lamina.page_says("chose medium");

    lamina.press_keys("Tab Return");
    lamina.wait_for_window(|window| window.id != app.id && window.focused && window.window_type.is_application());
    lamina.press_keys("Escape");
    lamina.wait_until_alone(app);
    lamina.tap_color(FIRST, NAME);
    lamina.press_keys("Return");
    lamina.page_says("sent ZoëZoë medium]");
}

fn a_day(browser: &str) {
    let lamina = boot(browser);
    let app = lamina.wait_for_fresh_page(None);
    visit_by_touch(&lamina, &app);

    send_signal(app.pid, Signal::KILL);
    let app = lamina.wait_for_fresh_page(Some(&app));
    visit_with_a_keyboard(&lamina, &app);

    send_signal(app.pid, Signal::STOP);
    lamina.wait_for("the stopped browser to be ended", || !is_running(app.pid));
    let app = lamina.wait_for_fresh_page(Some(&app));

    lamina.msg(&format!("unplug {FIRST}"));
    lamina.msg("plug 800x900");
    lamina.wait_until_alone(&app);
    lamina.tap_color(FIRST, SEND);
    lamina.page_says("sent small]");
    assert_eq!(lamina.dump().refusals, []);
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn a_day_with_chromium() {
    a_day(&chromium());
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn a_day_with_firefox() {
    a_day(&firefox());
}

/// Runs the monkey beside apps that try everything, and has `check` look at what shows after each step.
fn shake(lamina: &Lamina, steps: u64, check: impl Fn(&[WindowReport])) {
    let mut monkey = Monkey::new(lamina, steps);
    let mut others = ["org.example.One", "org.example.Two"].map(|app_id| Pushy::new(lamina, app_id));
    while monkey.step() {
        if monkey.one_in(10) {
            let what = others[monkey.rng.usize(..2)].act(&mut monkey.rng);
            monkey.note(what);
        }
        if monkey.one_in(500) {
            let size = lamina.display_report(FIRST).frame;
            monkey.note("the monitor goes off and on");
            lamina.msg(&format!("unplug {FIRST}"));
            lamina.msg(&format!("plug {}x{}", size.width, size.height));
        }
        let shown = lamina.shown_on(FIRST);
        assert!(shown.iter().all(|window| window.pid != std::process::id() as i32), "a stranger shows");
        check(&shown);
        if monkey.one_in(200) {
            others.iter_mut().for_each(Pushy::keep_up);
            assert_eq!(lamina.picture_of(FIRST).count(PUSHY), 0);
        }
    }
}

#[test]
fn the_app_keeps_the_screen_and_the_keys_through_ten_thousand_steps() {
    let lamina = Profile::named("kiosk").start();
    let app = lamina.wait_for_window(|window| window.focused);
    shake(&lamina, 10_000, |shown| assert_eq!(shown, std::slice::from_ref(&app)));
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn no_monkey_gets_out_of_a_browser() {
    for browser in [chromium(), firefox()] {
        let lamina = boot(&browser);
        let app = lamina.wait_for_fresh_page(None);
        shake(&lamina, 2000, |shown| {
            let is_a_page = |window: &WindowReport| window.title.starts_with('[') || window.title.contains("page.html");
            let mut mains = shown.iter().filter(|window| window.window_type == WindowType::BASE_APPLICATION);
            assert!(mains.any(|it| it.pid == app.pid && (it.id != app.id || is_a_page(it))), "the page is gone");
            assert!(shown.iter().any(|window| window.focused), "nobody has the keys");
        });
    }
}
