//! The latest refusals and blocked touches, for `report`.

use std::collections::VecDeque;

use crate::wm::values::{BlockedTouchReport, Identity, Permissions, Refusal, RefusalReport};

const REFUSALS_KEPT: usize = 32;
const CLIENTS_KEPT: usize = 64;
const BLOCKED_TOUCHES_KEPT: usize = 8;

#[derive(Default)]
pub(in crate::wm) struct RefusalLog {
    reports: VecDeque<RefusalReport>,
    /// The latest apps to have added a window.
    working: VecDeque<Identity>,
    /// The latest clients to have left without one, and the permissions that they lacked.
    suspects: VecDeque<(Identity, Permissions)>,
}

impl RefusalLog {
    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &RefusalReport> {
        self.reports.iter()
    }

    pub fn note_working(&mut self, client: &Identity) {
        self.working.retain(|other| !other.same_app(client));
        self.working.truncate(CLIENTS_KEPT - 1);
        self.working.push_front(client.clone());
    }

    /// Whether this process, or another of its app, has added a window.
    pub fn is_working(&self, client: &Identity) -> bool {
        self.working.iter().any(|other| other.same_app(client) || other.pid == client.pid)
    }

    pub fn suspect(&mut self, client: Identity, missing: Permissions) {
        self.suspects.truncate(CLIENTS_KEPT - 1);
        self.suspects.push_front((client, missing));
    }

    pub fn take_suspect(&mut self, pid: i32) -> Option<(Identity, Permissions)> {
        self.suspects.remove(self.suspects.iter().position(|(client, _)| client.pid == pid)?)
    }

    pub fn record(&mut self, client: &Identity, request: &str, refusal: Refusal) -> Refusal {
        let exe = client.exe.as_ref().map(|exe| exe.to_string_lossy().into_owned());
        let report = RefusalReport {
            pid: client.pid,
            client: client.sandbox_app_id.clone().or(exe).unwrap_or_else(|| format!("uid {}", client.uid)),
            request: request.to_owned(),
            result: refusal.code,
            reason: refusal.reason.clone(),
            grant: (!refusal.missing.is_empty()).then(|| client.grant_for(refusal.missing)),
        };
        // A client that retries in a loop must neither fill the log nor push the others out of it.
        if !self.reports.contains(&report) {
            let same_client = |other: &RefusalReport| other.pid == report.pid;
            let flooding = self.reports.iter().filter(|other| same_client(other)).count() >= REFUSALS_KEPT / 2;
            if flooding {
                self.reports.iter().position(same_client).map(|oldest| self.reports.remove(oldest));
            } else {
                tracing::warn!(pid = report.pid, client = ?report.client, "refused {request}: {:?}", refusal.to_string());
            }
            if self.reports.len() == REFUSALS_KEPT {
                self.reports.pop_front();
            }
            self.reports.push_back(report);
        }
        refusal
    }
}

#[derive(Default)]
pub(in crate::wm) struct BlockedTouchLog(VecDeque<BlockedTouchReport>);

impl BlockedTouchLog {
    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &BlockedTouchReport> {
        self.0.iter()
    }

    pub fn record(&mut self, blocked: BlockedTouchReport) {
        if self.0.len() == BLOCKED_TOUCHES_KEPT {
            self.0.pop_front();
        }
        self.0.push_back(blocked);
    }
}
