//! `[[rule]]`: what the config says about ordinary windows, and what that comes to for one of them.

use super::display_traits::Destination;
use super::params::{Extent, Flags, Gravity, LayoutParams, Orientation, SoftInputAdjust};
use super::permission::{Identity, IdentityMatch, Permissions};
use super::window_type::WindowType;
use super::windowing::WindowingMode;

/// Changes how the ordinary windows that it matches are added. Later rules override earlier ones.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Rule {
    /// Matches a toplevel's app id or a layer surface's namespace; `*` stands for any text.
    pub app_id: Option<String>,
    /// Matches the title by the time the window first draws; `*` stands for any text.
    pub title: Option<String>,
    /// Matches the client. Only a rule that does so lends it the permissions that the window needs.
    pub client: IdentityMatch,
    /// The type to give it.
    pub window_type: Option<WindowType>,
    /// Flags to add.
    pub flags: Flags,
    /// The display to put it on.
    pub display: Option<String>,
    /// Its width and height.
    pub size: Option<(Extent, Extent)>,
    /// Its gravity.
    pub gravity: Option<Gravity>,
    /// Its offset from the edges that gravity names.
    pub offset: Option<(i32, i32)>,
    /// Its opacity.
    pub alpha: Option<f32>,
    /// How it makes room for the keyboard.
    pub soft_input: Option<SoftInputAdjust>,
    /// The orientation that it asks for.
    pub orientation: Option<Orientation>,
    /// The windowing mode that its task starts in.
    pub mode: Option<WindowingMode>,
    /// Whether its task is the display's home.
    pub home: bool,
}

impl Rule {
    pub(in crate::wm) fn matches(&self, client: &Identity, app_id: &str, title: &str) -> bool {
        let fits = |pattern: &Option<String>, text| pattern.as_ref().is_none_or(|pattern| glob_matches(pattern, text));
        fits(&self.app_id, app_id)
            && fits(&self.title, title)
            && (self.client.is_empty() || self.client.matches(client))
    }
}

/// Whether `text` fits `pattern`, in which `*` stands for any text.
fn glob_matches(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let between = text.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    between.and_then(|rest| middle.split('*').try_fold(rest, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}

/// All the rules that match one window, merged.
#[derive(Debug, Clone, Default)]
pub(in crate::wm) struct Ruling {
    pub rule: Rule,
    /// What the window needs and its client may lack, from rules that vouch for the client.
    pub lent: Permissions,
    /// Whether the rule that named the display may send this client to a dedicated one.
    pub vouches_for_display: bool,
    /// The title that the rules were matched against.
    pub title: String,
    /// The places in the config of the rules that matched when the window was added.
    pub matched: Vec<usize>,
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

    pub fn destination(&self) -> Option<Destination> {
        Some(Destination { name: self.rule.display.clone()?, is_vouched: self.vouches_for_display })
    }

    pub fn sets_frame(&self) -> bool {
        self.rule.size.is_some() || self.rule.gravity.is_some() || self.rule.offset.is_some()
    }

    pub fn merge(&mut self, later: &Rule) {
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
