//! One attempt to let the user in, on a thread of its own.

use std::ffi::CString;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use anyhow::Context;
use calloop::channel::Sender;

use super::account;
use super::pam::{self, Remark};
use crate::shell::worker;

const RULES: [&str; 2] = ["/etc/pam.d/lamina", "/etc/pam.d/login"];

pub enum Progress {
    /// It waits until it is answered, however long that takes. Giving up would count against the user.
    Question(String, mpsc::Sender<CString>),
    Notice(String),
    Verdict(bool),
    /// No check could be made.
    Trouble(String),
}

/// With `rules` of the owner's own, they alone decide.
pub fn begin(rules: Option<PathBuf>, ui: Sender<Progress>) {
    worker::spawn(move || {
        let verdict = if rules.is_none() && account::has_no_password() { Ok(true) } else { check(rules, &ui) };
        let _ = ui.send(verdict.map_or_else(|error| Progress::Trouble(format!("{error:#}")), Progress::Verdict));
    });
}

fn check(rules: Option<PathBuf>, ui: &Sender<Progress>) -> anyhow::Result<bool> {
    let installed = || RULES.into_iter().find(|file| Path::new(file).exists()).unwrap_or(RULES[0]).into();
    let user = account::name().context("this user has no account")?;
    pam::authenticate(&rules.unwrap_or_else(installed), &user, &mut |remark| {
        let (answer, answered) = mpsc::channel();
        let progress = match remark {
            Remark::Question(text) => Progress::Question(text, answer),
            Remark::Notice(text) => {
                drop(answer);
                Progress::Notice(text)
            }
        };
        ui.send(progress).ok()?;
        answered.recv().ok()
    })
}
