//! `[[rule]]`: what the config says about an ordinary window, and what that lends its client.

use super::add_window::Needs;
use super::update::GUARDED_FLAGS;
use crate::wm::tree::{DrawState, Window, WindowManager};
use crate::wm::values::{
    Flags, Identity, LayoutParams, Permissions, Refusal, Rule, SessionId, WindowId, WindowType, limits,
};

/// All the rules that match one window, merged.
#[derive(Debug, Clone, Default)]
pub(in crate::wm) struct Ruling {
    pub rule: Rule,
    /// What the window needs and its client may lack, from rules that vouch for the client.
    pub lent: Permissions,
    /// The title that the rules were matched against.
    title: String,
    /// The places in the config of the rules that matched when the window was added.
    matched: Vec<usize>,
}

impl Ruling {
    /// No rule, but the compositor itself vouches for the window.
    pub fn lending(lent: Permissions) -> Box<Self> {
        Box::new(Self { lent, ..Self::default() })
    }

    pub fn apply(&self, params: &mut LayoutParams) {
        let rule = &self.rule;
        params.flags |= rule.flags;
        (params.width, params.height) = rule.size.unwrap_or((params.width, params.height));
        (params.x, params.y) = rule.offset.unwrap_or((params.x, params.y));
        params.gravity = rule.gravity.unwrap_or(params.gravity);
        params.alpha = rule.alpha.unwrap_or(params.alpha);
        params.soft_input.adjust = rule.soft_input.unwrap_or(params.soft_input.adjust);
        params.orientation = rule.orientation.unwrap_or(params.orientation);
    }

    pub fn sets_frame(&self) -> bool {
        self.rule.size.is_some() || self.rule.gravity.is_some() || self.rule.offset.is_some()
    }

    fn merge(&mut self, later: &Rule) {
        let rule = &mut self.rule;
        rule.window_type = later.window_type.or(rule.window_type);
        // That flag picks a layer, which is a type's job.
        rule.flags |= later.flags - Flags::ROUNDED_CORNERS_OVERLAY;
        rule.display = later.display.clone().or(rule.display.take());
        rule.size = later.size.or(rule.size);
        rule.gravity = later.gravity.or(rule.gravity);
        rule.offset = later.offset.or(rule.offset);
        rule.alpha = later.alpha.or(rule.alpha);
        rule.soft_input = later.soft_input.or(rule.soft_input);
        rule.orientation = later.orientation.or(rule.orientation);
        rule.mode = later.mode.or(rule.mode);
        rule.home |= later.home;
    }
}

/// Checks what `rule` would raise against what is held.
fn check(rule: &Rule, held: Permissions) -> Result<Permissions, Refusal> {
    let mut needs = Needs::new(held);
    if let Some(kind) = rule.window_type {
        needs.for_ruled_type(kind)?;
    }
    needs.for_params(&LayoutParams { flags: rule.flags, ..LayoutParams::default() })?;
    if rule.home {
        needs.all(Permissions::MANAGE_TASKS, "being home")?;
    }
    let flags = GUARDED_FLAGS.iter().filter(|(flag, _)| rule.flags.contains(*flag));
    Ok(needs.used | flags.map(|(_, permission)| *permission).collect())
}

