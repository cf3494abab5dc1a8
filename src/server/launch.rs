//! Gives programs that are starting a starting window, and matches their windows to it.

use std::ffi::OsStr;
use std::path::Path;

use crate::paint::desktop::Catalog;
use crate::system::{ancestors, random_bits};
use crate::wm::{DisplayId, Handle, SessionId, TokenId, WindowManager};

#[derive(Default)]
pub struct Launches(Vec<Launch>);

struct Launch {
    pid: i32,
    activity: TokenId,
    /// The xdg-activation token that the program was given.
    secret: Handle,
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
        self.0.iter().find(|launch| launch.secret == secret).map(|launch| launch.activity)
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
        self.0.retain(|launch| wm.is_launching(launch.activity));
        let app_id = file_name(Path::new(program));
        let activity = wm.launch(display, &app_id, &splash.name, splash.icon).map_err(|refusal| refusal.reason)?;
        let secret = Handle(random_bits());
        let pid = spawn(secret).inspect_err(|_| wm.cancel_launch(activity))?;
        self.0.push(Launch { pid, activity, secret });
        Ok(())
    }

    /// The waiting launch that a session's process descends from.
    pub(super) fn launch_for(&mut self, wm: &WindowManager, session: SessionId) -> Option<TokenId> {
        self.0.retain(|launch| wm.is_launching(launch.activity));
        let waiting = self.0.iter().filter(|launch| wm.is_unclaimed_launch(launch.activity));
        // Ancestry comes from /proc, which is not worth reading for nothing.
        waiting.clone().next()?;
        let mut ancestry = ancestors(wm.session(session)?.identity.pid);
        ancestry.find_map(|pid| waiting.clone().find(|launch| launch.pid == pid)).map(|launch| launch.activity)
    }

    /// A child has ended. If it was launched and has shown nothing, its starting window goes.
    pub fn child_exited(&mut self, wm: &mut WindowManager, pid: i32, success: bool) {
        for launch in self.0.extract_if(.., |launch| launch.pid == pid) {
            if !success && wm.is_unclaimed_launch(launch.activity) {
                tracing::warn!(pid, "a launched program failed before it showed a window");
            }
            wm.cancel_launch(launch.activity);
        }
    }
}
