//! The latest refusals and blocked touches, for `report`.

use std::collections::VecDeque;

use crate::wm::values::{BlockedTouchReport, Identity, Refusal, RefusalReport};

const REFUSALS_KEPT: usize = 32;
const BLOCKED_TOUCHES_KEPT: usize = 8;

#[derive(Default)]
pub(in crate::wm) struct RefusalLog(VecDeque<RefusalReport>);

impl RefusalLog {
    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &RefusalReport> {
        self.0.iter()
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
        if !self.0.contains(&report) {
            let same_client = |other: &RefusalReport| other.pid == report.pid;
            let flooding = self.0.iter().filter(|other| same_client(other)).count() >= REFUSALS_KEPT / 2;
            if flooding {
                self.0.iter().position(same_client).map(|oldest| self.0.remove(oldest));
            } else {
                tracing::warn!(pid = report.pid, client = ?report.client, "refused {request}: {:?}", refusal.to_string());
            }
            if self.0.len() == REFUSALS_KEPT {
                self.0.pop_front();
            }
            self.0.push_back(report);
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
