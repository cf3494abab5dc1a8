//! Gives programs that are starting a starting window, and matches their windows to it.

use std::ffi::OsStr;
use std::path::Path;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use crate::paint::desktop::Catalog;
use crate::system::{ancestors, random_bits};
use crate::wm::{DisplayId, Handle, Session, SessionId, TokenId, WindowManager};

/// How long a program may take to show a window, and still find the display that it was started from.
const SLOWEST_START: Duration = Duration::from_secs(60);
/// The most programs to remember that for.
const MAX_STARTS: usize = 256;

#[derive(Default)]
pub struct Launches {
    launches: Vec<Launch>,
    /// Oldest first.
    starts: Vec<Start>,
    /// Oldest first.
    awaited: Vec<Awaited>,
}

struct Launch {
    pid: i32,
    activity: TokenId,
    /// The xdg-activation token that the program was given.
    secret: Handle,
}

/// A program, with a starting window or without, that has yet to ask for a window.
struct Start {
    pid: i32,
    display: DisplayId,
    time: Instant,
}

/// A launched program that the user waits to see. Its starting window may be gone by the time it fails.
struct Awaited {
    pid: i32,
    name: String,
    time: Instant,
    /// The session that has asked for a window on its behalf.
    session: Option<SessionId>,
}

/// What a starting window shows.
pub struct Splash {
    pub name: String,
    pub icon: Option<String>,
}

impl Splash {
    /// From the program's .desktop entry, if it has one.
    pub fn for_program(program: &str) -> Self {
        match Catalog::load().find_by_program(program) {
            Some(entry) => Self { name: entry.name.clone(), icon: entry.icon.clone() },
            None => Self { name: file_name(Path::new(program)), icon: None },
        }
    }
}

fn file_name(program: &Path) -> String {
    program.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Launches {
    /// The activity that an activation token was issued for.
    pub(super) fn by_secret(&self, secret: Handle) -> Option<TokenId> {
        self.launches.iter().find(|launch| launch.secret == secret).map(|launch| launch.activity)
    }

    /// Shows a starting window, and has `spawn` start the program with this activation token and give its pid.
    pub fn launch(
        &mut self,
        wm: &mut WindowManager,
        program: &OsStr,
        splash: Splash,
        display: DisplayId,
        spawn: impl FnOnce(Handle) -> Result<i32, String>,
    ) -> Result<(), String> {
        self.launches.retain(|launch| wm.is_launching(launch.activity));
        let app_id = file_name(Path::new(program));
        let activity = wm.launch(display, &app_id, &splash.name, splash.icon).map_err(|refusal| refusal.reason)?;
        let secret = Handle(random_bits());
        let pid = spawn(secret).inspect_err(|_| wm.cancel_launch(activity))?;
        self.launches.push(Launch { pid, activity, secret });
        self.awaited.drain(..(self.awaited.len() + 1).saturating_sub(MAX_STARTS));
        self.awaited.push(Awaited { pid, name: splash.name, time: Instant::now(), session: None });
        self.note_start(wm, pid, display);
        Ok(())
    }

    /// A program has been started from this display.
    pub fn note_start(&mut self, wm: &mut WindowManager, pid: i32, display: DisplayId) {
        wm.note_start(display);
        self.starts.drain(..(self.starts.len() + 1).saturating_sub(MAX_STARTS));
        self.starts.push(Start { pid, display, time: Instant::now() });
    }

    /// The waiting launch that a session's process descends from. The model also hears where that was started.
    pub fn launch_for(&mut self, wm: &mut WindowManager, session: SessionId) -> Option<TokenId> {
        self.launches.retain(|launch| wm.is_launching(launch.activity));
        self.starts.retain(|start| start.time.elapsed() < SLOWEST_START);
        // Ancestry comes from /proc, which is not worth reading for nothing.
        if self.launches.is_empty() && self.starts.is_empty() {
            return None;
        }
        let ancestry: Vec<_> = ancestors(wm.session(session)?.identity.pid).collect();
        for start in self.starts.extract_if(.., |start| ancestry.contains(&start.pid)) {
            wm.note_started_on(session, start.display);
        }
        self.awaited.iter_mut().filter(|it| ancestry.contains(&it.pid)).for_each(|it| it.session = Some(session));
        let waits = |launch: &&Launch| ancestry.contains(&launch.pid) && wm.is_unclaimed_launch(launch.activity);
        self.launches.iter().find(waits).map(|launch| launch.activity)
    }

    /// Stops waiting for the programs that have drawn.
    pub(super) fn forget_drawn(&mut self, wm: &WindowManager) {
        self.awaited.retain(|it| !it.session.and_then(|id| wm.session(id)).is_some_and(Session::has_drawn));
    }

    /// A child has ended. If it was launched and has shown nothing, its starting window goes, and a failure is told.
    pub fn child_exited(&mut self, wm: &mut WindowManager, pid: i32, status: ExitStatus) {
        self.starts.retain(|start| start.pid != pid);
        for Awaited { name, time, .. } in self.awaited.extract_if(.., |awaited| awaited.pid == pid) {
            if !status.success() && time.elapsed() < SLOWEST_START {
                tracing::warn!(pid, "a launched program failed before it showed a window ({status})");
                wm.announce(format!("\u{200e}{name} could not start ({status})"));
            }
        }
        self.launches.extract_if(.., |launch| launch.pid == pid).for_each(|launch| wm.cancel_launch(launch.activity));
    }
}
