//! Starts programs with a starting window, and matches their windows to it.

use std::path::Path;

use super::State;
use super::state::random_bits;
use crate::paint::desktop::Catalog;
use crate::process::{Program, ancestors};
use crate::wm::{DisplayId, Handle, SessionId, TokenId};

#[derive(Default)]
pub(super) struct Launches(Vec<Launch>);

struct Launch {
    pid: i32,
    activity: TokenId,
    /// The xdg-activation token that the program was given.
    secret: Handle,
}

/// What a starting window shows.
pub(super) struct Splash {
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
    pub fn by_secret(&self, secret: Handle) -> Option<TokenId> {
        self.0.iter().find(|launch| launch.secret == secret).map(|launch| launch.activity)
    }
}

impl State {
    pub(super) fn launch(&mut self, mut program: Program, splash: Splash, display: DisplayId) -> Result<(), String> {
        self.launches.0.retain(|launch| self.wm.is_launching(launch.activity));
        let app_id = program.command.first().map(|word| file_name(Path::new(word))).unwrap_or_default();
        let activity = self.wm.launch(display, &app_id, &splash.name, splash.icon).map_err(|refusal| refusal.reason)?;
        let secret = Handle(random_bits());
        program
            .env
            .extend(["XDG_ACTIVATION_TOKEN", "DESKTOP_STARTUP_ID"].map(|name| (name.to_owned(), secret.to_string())));
        let pid = self.spawn(program).inspect_err(|_| self.wm.cancel_launch(activity))?;
        self.launches.0.push(Launch { pid, activity, secret });
        Ok(())
    }

    /// The waiting launch that a session's process descends from.
    pub(super) fn launch_for(&mut self, session: SessionId) -> Option<TokenId> {
        self.launches.0.retain(|launch| self.wm.is_launching(launch.activity));
        let waiting = self.launches.0.iter().filter(|launch| self.wm.is_unclaimed_launch(launch.activity));
        // Ancestry comes from /proc, which is not worth reading for nothing.
        waiting.clone().next()?;
        let mut ancestry = ancestors(self.wm.session(session)?.identity.pid);
        ancestry.find_map(|pid| waiting.clone().find(|launch| launch.pid == pid)).map(|launch| launch.activity)
    }

    /// A child has ended. If it was launched and has shown nothing, its starting window goes.
    pub fn child_exited(&mut self, pid: i32, success: bool) {
        for launch in self.launches.0.extract_if(.., |launch| launch.pid == pid) {
            if !success && self.wm.is_unclaimed_launch(launch.activity) {
                tracing::warn!(pid, "a launched program failed before it showed a window");
            }
            self.wm.cancel_launch(launch.activity);
        }
    }
}
