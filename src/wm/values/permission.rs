//! Who a client is, and what it may do.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::names::{named_enum, named_flags};

named_flags! {
    /// Android's window permissions, and those for privileged Wayland protocols.
    pub struct Permissions("permission", "android.permission."): u32 {
        /// Add system window types.
        INTERNAL_SYSTEM_WINDOW = 1 << 0, "internal-system-window";
        /// Add overlays above other apps.
        SYSTEM_ALERT_WINDOW = 1 << 1, "system-alert-window";
        /// Add bars and provide insets.
        STATUS_BAR_SERVICE = 1 << 2, "status-bar-service";
        /// Add and remove window tokens.
        MANAGE_APP_TOKENS = 1 << 3, "manage-app-tokens";
        /// Lock the screen and show the lock screen.
        CONTROL_KEYGUARD = 1 << 4, "control-keyguard";
        /// Show a window over the lock screen.
        SHOW_WHEN_LOCKED = 1 << 5, "show-when-locked";
        /// Hide other apps' overlays.
        HIDE_OVERLAY_WINDOWS = 1 << 6, "hide-overlay-windows";
        /// Let a touch slide onto another window.
        ALLOW_SLIPPERY_TOUCHES = 1 << 7, "allow-slippery-touches";
        /// Change the animation scale.
        SET_ANIMATION_SCALE = 1 << 8, "set-animation-scale";
        /// Show a wallpaper through layer-shell.
        SET_WALLPAPER = 1 << 9, "set-wallpaper";
        /// Add windows for another uid.
        INTERACT_ACROSS_USERS = 1 << 10, "interact-across-users";
        /// Read the screen.
        CAPTURE_SCREEN = 1 << 11, "capture-screen";
        /// Send keys, touches and pointer events.
        INJECT_INPUT = 1 << 12, "inject-input";
        /// Be the input method.
        INPUT_METHOD = 1 << 13, "input-method";
        /// Read and set the clipboard without having focus.
        READ_CLIPBOARD = 1 << 14, "read-clipboard";
        /// List, switch, arrange, close and launch tasks.
        MANAGE_TASKS = 1 << 15, "manage-tasks";
        /// Configure displays.
        MANAGE_DISPLAYS = 1 << 16, "manage-displays";
        /// Read the window tree and the event stream.
        DUMP = 1 << 17, "dump";
        /// Reload the config and end the session.
        MANAGE_SESSION = 1 << 18, "manage-session";
        /// Receive the keys that the compositor has bound.
        INHIBIT_SHORTCUTS = 1 << 19, "inhibit-shortcuts";
        /// Light the screen with a window, as an alarm or a call does.
        TURN_SCREEN_ON = 1 << 20, "turn-screen-on";
    }
}

impl Permissions {
    /// Any one of these lets a client add some kind of layer surface.
    pub const LAYER_SHELL: Self = Self::INTERNAL_SYSTEM_WINDOW
        .union(Self::SYSTEM_ALERT_WINDOW)
        .union(Self::STATUS_BAR_SERVICE)
        .union(Self::MANAGE_APP_TOKENS)
        .union(Self::SET_WALLPAPER)
        .union(Self::INPUT_METHOD);
}

named_enum! {
    /// What a client holds without a grant.
    #[derive(Default)]
    pub enum PermissionMode("permission mode", "") {
        /// Unsandboxed clients of the compositor's uid hold everything.
        #[default]
        Open = 0, "open";
        /// Nobody holds anything.
        Strict = 1, "strict";
    }
}

/// What the kernel and the sandbox say about a client, read once when it connects.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    /// The process that connected.
    pub pid: i32,
    /// Its user.
    pub uid: u32,
    /// Its executable, if that could be read without a race against pid reuse.
    pub exe: Option<PathBuf>,
    /// Set for a client that came through a security context; empty if the sandbox gave no id.
    pub sandbox_app_id: Option<String>,
}

impl Identity {
    /// Whether both are one app: the same sandbox app id, else the same uid and executable.
    pub fn same_app(&self, other: &Identity) -> bool {
        match (&self.sandbox_app_id, &other.sandbox_app_id) {
            (Some(ours), Some(theirs)) => ours == theirs && (!ours.is_empty() || self.pid == other.pid),
            (None, None) => {
                self.uid == other.uid && self.exe == other.exe && (self.exe.is_some() || self.pid == other.pid)
            }
            _ => false,
        }
    }

    /// A `[[grant]]` for the config file that gives this client `permissions`.
    pub fn grant_for(&self, permissions: Permissions) -> String {
        let matcher = match (&self.sandbox_app_id, &self.exe) {
            (Some(app_id), _) => format!("sandbox-app-id = {app_id:?}"),
            (None, Some(exe)) => format!("exe = {:?}", exe.to_string_lossy()),
            (None, None) => format!("uid = {}", self.uid),
        };
        format!("[[grant]]\n{matcher}\npermissions = {:?}", permissions.names().collect::<Vec<_>>())
    }
}

/// Selects clients by facts that they cannot forge. Every field that is set must match.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct IdentityMatch {
    /// The executable's path, with symbolic links resolved.
    pub exe: Option<PathBuf>,
    /// The user.
    pub uid: Option<u32>,
    /// The app id that the sandbox gave.
    pub sandbox_app_id: Option<String>,
}

impl IdentityMatch {
    /// Whether no field is set.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether this vouches for `identity`. A sandbox chooses its own paths and shares its user's
    /// uid, so only a match that names its app id reaches into one.
    pub fn matches(&self, identity: &Identity) -> bool {
        !self.is_empty()
            && self.sandbox_app_id == identity.sandbox_app_id
            && self.uid.is_none_or(|uid| uid == identity.uid)
            && (self.exe.is_none() || self.exe == identity.exe)
    }
}

/// Permissions for the clients that match.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Grant {
    /// Who gets them.
    pub to: IdentityMatch,
    /// What they get.
    pub permissions: Permissions,
}

/// Decides each client's permissions.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct PermissionPolicy {
    /// What clients hold without a grant.
    pub mode: PermissionMode,
    /// The uid that the compositor runs as.
    pub own_uid: u32,
    /// The configured grants.
    pub grants: Vec<Grant>,
}

impl PermissionPolicy {
    /// What `identity` holds.
    pub fn permissions_of(&self, identity: &Identity) -> Permissions {
        if self.mode == PermissionMode::Open && identity.uid == self.own_uid && identity.sandbox_app_id.is_none() {
            return Permissions::all();
        }
        let matching = self.grants.iter().filter(|grant| grant.to.matches(identity));
        matching.map(|grant| grant.permissions).collect()
    }
}
