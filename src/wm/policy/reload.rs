//! New settings, and what they take from the clients that are running.

use crate::wm::tree::{Token, WindowManager};
use crate::wm::values::{DeviceSettings, Event, Permissions, Settings};

impl WindowManager {
    /// Applies new settings. Windows, tokens and displays that have lost their permission go.
    pub fn set_settings(&mut self, settings: Settings) {
        let old = std::mem::replace(&mut self.settings, settings);
        if old.animation_scale != self.settings.animation_scale {
            self.set_animation_scale(self.settings.animation_scale);
        }
        if old.windowing_mode != self.settings.windowing_mode {
            self.follow_default_mode(old.windowing_mode);
        }
        self.review_permissions();
        self.needs_placement = true;
    }

    /// Applies what kind of device this is. A kiosk removes the windows of the programs that it does not allow.
    pub fn set_device_settings(&mut self, device: DeviceSettings) {
        if std::mem::replace(&mut self.device, device).kiosk.is_some() != self.is_kiosk() {
            self.tasks()
                .iter()
                .map(|task| task.id)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|id| self.task_changed(id));
        }
        self.evict_strangers();
        self.needs_placement = true;
    }

    /// Applies new grants and rules to what exists: whatever has lost its right goes.
    fn review_permissions(&mut self) {
        const REVOKED: &str = "its permission was taken away";
        let mut sessions: Vec<_> = self.sessions.keys().copied().filter(|id| *id != self.system).collect();
        sessions.sort();
        for id in sessions {
            let session = &mut self.sessions[id];
            let held = session.entitlement(&self.settings.permissions);
            if std::mem::replace(&mut session.permissions, held) != held {
                self.events.push(Event::PermissionsChanged(id));
            }
            if !held.contains(Permissions::MANAGE_TASKS) {
                self.toasts.forget_drawer(id);
            }
            for window in self.sessions[id].windows.clone() {
                if self.windows.contains_key(&window) && !self.reapply_rules(window) {
                    self.drop_window(window, REVOKED);
                }
            }
            // A keyguard that a rule still vouches for has survived the loop above.
            if !held.contains(Permissions::CONTROL_KEYGUARD) && self.keyguards().is_empty() {
                self.abandon_lock(id);
            }
            for display in self.virtual_displays_of(id) {
                if !held.contains(self.displays[display].needs()) {
                    self.remove_display(display);
                }
            }
        }
        let mut revoked: Vec<_> = self.tokens.values().filter(|token| self.is_revoked(token)).map(|t| t.id).collect();
        revoked.sort();
        revoked.into_iter().for_each(|token| self.drop_token(token, REVOKED));
    }

    fn is_revoked(&self, token: &Token) -> bool {
        let held = match &token.added_for {
            Some(peer) => self.settings.permissions.permissions_of(peer),
            None => token.owner.map_or(Permissions::all(), |owner| self.sessions[owner].permissions),
        };
        !held.contains(token.needs)
    }
}
