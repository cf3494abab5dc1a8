//! The laptop: a day's work on two displays with a mouse and a keyboard.

use super::*;
use crate::phone::buses::Buses;
use crate::phone::{PIN, pam_file};
use crate::programs::heavy::{CHROMIUM, OFFLINE};
use crate::programs::portal::cast_frame;
use crate::x11::CARRIER;

const MONITOR: &str = "HEADLESS-2";
const PAGE_COLOR: u32 = 0x204080;
/// Its title is its field's text, or the name of a file that was dropped on it.
const PAGE: &str = r#"<!doctype html><meta charset="utf-8"><title>loading</title>
<html style="background: #204080; height: 100%" ondragover="event.preventDefault(); document.title = 'over'"
 ondrop="event.preventDefault(); document.title = `got ${event.dataTransfer.files[0].name}`">
<input autofocus onfocus="document.title = 'ready'" oninput="document.title = `[${this.value}]`">"#;

fn log_in(buses: &Buses) -> Lamina {
    let mut profile = Profile::named("laptop").file("page.html", PAGE).file("report.txt", "figures");
    profile.builder = buses.serve(profile.builder).output("1280x800").output("1024x768");
    let lock = format!("[lock]\n{}", pam_file(&profile.home));
    let lamina = profile.replacing("[lock]\n", &lock).start();
    buses.wait_for_notifications();
    lamina
}

impl Lamina {
    fn now(&self, window: &WindowReport) -> WindowReport {
        self.wait_for_window(|it| it.id == window.id)
    }

    /// Drags a window by its title bar, until its corner is at a place on a display.
    fn drag_window(&self, window: &WindowReport, to: &str, (x, y): (i32, i32)) -> WindowReport {
        let WindowReport { frame, display, .. } = self.now(window);
        self.msg(&format!("input --display {display} move {} {}", frame.x + 60, frame.y - 12));
        self.msg("input press left");
        self.msg(&format!("input --display {to} move {} {}", x + 60, y - 12));
        self.msg("input release left");
        self.wait_for_window(|it| it.id == window.id && it.display == to && (it.frame.x, it.frame.y) == (x, y))
    }

    fn click_in(&self, window: &WindowReport) {
        let WindowReport { frame, display, .. } = self.now(window);
        self.msg(&format!("input --display {display} click {} {}", frame.x + 20, frame.bottom() - 20));
        self.wait_for_window(|it| it.id == window.id && it.focused);
    }

    fn wait_for_line(&self, file: &str, line: &str) {
        self.wait_for(line, || fs::read_to_string(self.path(file)).is_ok_and(|text| text.lines().any(|it| it == line)));
    }

    /// Double-clicks the first word in a terminal.
    fn select_first_word(&self, terminal: &WindowReport) {
        let WindowReport { frame, display, .. } = self.now(terminal);
        (0..2)
            .for_each(|_| drop(self.msg(&format!("input --display {display} click {} {}", frame.x + 12, frame.y + 8))));
    }
}

/// Each has a word on its first line, and writes what it is given to a file.
fn open_terminals(lamina: &Lamina) -> (Guest, WindowReport, WindowReport) {
    lamina.msg("launch foot --app-id foot -w 400x200 sh -c 'echo wayland; cat >in-foot'");
    let foot = lamina.drag_window(&lamina.focused_app("foot"), FIRST, (20, 80));
    let process =
        lamina.spawn_x("xterm -bg red -geometry 50x10 -xrm '*selectToClipboard: true' -e 'echo eleven; cat >in-xterm'");
    (process, foot, lamina.drag_window(&lamina.focused_app("XTerm"), MONITOR, (40, 100)))
}

fn copy_between_terminals(lamina: &Lamina, foot: &WindowReport, xterm: &WindowReport) {
    let copy = |terminal, chord: Option<&str>, word| {
        lamina.wait_for(&format!("{word:?} to be copied"), || {
            lamina.select_first_word(terminal);
            chord.inspect(|chord| lamina.keys(chord));
            lamina.run("wl-paste --no-newline").stdout == word
        })
    };
    // Return may overtake a paste, which has to be fetched.
    let paste = |terminal, chord, file, word| {
        lamina.click_in(terminal);
        lamina.keys(chord);
        lamina.wait_for(&format!("{word:?} to be pasted"), || {
            lamina.keys("Return");
            fs::read_to_string(lamina.path(file)).is_ok_and(|text| text.contains(word))
        });
    };
    copy(foot, Some("Ctrl+Shift+c"), "wayland");
    paste(xterm, "Shift+Insert", "in-xterm", "wayland");
    copy(xterm, None, "eleven");
    paste(foot, "Ctrl+Shift+v", "in-foot", "eleven");
}

