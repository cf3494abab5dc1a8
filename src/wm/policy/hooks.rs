//! The points at which the lower rooms give policy its say. They call nothing else in this room.

use crate::wm::admission::AddRequest;
use crate::wm::layout::Survey;
use crate::wm::tree::WindowManager;
use crate::wm::values::{DisplayId, Refusal, SessionId, TokenId, WindowId, WindowType};

impl WindowManager {
    /// Refuses a window that its client is entitled to, but that the device will not have just now.
    pub(in crate::wm) fn vet_window(
        &self,
        request: &AddRequest,
        display: DisplayId,
        token: Option<TokenId>,
    ) -> Result<(), Refusal> {
        self.check_kiosk(request.session)?;
        if token.is_none() {
            self.check_dedication(request, display)?;
        }
        match request.params.window_type {
            WindowType::TOAST => self.check_toast_limit(request.session, display, token),
            _ => Ok(()),
        }
    }

    pub(in crate::wm) fn vet_activity(&self, session: SessionId) -> Result<(), Refusal> {
        self.check_kiosk(session)
    }

    /// `had_token` is false if a token was made for the window.
    pub(in crate::wm) fn on_window_added(&mut self, id: WindowId, had_token: bool) {
        let window = &self.windows[id];
        let (kind, session, token) = (window.window_type(), window.session, window.token);
        let display = self.display_of(window);
        let pressed = self.displays[display].demanded.and_then(|pressed| self.window(pressed));
        if kind.is_application() && pressed.is_some_and(|pressed| pressed.token == token) {
            self.displays[display].demanded = None;
        }
        match kind {
            WindowType::KEYGUARD => self.lock_for_window(session),
            WindowType::TOAST => self.time_toast(id, !had_token),
            WindowType::INPUT_METHOD if !self.has_own_keypad() => self.allow_keyboard(true),
            WindowType::PRESENTATION => {
                let (is_guest, is_held_back) =
                    (self.is_guest(&self.windows[id]), !self.welcomes_new_windows() && !self.may_interrupt(session));
                (self.windows[id].focus_on_demand, self.windows[id].is_held_back) = (is_guest, is_held_back);
            }
            _ => {}
        }
    }

    /// A client has removed a window of its own accord.
    pub(in crate::wm) fn on_window_withdrawn(&mut self, session: SessionId, kind: WindowType) {
        if kind == WindowType::KEYGUARD {
            self.unlock_for_window(session);
        }
    }

    /// The session still has its windows.
    pub(in crate::wm) fn on_session_closing(&mut self, id: SessionId) {
        self.note_withheld_globals(id);
        self.standby_locker.take_if(|locker| *locker == id);
        self.abandon_lock(id);
    }

    /// The display still has its name and its tasks.
    pub(in crate::wm) fn on_output_leaving(&mut self, id: DisplayId) {
        self.mark_displaced(id, |wm, task| !wm.displays[task.display].is_dedicated());
    }

    pub(in crate::wm) fn on_virtual_display_ended(&mut self, id: DisplayId) {
        self.vacate(id, false);
    }

    /// An output has come, gone or been set up anew.
    pub(in crate::wm) fn on_displays_changed(&mut self) {
        self.review_displays();
    }

    pub(in crate::wm) fn on_default_display_changed(&mut self) {
        self.update_lock_notice();
    }

    /// The placement pass knows what has drawn, and has yet to see what belongs on each display.
    pub(in crate::wm) fn before_survey(&mut self) {
        self.release_lingering_keyboard();
        // In this order, or a call that comes just as the screen goes off would keep it from locking.
        self.keep_lock();
        self.ring_alarms();
        for display in self.display_order.clone() {
            self.choose_kiosk_base(display);
            self.hold_back_background_starts(display);
        }
    }

    /// The placement pass knows what belongs on each display, and has yet to lay it out.
    pub(in crate::wm) fn on_surveyed(&mut self, surveys: &[(DisplayId, Survey)]) {
        self.update_focus(surveys);
        self.end_trial_of_another();
    }

    pub(in crate::wm) fn on_placed(&mut self) {
        self.update_power();
        self.bring_keyboard_to_focus();
        self.watch_kiosk();
        self.update_kiosk_notice();
    }
}
