//! Recording a refusal with the grant that would have allowed it, even if the client never got to ask.

use std::time::Duration;

use crate::wm::tree::{Session, WindowManager};
use crate::wm::values::{AddError, Identity, Permissions, Refusal, SessionId, WindowType};

/// The permissions that hide a Wayland global from those who lack them.
const GUARDING_GLOBALS: Permissions = Permissions::LAYER_SHELL
    .union(Permissions::CONTROL_KEYGUARD)
    .union(Permissions::CAPTURE_SCREEN)
    .union(Permissions::INJECT_INPUT)
    .union(Permissions::READ_CLIPBOARD)
    .union(Permissions::MANAGE_TASKS)
    .union(Permissions::MANAGE_DISPLAYS);

/// One that stays longer has found what it needs.
const GIVES_UP_WITHIN: Duration = Duration::from_secs(3);

/// What a well-known program is after. This only words a hint: it grants nothing.
fn usual_needs(program: &str) -> Option<Permissions> {
    Some(match program {
        "grim" | "wf-recorder" => Permissions::CAPTURE_SCREEN,
        "wayvnc" => Permissions::CAPTURE_SCREEN | Permissions::INJECT_INPUT,
        "wtype" => Permissions::INJECT_INPUT,
        "swaybg" => Permissions::SET_WALLPAPER,
        "swaylock" => Permissions::CONTROL_KEYGUARD,
        "waybar" => WindowType::STATUS_BAR.permissions(),
        "mako" | "fuzzel" => Permissions::SYSTEM_ALERT_WINDOW,
        "slurp" => Permissions::INTERNAL_SYSTEM_WINDOW,
        "wvkbd-mobintl" | "squeekboard" | "fcitx5" => Permissions::INPUT_METHOD | Permissions::INJECT_INPUT,
        "wlr-randr" | "kanshi" => Permissions::MANAGE_DISPLAYS,
        _ => return None,
    })
}

impl WindowManager {
    /// Logs a refusal of the session's `request`, keeps it for `dump`, and hands it back.
    pub fn refuse(&mut self, session: SessionId, request: &str, refusal: Refusal) -> Refusal {
        match self.sessions.get(&session) {
            Some(session) => self.refusals.record(&session.identity, request, refusal),
            None => refusal,
        }
    }

    /// A client never asks for a global that it cannot see: it just exits. That says enough of a well-known program
    /// that leaves at once. Any other may have done its job, and is only a suspect until its process fails.
    pub(in crate::wm) fn note_withheld_globals(&mut self, id: SessionId) {
        let Session { identity, permissions, connected_at, has_added_window, .. } = &self.sessions[id];
        let program = identity.exe.as_ref().and_then(|exe| exe.file_name()?.to_str());
        match program.and_then(usual_needs) {
            _ if *has_added_window => {}
            Some(needs) if self.now < *connected_at + GIVES_UP_WITHIN => {
                self.advise(&identity.clone(), needs - *permissions, "");
            }
            None if !permissions.intersects(GUARDING_GLOBALS) => {
                self.refusals.suspect(identity.clone(), GUARDING_GLOBALS);
            }
            _ => {}
        }
    }

    /// A process has ended, and said that it failed.
    pub fn note_failure(&mut self, pid: i32) {
        // Its connection's end may be news that has yet to come.
        let open = self.sessions.iter().filter(|(_, session)| session.identity.pid == pid).map(|(id, _)| *id).min();
        open.into_iter().for_each(|id| self.note_withheld_globals(id));
        if let Some((client, missing)) = self.refusals.take_suspect(pid).filter(|(it, _)| !self.refusals.is_working(it))
        {
            self.advise(&client, missing, "; if it needs any, grant only those");
        }
    }

    fn advise(&mut self, client: &Identity, missing: Permissions, more: &str) {
        if !missing.is_empty() && !self.refusals.iter().any(|refusal| refusal.pid == client.pid) {
            let reason = format!("it left without a window, and could not see the globals behind {missing}{more}");
            let refusal = Refusal { code: AddError::PermissionDenied, reason, missing };
            self.refusals.record(client, "privileged globals", refusal);
        }
    }
}
