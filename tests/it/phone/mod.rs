//! What a handheld device adds: sleep, the lock screen, notifications, quick settings, and desktop apps on a small screen.

pub mod buses;
mod lock;
mod notifications;
mod rotation;
mod settings;
mod sleep;
mod small_screen;

use std::fs;
use std::os::unix::fs::PermissionsExt;

use lamina::wm::report::WindowReport;

use self::buses::*;
use crate::input::probe::{NOTHING, Probe};
use crate::policy::support::*;

pub const PIN: &str = "271828";
pub const ACCENT: u32 = 0x9dbcff;

pub fn write_script(home: &Home, name: &str, lines: &str) {
    fs::write(home.path(name), format!("#!/bin/sh\n{lines}\n")).unwrap();
    fs::set_permissions(home.path(name), fs::Permissions::from_mode(0o755)).unwrap();
}

/// A line for `[lock]`, with which PAM takes [`PIN`]. It notes each answer in the file `tries`.
pub fn pam_file(home: &Home) -> String {
    let folder = home.dir().display();
    write_script(
        home,
        "check-pin",
        &format!("pin=$(tr -d '\\0'); echo \"$pin\" >>{folder}/tries; test \"$pin\" = {PIN}"),
    );
    fs::write(home.path("pam"), format!("auth required pam_exec.so quiet expose_authtok {folder}/check-pin\n"))
        .unwrap();
    format!("pam-file = \"{folder}/pam\"\n")
}

/// One display of 360 by 720, and the programs in `home` before any others.
fn handheld(home: Home) -> Builder {
    let path = format!(
        "{}:{}",
        home.dir().display(),
        home.command("true").get_envs().find(|it| it.0 == "PATH").unwrap().1.unwrap().display()
    );
    Lamina::builder().env("PATH", path).env("XDG_DATA_DIRS", home.path("no-data")).home(home).output("360x720")
}

impl Lamina {
    pub fn is_lit(&self) -> bool {
        self.dump().displays[0].on
    }

    #[track_caller]
    pub fn showing(&self, kind: WindowType) -> WindowReport {
        self.wait_for_window(|window| window.window_type == kind)
    }

    pub fn shows(&self, kind: WindowType) -> bool {
        self.windows().iter().any(|window| window.visible && window.window_type == kind)
    }

    #[track_caller]
    pub fn wait_until_hidden(&self, kind: WindowType) {
        self.wait_for(&format!("no {kind} to show"), || !self.shows(kind));
    }

    /// Where a colour is once it has come to rest, in logical pixels.
    #[track_caller]
    pub fn settled_patch(&self, color: u32) -> Rect {
        let (scale, mut last) = (self.dump().displays[0].scale as i32, None);
        let patch = self.wait_for(&format!("#{color:06x} to show"), || {
            let patch = self.screenshot().patch_of(color);
            patch.filter(|_| std::mem::replace(&mut last, patch) == patch)
        });
        Rect::new(patch.x / scale, patch.y / scale, patch.width / scale, patch.height / scale)
    }

    pub fn tap(&self, (x, y): (i32, i32)) {
        self.msg(&format!("input tap {x} {y}"));
    }

    /// Swipes the lock screen up, and returns where the pad's enter key is.
    #[track_caller]
    pub fn open_pad(&self) -> Rect {
        let (x, y) = middle(self.showing(WindowType::KEYGUARD).frame);
        self.msg(&format!("input swipe {x} {} {x} {}", 2 * y - 2, y / 2));
        self.wait_for("the pad", || self.screenshot().count(ACCENT) > 2000);
        let picture = self.screenshot();
        let (scale, (width, height)) = (self.dump().displays[0].scale as i32, picture.size());
        // Beside it there is only a line of text in that colour.
        let bottom = (0..height).rfind(|y| (0..width).any(|x| picture.pixel(x, *y) == ACCENT)).unwrap();
        let right = (0..width).rfind(|x| (0..height).any(|y| picture.pixel(*x, y) == ACCENT)).unwrap();
        let side =
            2 * (bottom - (0..height).rfind(|y| picture.pixel(right - scale, *y) == ACCENT).unwrap() + 6 * scale);
        Rect::new((right - side) / scale, (bottom - side) / scale, side / scale, side / scale)
    }

    pub fn tap_pin(&self, enter: Rect, pin: &str) {
        for key in pin.chars().chain(['>']) {
            let place = "123456789<0>".find(key).unwrap() as i32;
            self.tap(middle(
                enter.translated((place % 3 - 2) * (enter.width + 18), (place / 3 - 3) * (enter.height + 14)),
            ));
        }
    }

    #[track_caller]
    pub fn unlock_by_touch(&self) {
        self.tap_pin(self.open_pad(), PIN);
        self.wait_for("the screen to be unlocked", || !self.dump().locked);
    }

    /// Pulls the shade down, and waits until it is at rest.
    #[track_caller]
    pub fn pull_shade(&self) {
        let shell = self.showing(WindowType::STATUS_BAR).pid;
        self.msg("input swipe 180 10 180 300");
        self.wait_for_window(|window| window.window_type == WindowType::NOTIFICATION_SHADE && window.frame.y == 0);
        self.wait_until_idle(shell);
    }
}