/// An X11 window on the monitor, with a file to drag.
fn open_folder(lamina: &Lamina) -> (Guest, WindowReport) {
    let process = lamina.spawn_x(&format!("{CARRIER} folder file://{}", lamina.path("report.txt").display()));
    (process, lamina.drag_window(&lamina.shown_titled("folder"), MONITOR, (600, 400)))
}

fn leave_the_desk(lamina: &Lamina, xterm: &WindowReport) {
    lamina.msg(&format!("unplug {MONITOR}"));
    let moved = lamina.wait_for_window(|it| it.id == xterm.id && it.display == FIRST);
    assert!(lamina.dump().displays[0].frame.covers(moved.frame));
    lamina.msg(&format!("focus {}", xterm.id));

    lamina.keys("Super+l");
    lamina.wait_for_window(|window| window.window_type == WindowType::KEYGUARD && window.focused);
    assert_eq!(lamina.picture_of(FIRST).count(RED), 0);
    lamina.msg(&format!("input text '{PIN}\n'"));
    lamina.wait_for_window(|it| it.id == xterm.id && it.focused);
    lamina.wait_for("typing to reach X again", || {
        lamina.msg("input text 'back\n'");
        fs::read_to_string(lamina.path("in-xterm")).is_ok_and(|text| text.contains("back"))
    });
    assert!(!fs::read_to_string(lamina.path("in-xterm")).unwrap().contains(PIN));
    assert!(!lamina.log().contains("ERROR") && !lamina.log().contains("starting it again"));
}

#[test]
fn a_morning_in_terminals() {
    let buses = Buses::start();
    let lamina = log_in(&buses);
    let (_xterm, foot, xterm) = open_terminals(&lamina);
    copy_between_terminals(&lamina, &foot, &xterm);
    let (carrier, folder) = open_folder(&lamina);
    lamina.carry(&carrier, &folder, &foot);
    lamina.click_in(&foot);
    lamina.wait_for("the file's name", || {
        lamina.keys("Return");
        fs::read_to_string(lamina.path("in-foot")).unwrap().contains("report.txt")
    });
    leave_the_desk(&lamina, &xterm);
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn a_day_with_a_browser_and_a_call() {
    let buses = Buses::start();
    let lamina = log_in(&buses);
    let (_xterm, foot, xterm) = open_terminals(&lamina);
    let page = lamina.path("page.html");
    let _browser = lamina.spawn(&format!("{OFFLINE} {CHROMIUM} --window-size=600,500 file://{}", page.display()));
    let browser = lamina.wait_for_window(|window| window.title.starts_with("ready") && window.focused);
    lamina.msg(&format!("move-to-display {FIRST} {}", browser.id));
    lamina.msg(&format!("move 600 100 {}", browser.id));
    copy_between_terminals(&lamina, &foot, &xterm);

    lamina.msg(&format!("focus {}", browser.id));
    lamina.keys("Ctrl+v");
    lamina.wait_for_window(|window| window.title.starts_with("[eleven]"));
    lamina.msg("input text -web");
    lamina.keys("Ctrl+a Ctrl+c");
    lamina.wait_for_clipboard("eleven-web");
    for (terminal, chord, file) in [(&xterm, "Shift+Insert", "in-xterm"), (&foot, "Ctrl+Shift+v", "in-foot")] {
        lamina.click_in(terminal);
        lamina.keys(chord);
        lamina.wait_until_idle(browser.pid);
        lamina.wait_until_idle(terminal.pid);
        lamina.keys("Return");
        lamina.wait_for_line(file, "eleven-web");
    }

    let (carrier, folder) = open_folder(&lamina);
    let is_over = || lamina.now(&browser).title.starts_with("over");
    lamina.carry_until(&carrier, &folder, &lamina.now(&browser), is_over);
    lamina.wait_for_window(|window| window.title.starts_with("got report.txt"));

    let frame = cast_frame(&lamina, &buses);
    let area_of = |color| frame.iter().filter(|pixel| **pixel == color).count();
    assert_eq!(frame.len(), 1280 * 800);
    assert!(area_of(PAGE_COLOR) > 100_000 && area_of(RED) < 1000, "it is not the first display that is shared");
    leave_the_desk(&lamina, &xterm);
}
