//! The launches that still show a starting window.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::wm::values::{TokenId, WindowId};

/// Long enough for a browser's cold start on a slow device.
const LAUNCH_TIMEOUT: Duration = Duration::from_secs(10);

struct Launch {
    deadline: Duration,
    claimed: bool,
    /// The program's window, if that ended up outside the launched activity.
    replacement: Option<WindowId>,
}

/// By the activity that each was given.
#[derive(Default)]
pub(in crate::wm) struct Launches(BTreeMap<TokenId, Launch>);

impl Launches {
    pub fn tokens(&self) -> impl ExactSizeIterator<Item = TokenId> {
        self.0.keys().copied()
    }

    pub fn contains(&self, token: TokenId) -> bool {
        self.0.contains_key(&token)
    }

    pub fn is_unclaimed(&self, token: TokenId) -> bool {
        self.0.get(&token).is_some_and(|launch| !launch.claimed)
    }

    pub fn replacement(&self, token: TokenId) -> Option<WindowId> {
        self.0.get(&token)?.replacement
    }

    pub fn start(&mut self, token: TokenId, now: Duration) {
        self.0.insert(token, Launch { deadline: now + LAUNCH_TIMEOUT, claimed: false, replacement: None });
    }

    /// False if it is over, or claimed already.
    pub fn claim(&mut self, token: TokenId, replacement: Option<WindowId>) -> bool {
        let Some(launch) = self.0.get_mut(&token).filter(|launch| !launch.claimed) else { return false };
        (launch.claimed, launch.replacement) = (true, replacement);
        true
    }

    /// Undoes the claim of `window`, whether on the activity `own` or as a replacement.
    pub fn release(&mut self, window: WindowId, own: Option<TokenId>) -> Option<TokenId> {
        let (token, launch) =
            self.0.iter_mut().find(|(token, launch)| own == Some(**token) || launch.replacement == Some(window))?;
        (launch.claimed, launch.replacement) = (false, None);
        Some(*token)
    }

    pub fn forget(&mut self, token: TokenId) {
        self.0.remove(&token);
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.0.values().map(|launch| launch.deadline).min()
    }

    pub fn late(&self, now: Duration) -> Vec<TokenId> {
        self.0.iter().filter(|(_, launch)| launch.deadline <= now).map(|(token, _)| *token).collect()
    }
}
