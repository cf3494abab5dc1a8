//! Back in an ordinary app. No protocol says whether a key was used, so an app is judged by what it shows for it.

use std::time::Duration;

use crate::wm::tree::{BackStage, SentBack, Window, WindowManager};
use crate::wm::values::{BackAction, Event, SessionId, WindowId, WindowType};

/// How long an app has to begin showing where it went, from when it has read the key.
const PATIENCE: Duration = Duration::from_millis(400);
/// Smaller popups are tooltips and a selection's handles, which would come straight back.
const SMALLEST_LOOSE_MENU: i32 = 96;

/// A window that has been sent the back key, and goes home unless it comes to look different.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct BackTrial {
    /// The window.
    pub window: WindowId,
    /// Whether its time is up, and [`WindowManager::judge_back`] is to be called.
    pub is_over: bool,
}

impl WindowManager {
    /// The places in the config of the rules that match a window now, the one with the last word first.
    pub fn rules_matching<'a>(&'a self, window: &'a Window) -> impl Iterator<Item = usize> {
        let (client, rules) = (&self.sessions[window.session].identity, self.settings.rules.iter().enumerate().rev());
        rules.filter(|(_, rule)| rule.matches(client, &window.app_id, &window.params.title)).map(|(place, _)| place)
    }

    /// The window whose picture decides where the last back leads, while that is open.
    pub fn back_trial(&self) -> Option<BackTrial> {
        self.sent_back.as_ref().map(|sent| BackTrial { window: sent.window, is_over: sent.stage == BackStage::Over })
    }

    /// Ends the trial. A new title, or another window in its place, counts as much as a new picture.
    pub fn judge_back(&mut self, looks_different: bool) {
        let Some(sent) = self.sent_back.take() else { return };
        let is_as_it_was = self.focus().is_some_and(|it| it.id == sent.window && it.params.title == sent.title);
        if is_as_it_was && !looks_different {
            self.go_home();
        }
    }

    /// The user has gone on working, so the last back is not to take the app away.
    pub fn forget_back(&mut self) {
        self.sent_back = None;
    }

    /// Whether Alt+Left is to give way to the back key proper. In a text editor it moves a word, and that would
    /// count as having gone back.
    pub fn back_could_edit(&self) -> bool {
        self.keyboard.has_text_field() && self.focus().is_some_and(|focus| self.is_judged_after_back(focus))
    }

    fn back_action(&self, window: &Window) -> BackAction {
        self.rules_matching(window).find_map(|place| *self.device.back_by_rule.get(place)?).unwrap_or(self.device.back)
    }

    pub(super) fn is_judged_after_back(&self, window: &Window) -> bool {
        window.is_ordinary()
            && window.window_type() == WindowType::BASE_APPLICATION
            && self.back_action(window) == BackAction::KeyOrHome
    }

    /// A popup that has asked for no grab, as Chromium's menus do not under a finger.
    pub(super) fn loose_menu_of(&self, window: &Window) -> Option<WindowId> {
        let is_menu = |it: &&Window| {
            it.visible && it.is_ordinary() && it.layout.frame.width.min(it.layout.frame.height) >= SMALLEST_LOOSE_MENU
        };
        self.root_of(window).children.values().rev().map(|id| &self.windows[*id]).find(is_menu).map(|it| it.id)
    }

    pub(super) fn back_in_app(&mut self, id: WindowId) {
        let window = &self.windows[id];
        let can_leave = self.has_home(self.display_of(window)) && self.task_of(window).is_some_and(|it| !it.is_home);
        let is_hung = !self.sessions[window.session].responding;
        match self.back_action(window) {
            BackAction::Close => self.close_window(id, false),
            BackAction::Home if can_leave => self.go_home(),
            BackAction::KeyOrHome if can_leave && is_hung => self.go_home(),
            // Nothing may look at a secure window.
            BackAction::KeyOrHome if can_leave && !self.is_secure(window) => {
                let (session, title) = (window.session, window.params.title.clone());
                self.sent_back.take_if(|sent| sent.window != id);
                self.sent_back.get_or_insert(SentBack { window: id, session, title, stage: BackStage::Unread });
                self.events.push(Event::BackKey);
            }
            _ => self.events.push(Event::BackKey),
        }
    }

    pub(super) fn note_back_read(&mut self, session: SessionId) {
        if let Some(sent) = self.sent_back.as_mut().filter(|it| it.session == session && it.stage == BackStage::Unread)
        {
            sent.stage = BackStage::Read(self.now.saturating_add(PATIENCE));
        }
    }

    pub(super) fn next_back_deadline(&self) -> Option<Duration> {
        if let BackStage::Read(due) = self.sent_back.as_ref()?.stage { Some(due) } else { None }
    }

    pub(super) fn expire_back(&mut self) {
        if self.next_back_deadline().is_some_and(|due| due <= self.now) {
            self.sent_back.iter_mut().for_each(|sent| sent.stage = BackStage::Over);
        }
    }

    pub(super) fn end_trial_of_another(&mut self) {
        self.sent_back.take_if(|sent| self.focus.window() != Some(sent.window));
    }
}
