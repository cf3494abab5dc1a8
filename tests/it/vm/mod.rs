//! The DRM back end in a QEMU guest, judged by QEMU's own screen dumps. tests/vm has what runs inside the guest.
//! `output_control` needs no guest.

mod boards;
mod console;
mod cursor;
mod displays;
mod gles;
pub mod image;
mod input;
mod journey;
mod lid;
pub mod machine;
mod output_control;
mod planes;
pub mod screen;
pub mod session;

use self::machine::{HEIGHT, Monitor, WIDTH};
use self::screen::{MARKER, Screen};
use self::session::{PLAIN, PROBE, Session};
use crate::fixture::{BLUE, GREEN, RED, Screenshot};

/// A connector that is forced on prefers an enormous mode.
fn with_small_second_monitor() -> Session {
    let mut session = Session::prepare();
    session.configure(&format!("{PLAIN}[[display]]\nname = \"Virtual-2\"\nmode = \"640x480\"\nscale = 1\n"));
    session.start(&format!("-- {PROBE}"));
    session.wait_for_probe(Monitor::First);
    session
}

/// The controller of tests/vm/board, and its GPU if it has one.
const BOARD: &str = "/dev/dri/by-path/platform-board.0-card";
const BOARD_GPU: &str = "/dev/dri/by-path/platform-board.1-card";

/// Lamina on a board with these traits, and on no other card.
fn on_board(traits: &str, arguments: &str) -> Session {
    let mut session = Session::prepare();
    session.plug_board(traits);
    session.start_with(&format!("LAMINA_DRM_DEVICES={BOARD_GPU},{BOARD}"), arguments);
    session
}

/// swaylock, showing green.
const LOCKER: &str = "swaylock --color 00ff00 --no-unlock-indicator";

fn is_locked(screen: &Screenshot) -> bool {
    screen.is_mostly(GREEN) && screen.count(BLUE) == 0
}

/// Makes a small change and undoes it, which goes through both of a pair of buffers.
fn show_window_over_probe(session: &mut Session, monitor: Monitor, display: &str) {
    let command = format!("exec lamina window --type system-alert --display {display} --size 50x40 --color '#00ff00'");
    let window = session.spawn("window", &command);
    session.wait_for_screen(monitor, "the window", |screen| screen.count(GREEN) == 50 * 40 && screen.is_probe());
    session.root(&format!("kill {window}"));
    session.wait_for_screen(monitor, "the window to go", |screen| screen.count(GREEN) == 0 && screen.is_probe());
}
