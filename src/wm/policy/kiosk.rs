//! Android's lock task mode: who may show anything on a kiosk, and what its screen falls back to.

use crate::wm::admission::AddRequest;
use crate::wm::tree::{Artwork, DisplayRef, Session, Task, Window, WindowManager};
use crate::wm::values::{
    AddError, CutoutMode, DisplayId, FitInsets, Flags, Identity, InsetTypes, LayoutParams, Refusal, SessionId,
    WindowType, limits,
};

impl WindowManager {
    /// Whether the device is a kiosk.
    pub fn is_kiosk(&self) -> bool {
        self.device.kiosk.is_some()
    }

    /// Whether a tap or a click is to come without modifiers. With Shift, a browser opens a link in a full window.
    pub fn keeps_presses_plain(&self) -> bool {
        self.device.kiosk.as_ref().is_some_and(|kiosk| !kiosk.has_modified_presses)
    }

    /// Whether the device is a kiosk on which this session may show nothing.
    pub fn is_shut_out(&self, id: SessionId) -> bool {
        id != self.system
            && self.session(id).is_some_and(|it| it.membership.is_none() && !self.is_allowed(&it.identity))
    }

    pub(super) fn check_kiosk(&self, id: SessionId) -> Result<(), Refusal> {
        if self.is_shut_out(id) { Err(kept_out(&self.sessions[id].identity)) } else { Ok(()) }
    }

    /// For a sender that need not have a session.
    pub(super) fn check_kiosk_sender(&self, sender: &Identity) -> Result<(), Refusal> {
        let is_let_in = |(id, session): (&SessionId, &Session)| session.identity == *sender && !self.is_shut_out(*id);
        if self.is_allowed(sender) || self.sessions.iter().any(is_let_in) { Ok(()) } else { Err(kept_out(sender)) }
    }

    fn is_allowed(&self, client: &Identity) -> bool {
        let own_uid = self.settings.permissions.own_uid;
        self.device.kiosk.as_ref().is_none_or(|kiosk| kiosk.allow.iter().any(|it| it.matches(client, own_uid)))
    }

    /// Takes all that they have from the sessions that new settings shut out.
    pub(super) fn evict_strangers(&mut self) {
        const REASON: &str = "the kiosk does not allow its program";
        let mut strangers: Vec<_> = self.sessions.keys().copied().filter(|id| self.is_shut_out(*id)).collect();
        strangers.sort();
        for id in strangers {
            self.abandon_lock(id);
            while let Some(window) = self.sessions[id].windows.last().copied() {
                self.drop_window(window, REASON);
            }
            self.sessions[id].tokens.clone().into_iter().for_each(|token| self.finish_activity(token));
        }
    }

    /// Chooses the window that has no close button: the app's first. With no home, it is what Home leads to.
    pub(super) fn choose_kiosk_base(&mut self, id: DisplayId) {
        let display = &self.displays[id];
        let tasks = display.tasks.values().map(|task| &self.tasks[*task]).filter(|task| !task.is_home);
        let firsts =
            self.is_kiosk().then_some(tasks).into_iter().flatten().filter_map(|task| self.windows_in(task).next());
        let base =
            firsts.min_by_key(|it| (!self.sessions[it.session].is_kiosk_app(), !it.is_drawn() || it.is_blank, it.id));
        let is_put_away = |task: &&Task| task.minimized || task.last_used() < display.home_raised;
        let lost = base.and_then(|base| self.task_of(base)).filter(is_put_away).filter(|_| !self.has_home(id));
        let (base, lost) = (base.map(|base| base.id), lost.map(|task| task.id));

        let old = std::mem::replace(&mut self.displays[id].kiosk_base, base);
        if old != base {
            self.dirty.extend([old, base].into_iter().flatten().filter(|id| self.windows.contains_key(id)));
        }
        if let Some(task) = lost {
            self.invite(task);
            self.bring_to_front(task);
        }
    }

    pub(in crate::wm) fn kiosk_app_has_window(&self) -> bool {
        let sessions = self.sessions.values().filter(|session| session.is_kiosk_app());
        let mut windows = sessions.flat_map(Session::windows).map(|id| &self.windows[id]);
        windows.any(|window| self.is_ready(window) && self.root_of(window).window_type() != WindowType::TOAST)
    }

    /// A black screen looks broken, so one with nothing on it says what is going on.
    pub(super) fn update_kiosk_notice(&mut self) {
        let text = self.kiosk_notice_text();
        let shown = self.kiosk_notice.and_then(|id| self.window(id));
        let is_current =
            |it: &Window| Some(&it.asked.title) == text.as_ref() && self.display_of(it) == self.default_display;
        if shown.map_or(text.is_none(), is_current) {
            return;
        }
        if let Some(old) = self.kiosk_notice.take() {
            self.drop_window(old, "the kiosk has something else to show");
        }
        let Some(title) = text else { return };
        let params = LayoutParams {
            flags: Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE,
            fit_insets: Some(FitInsets::of(InsetTypes::empty())),
            cutout_mode: CutoutMode::Always,
            title,
            ..LayoutParams::new(WindowType::BOOT_PROGRESS)
        };
        let request =
            AddRequest { display: DisplayRef::Id(self.default_display), ..AddRequest::new(self.system, params) };
        self.kiosk_notice = self.add_artwork(Artwork::Splash { icon: None }, request).ok();
    }

    fn kiosk_notice_text(&self) -> Option<String> {
        let name = &self.device.kiosk.as_ref()?.name;
        let mut shown = self.default_display().shown.iter().filter_map(|id| self.window(*id));
        let is_content = |window: &Window| self.task_of(window).is_some() || self.focus.window() == Some(window.id);
        if self.is_locked() || self.kiosk_app_has_window() || shown.any(is_content) {
            return None;
        }
        let mut text = match self.kiosk_run.trouble() {
            Some(how) => format!("{name} keeps failing\nThe last time, {how}. It will be started again."),
            None => format!("Starting {name}…"),
        };
        limits::cut(&mut text);
        Some(text)
    }
}

fn kept_out(client: &Identity) -> Refusal {
    let entry = match (&client.sandbox_app_id, &client.exe) {
        (Some(app_id), _) => format!("{app_id:?}"),
        (None, Some(exe)) => format!("{:?}", exe.to_string_lossy()),
        (None, None) => format!("{{ uid = {} }}", client.uid),
    };
    let reason =
        format!("this is a kiosk, and the program is no part of its app; to let it in, put {entry} in [kiosk] allow");
    Refusal::new(AddError::PermissionDenied, reason)
}
