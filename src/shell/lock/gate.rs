//! Decides when the user is let in: it passes answers to PAM, and holds them back after failures.

use std::cell::{Cell, RefCell};
use std::ffi::CString;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::account;
use super::login::{self, Progress};
use crate::client::WindowManager;
use crate::shell::worker;

const FREE_TRIES: u32 = 3;
const FIRST_DELAY: Duration = Duration::from_secs(5);
const LONGEST_DELAY: Duration = Duration::from_secs(300);
const MAX_NOTICE_CHARACTERS: usize = 200;

fn delay_after(failures: u32) -> Duration {
    let doublings = failures.checked_sub(FREE_TRIES);
    doublings.map_or(Duration::ZERO, |it| FIRST_DELAY.saturating_mul(2_u32.saturating_pow(it)).min(LONGEST_DELAY))
}

#[derive(Default)]
enum Stage {
    #[default]
    Idle,
    /// With the answer to its first question, if the user has been quicker.
    Starting(Option<CString>),
    Asking(mpsc::Sender<CString>),
    Checking,
}

pub struct Gate {
    rules: Option<PathBuf>,
    progress: calloop::channel::Sender<Progress>,
    stage: RefCell<Stage>,
    failures: Cell<u32>,
    shut_until: Cell<Option<Instant>>,
    /// With whether it is bad news.
    notice: RefCell<Option<(String, bool)>>,
}

impl Gate {
    /// `on_change` hears of each step, and whether that has let the user in.
    pub fn new(wm: &WindowManager, rules: Option<PathBuf>, on_change: impl Fn(bool) + 'static) -> Rc<Self> {
        if rules.is_none() {
            // So that a password that is locked later has been seen.
            worker::spawn(|| _ = account::has_no_password());
        }
        let (progress, heard) = calloop::channel::channel();
        let (stage, failures, shut_until, notice) = Default::default();
        let gate = Rc::new(Self { rules, progress, stage, failures, shut_until, notice });
        let this = gate.clone();
        worker::listen(wm, heard, move |progress| on_change(this.follow(progress)));
        gate
    }

    /// Finds out whether anything has to be typed.
    pub fn knock(&self) {
        if matches!(*self.stage.borrow(), Stage::Idle) && self.time_shut().is_zero() {
            self.begin(None);
        }
    }

    /// False while it is still finding out.
    pub fn wants_answer(&self) -> bool {
        !matches!(*self.stage.borrow(), Stage::Starting(None))
    }

    pub fn takes_answer(&self) -> bool {
        self.time_shut().is_zero() && !matches!(*self.stage.borrow(), Stage::Starting(Some(_)) | Stage::Checking)
    }

    pub fn answer(&self, answer: String) {
        let Some(answer) = CString::new(answer).ok().filter(|_| self.takes_answer()) else { return };
        self.notice.take();
        match self.stage.replace(Stage::Checking) {
            Stage::Asking(asker) => drop(asker.send(answer)),
            Stage::Idle => self.begin(Some(answer)),
            _ => drop(self.stage.replace(Stage::Starting(Some(answer)))),
        }
    }

    /// How much longer no answer is taken.
    pub fn time_shut(&self) -> Duration {
        self.shut_until.get().map_or(Duration::ZERO, |until| until.saturating_duration_since(Instant::now()))
    }

    /// What to tell the user, and whether it is bad news.
    pub fn message(&self) -> Option<(String, bool)> {
        match self.time_shut().as_millis().div_ceil(1000) {
            0 if !self.takes_answer() => self.notice.borrow().clone().or(Some(("Checking…".to_owned(), false))),
            0 => self.notice.borrow().clone(),
            seconds => Some((format!("Too many tries. Wait {seconds} s."), true)),
        }
    }

    pub fn forget_notice(&self) {
        self.notice.take();
    }

    fn begin(&self, answer: Option<CString>) {
        self.stage.replace(Stage::Starting(answer));
        login::begin(self.rules.clone(), self.progress.clone());
    }

    fn note(&self, text: &str, is_bad: bool) {
        self.notice.replace(Some((text.trim().chars().take(MAX_NOTICE_CHARACTERS).collect(), is_bad)));
    }

    fn follow(&self, progress: Progress) -> bool {
        match progress {
            Progress::Question(text, asker) => match self.stage.replace(Stage::Checking) {
                Stage::Starting(Some(answer)) => drop(asker.send(answer)),
                before => {
                    // The first is for the password, in whatever words.
                    matches!(before, Stage::Checking).then(|| self.note(&text, false));
                    self.stage.replace(Stage::Asking(asker));
                }
            },
            Progress::Notice(text) => self.note(&text, false),
            Progress::Trouble(cause) => {
                tracing::warn!("cannot check the password: {cause:?}");
                self.stage.take();
                self.note(&format!("Cannot check it: {cause}"), true);
            }
            Progress::Verdict(is_right) => {
                self.stage.take();
                self.failures.set(if is_right { 0 } else { self.failures.get().saturating_add(1) });
                self.shut_until.set(Some(Instant::now() + delay_after(self.failures.get())));
                let said = self.notice.take().map(|(said, _)| said);
                // After a wait it would seem to be about what was typed meanwhile.
                let plain = self.time_shut().is_zero().then_some("That was wrong. Try again.");
                said.as_deref().or(plain).filter(|_| !is_right).inspect(|text| self.note(text, true));
                return is_right;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::delay_after;

    #[test]
    fn the_delay_doubles_up_to_five_minutes() {
        assert_eq!(
            [0, 2, 3, 4, 8, 9, u32::MAX].map(|count| delay_after(count).as_secs()),
            [0, 0, 5, 10, 160, 300, 300]
        );
    }
}
