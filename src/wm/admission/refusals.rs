//! Recording a refusal with the grant that would have allowed it, even if the client never got to ask.

use crate::wm::tree::WindowManager;
use crate::wm::values::{AddError, Permissions, Refusal, SessionId, WindowType};

/// The permissions that hide a Wayland global from those who lack them.
const GUARDING_GLOBALS: Permissions = Permissions::LAYER_SHELL
    .union(Permissions::CONTROL_KEYGUARD)
    .union(Permissions::CAPTURE_SCREEN)
    .union(Permissions::INJECT_INPUT)
    .union(Permissions::READ_CLIPBOARD)
    .union(Permissions::MANAGE_TASKS)
    .union(Permissions::MANAGE_DISPLAYS);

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

    /// A client never asks for a global that it cannot see: it just exits. So one that leaves
    /// without having shown anything is the only sign that a grant is missing.
    pub(in crate::wm) fn note_withheld_globals(&mut self, id: SessionId) {
        let session = &self.sessions[id];
        let program = session.identity.exe.as_ref().and_then(|exe| exe.file_name()?.to_str());
        let known = program.and_then(usual_needs);
        let missing = known.unwrap_or(GUARDING_GLOBALS) - session.permissions;
        let was_refused = self.refusals.iter().any(|refusal| refusal.pid == session.identity.pid);
        let plausible = known.is_some() || !session.permissions.intersects(GUARDING_GLOBALS);
        if session.has_added_window || was_refused || missing.is_empty() || !plausible {
            return;
        }
        let advice = if known.is_some() { "" } else { "; grant only those that it needs" };
        let reason = format!("it left without a window, and could not see the globals behind {missing}{advice}");
        self.refuse(id, "privileged globals", Refusal { code: AddError::PermissionDenied, reason, missing });
    }
}
