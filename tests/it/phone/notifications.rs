//! `org.freedesktop.Notifications`, the banner and the shade.

use super::*;

const BANNER: WindowType = WindowType::SYSTEM_ALERT;
const SHADE: WindowType = WindowType::NOTIFICATION_SHADE;
const CALL: &str = "gdbus call --session --dest org.freedesktop.Notifications --object-path /org/freedesktop/Notifications \
    --method org.freedesktop.Notifications.";
/// The icon of the app that [`start`] installs.
const ICON: u32 = 0xff00ff;

struct Phone {
    lamina: Lamina,
    signals: Guest,
    buses: Buses,
}

fn start() -> Phone {
    start_with("")
}

fn start_with(more_parts: &str) -> Phone {
    let (buses, home) = (Buses::start(), Home::default());
    crate::shell::install(&home, "chat", &format!("NoDisplay=true\nExec={}", foot("chat", GREEN)));
    let config =
        format!("[shell]\nnotifications = true\nlock-screen = true\n{more_parts}\n[lock]\n{}", pam_file(&home));
    let lamina = buses.serve(handheld(home)).config(&config).start();
    buses.wait_for_notifications();
    let signals = buses.spawn("gdbus monitor --session --dest org.freedesktop.Notifications");
    lamina.wait_for("the monitor", || signals.stdout().contains("is owned by"));
    lamina.wait_until_idle(lamina.showing(WindowType::STATUS_BAR).pid);
    Phone { lamina, signals, buses }
}

impl Phone {
    fn notify(&self, arguments: &str) -> u32 {
        self.buses.run(&format!("notify-send --print-id {arguments}")).parse().unwrap()
    }

    #[track_caller]
    fn wait_until_closed(&self, id: u32, reason: u32) {
        let signal = format!("NotificationClosed (uint32 {id}, uint32 {reason})");
        self.lamina.wait_for(&signal, || self.signals.stdout().contains(&signal));
    }

    fn shows_banner(&self) -> bool {
        self.lamina.wait_until_idle(self.lamina.showing(WindowType::STATUS_BAR).pid);
        self.lamina.shows(BANNER)
    }
}

#[test]
fn a_button_answers_its_sender_and_a_tap_starts_the_app() {
    let Phone { lamina, buses, .. } = &start();
    let mut asker = buses.spawn("notify-send --urgency critical --action no=No --action yes=Yes Lunch?");
    let banner = lamina.showing(BANNER).frame;
    lamina.tap((banner.right() - 80, banner.bottom() - 38));
    assert_eq!(asker.wait().stdout, "yes\n");
    lamina.wait_until_hidden(BANNER);

    buses.run("notify-send --urgency critical --app-name chat Hello");
    lamina.tap(middle(lamina.showing(BANNER).frame));
    lamina.wait_for_window(|window| window.app_id == "chat" && window.focused);
}

#[test]
fn a_tap_takes_the_default_action_and_returns_to_the_app() {
    let Phone { lamina, buses, .. } = &start();
    let _apps = [lamina.start_foot("chat", GREEN), lamina.start_foot("other", RED)];
    let mut asker =
        buses.spawn("notify-send --urgency low --hint string:desktop-entry:chat --action default=Open Hello");
    lamina.wait_for("its icon in the status bar", || lamina.screenshot().count(ICON) > 0);
    assert!(!lamina.shows(BANNER));
    lamina.pull_shade();
    lamina.tap(middle(lamina.settled_patch(ICON)));
    assert_eq!(asker.wait().stdout, "default\n");
    lamina.wait_for_window(|window| window.app_id == "chat" && window.focused);
}

#[test]
fn each_way_of_ending_has_its_reason() {
    let phone = start();
    let brief = phone.notify("--expire-time 200 Brief");
    phone.wait_until_closed(brief, 1);

    let lasting = phone.notify("--expire-time 1 --urgency critical --app-name chat Lasting");
    assert_eq!(phone.notify(&format!("--replace-id {lasting} --urgency critical --app-name chat Replaced")), lasting);
    let withdrawn = phone.notify("Withdrawn");
    phone.buses.run(&format!("{CALL}CloseNotification {withdrawn}"));
    phone.wait_until_closed(withdrawn, 3);
    assert!(!phone.buses.spawn(&format!("{CALL}CloseNotification {withdrawn}")).wait().status.success());

    phone.lamina.pull_shade();
    let icon = phone.lamina.settled_patch(ICON);
    assert!(icon.height <= 32, "it is there twice");
    phone.lamina.msg(&format!("input swipe 100 {0} 300 {0}", icon.bottom()));
    phone.wait_until_closed(lasting, 2);
    phone.lamina.msg("input swipe 180 600 180 400");
    phone.lamina.wait_until_hidden(SHADE);
}

#[test]
fn the_shade_follows_the_finger_and_leaves_the_keys_with_the_app_until_it_is_open() {
    let Phone { lamina, .. } = &start();
    let _app = lamina.start_foot("app", RED);
    lamina.msg("input down 0 180 10");
    lamina.msg("input slide 0 180 300");
    lamina.wait_for_window(|window| window.window_type == SHADE && window.frame.bottom() == 300);
    assert_eq!(lamina.focused_title(), "app");
    lamina.msg("input slide 0 180 30");
    lamina.msg("input up 0");
    lamina.wait_until_hidden(SHADE);

    lamina.pull_shade();
    lamina.msg("back");
    lamina.wait_until_hidden(SHADE);
    assert_eq!(lamina.focused_title(), "app");
}