/// Whether `text` fits `pattern`, in which `*` stands for any text.
fn glob_matches(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let between = text.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    between.and_then(|rest| middle.split('*').try_fold(rest, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}

impl WindowManager {
    fn matching_rules(&self, client: &Identity, app_id: &str, title: &str) -> Vec<usize> {
        let fits = |pattern: &Option<String>, text| pattern.as_ref().is_none_or(|pattern| glob_matches(pattern, text));
        let matches = |rule: &Rule| {
            fits(&rule.app_id, app_id)
                && fits(&rule.title, title)
                && (rule.client.is_empty() || rule.client.matches(client))
        };
        (0..self.settings.rules.len()).filter(|place| matches(&self.settings.rules[*place])).collect()
    }

    /// Whether a window has yet to draw, and other rules match it than when it was added. It should
    /// then be added again: some programs, foot among them, name a window only after its first commit.
    pub fn has_outgrown_its_rules(&self, id: WindowId) -> bool {
        // Removing a keyguard would unlock the screen.
        let is_open = |window: &&Window| {
            window.follows_rules()
                && window.draw_state == DrawState::DrawPending
                && window.window_type() != WindowType::KEYGUARD
        };
        self.window(id).filter(is_open).is_some_and(|window| {
            let now = self.matching_rules(&self.sessions[window.session].identity, &window.app_id, &window.asked.title);
            now != window.ruling.as_ref().map_or(&[][..], |ruling| &ruling.matched)
        })
    }

    /// Merges the rules that match. An app id or a title is only the client's claim, so a rule that
    /// names nothing else raises a window no further than the client could itself.
    pub(super) fn ruling_for(&mut self, id: SessionId, app_id: &str, title: &str) -> Option<Box<Ruling>> {
        let session = self.sessions.get(&id).filter(|_| !self.settings.rules.is_empty())?;
        let matched = self.matching_rules(&session.identity, app_id, title);
        let mut ruling = Box::new(Ruling { title: title.to_owned(), matched: matched.clone(), ..Ruling::default() });
        for rule in matched.into_iter().map(|place| &self.settings.rules[place]) {
            if rule.client.matches(&session.identity) {
                ruling.lent |=
                    check(rule, Permissions::all()).unwrap_or_default() & session.ceiling(&self.settings.permissions);
                ruling.merge(rule);
            } else {
                match check(rule, session.permissions) {
                    Ok(_) => ruling.merge(rule),
                    Err(refusal) => {
                        self.refusals.record(&session.identity, "a rule that matches no exe, uid or sandbox", refusal);
                        // Secure only ever takes from the client's reach, so it holds regardless.
                        ruling.rule.flags |= rule.flags & Flags::SECURE;
                    }
                }
            }
        }
        ruling.rule.home &= (session.permissions | ruling.lent).contains(Permissions::MANAGE_TASKS);
        Some(ruling)
    }

    /// Matches the rules again after they or the app id changed. Type and frame stay as admitted.
    /// Returns whether the window still has the permissions that admitted it.
    pub(in crate::wm) fn reapply_rules(&mut self, id: WindowId) -> bool {
        let window = &self.windows[id];
        if window.follows_rules() {
            let old = window.ruling.clone().unwrap_or_default();
            let title = if window.ruling.is_some() { old.title.clone() } else { window.asked.title.clone() };
            let (session, app_id) = (window.session, window.app_id.clone());
            let mut new = self.ruling_for(session, &app_id, &title).unwrap_or_default();
            let Rule { flags, alpha, soft_input, orientation, .. } = new.rule;
            new.rule = Rule { flags, alpha, soft_input, orientation, ..old.rule };
            (new.title, new.matched) = (title, old.matched);
            self.windows[id].ruling = Some(new);
        }
        self.adjust_params(id);
        let window = &self.windows[id];
        self.permissions_for(window).contains(window.needs)
    }

    /// An ordinary client changed its app id.
    pub fn set_app_id(&mut self, id: WindowId, mut app_id: String) {
        limits::cut(&mut app_id);
        let Some(window) = self.windows.get_mut(&id).filter(|window| window.app_id != app_id) else { return };
        window.app_id = app_id;
        self.name_task_after(id);
        if !self.reapply_rules(id) {
            self.drop_window(id, "the rule that admitted it no longer matches");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::glob_matches;

    #[test]
    fn a_star_stands_for_any_text() {
        for (pattern, text) in [("foot", "foot"), ("*", ""), ("org.*", "org.a"), ("*a*b*", "xaxbx"), ("a*a", "aa")] {
            assert!(glob_matches(pattern, text), "{pattern} should match {text}");
        }
        for (pattern, text) in [("foot", "footclient"), ("a*a", "a"), ("*a*b*", "ba"), ("org.*", "xorg.a")] {
            assert!(!glob_matches(pattern, text), "{pattern} should not match {text}");
        }
    }
}