#[test]
fn the_lock_screen_has_only_a_count_even_if_the_shell_hangs() {
    use rustix::process::{Pid, Signal, kill_process};
    let phone = start();
    let lamina = &phone.lamina;
    phone.notify("--app-name chat Secret");
    lamina.pull_shade();
    lamina.settled_patch(ICON);
    let shell = lamina.showing(SHADE).pid;
    kill_process(Pid::from_raw(shell).unwrap(), Signal::STOP).unwrap();
    lamina.msg("lock");
    assert!(!lamina.shows(SHADE) && lamina.screenshot().count(ICON) == 0);
    kill_process(Pid::from_raw(shell).unwrap(), Signal::CONT).unwrap();

    lamina.showing(WindowType::KEYGUARD);
    phone.notify("--urgency critical --app-name chat Another");
    lamina.msg("input swipe 180 10 180 300");
    lamina.msg("shade");
    lamina.wait_until_idle(shell);
    assert!(lamina.windows().iter().all(|window| ![SHADE, BANNER].contains(&window.window_type)));
    assert_eq!(lamina.screenshot().count(ICON), 0);
}

#[test]
fn a_flood_is_bounded_and_pushes_out_only_its_own() {
    let phone = start();
    let other = phone.notify("--app-name chat Kept");
    let hostile = format!("'<b>\u{1b}]0;{}' '{}'", "W".repeat(20_000), "line\n".repeat(5000));
    let flood: Vec<_> =
        (0..22).map(|_| phone.notify(&format!("--app-name flood --icon /dev/zero {hostile}"))).collect();
    phone.wait_until_closed(flood[1], 4);
    assert!(phone.lamina.windows().iter().all(|window| window.window_type != BANNER || window.frame.height < 180));
    let picture = "{'image-data': <(1, 1, 4, true, 8, 4, [byte 1, 2, 3, 4])>, 'urgency': <'high'>, 'x': <[<1>]>}";
    phone.buses.run(&format!("{CALL}Notify odd 0 \"''\" Odd \"''\" \"['lone']\" \"{picture}\" 0"));
    phone.buses.run(&format!("{CALL}CloseNotification {other}"));
    assert_eq!(phone.signals.stdout().matches("uint32 4)").count(), 2);
}

#[test]
fn do_not_disturb_lets_only_a_critical_banner_through() {
    let phone = start_with("quick-settings = true");
    phone.lamina.pull_shade();
    phone.lamina.tap((180, 125));
    phone.lamina.settled_patch(ACCENT);
    phone.lamina.msg("home");
    phone.lamina.wait_until_hidden(SHADE);
    phone.notify("Quiet");
    assert!(!phone.shows_banner());
    phone.notify("--urgency critical Loud");
    assert!(phone.shows_banner());
}

#[test]
fn mako_keeps_its_job_and_the_shell_takes_it_when_mako_ends() {
    let buses = Buses::start();
    let lamina = buses.serve(handheld(Home::default())).start();
    let mako = buses.spawn_in(&lamina, "mako");
    buses.wait_for_notifications();
    lamina.reconfigure("[shell]\nnotifications = true");
    lamina.wait_until_idle(lamina.showing(WindowType::STATUS_BAR).pid);
    let server = || buses.spawn(&format!("{CALL}GetServerInformation")).wait().stdout;
    assert!(server().contains("mako"));
    drop(mako);
    lamina.wait_for("the shell to take over", || server().contains("Lamina"));

    lamina.reconfigure("[shell]\nnotifications = true\n[[service]]\ncommand = 'mako'");
    lamina.wait_for("mako to have the name", || server().contains("mako"));
}

#[test]
fn the_shade_makes_way_for_a_call() {
    let Phone { lamina, .. } = &start();
    lamina.pull_shade();
    let _call =
        lamina.spawn("lamina window --type base-application --new-activity --flags turn-screen-on --title call");
    lamina.wait_until_hidden(SHADE);
    lamina.wait_for_window(|window| window.title == "call" && window.focused);
}

#[test]
fn a_banner_shows_under_a_critical_one_and_progress_brings_none_back() {
    let phone = start();
    let lamina = &phone.lamina;
    let critical = phone.notify("--urgency critical Battery");
    let height = lamina.showing(BANNER).frame.height;
    let message = phone.notify("--app-name chat Hello");
    lamina.wait_for_window(|window| window.window_type == BANNER && window.frame.height > height);
    phone.buses.run(&format!("{CALL}CloseNotification {critical}"));
    lamina.wait_for_window(|window| window.window_type == BANNER && window.frame.height == height);
    let (x, y) = middle(lamina.showing(BANNER).frame);
    lamina.msg(&format!("input swipe {x} {y} {x} {}", y - 40));
    lamina.wait_until_hidden(BANNER);
    phone.notify(&format!("--replace-id {message} --app-name chat Again"));
    assert!(!phone.shows_banner());

    let download = phone.notify("--hint int:value:1 1%");
    lamina.showing(BANNER);
    lamina.pull_shade();
    lamina.msg("back");
    lamina.wait_until_hidden(SHADE);
    phone.notify(&format!("--replace-id {download} --hint int:value:50 50%"));
    assert!(!phone.shows_banner());
}
