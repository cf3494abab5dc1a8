//! The lock screen. The compositor decides when to lock, and keeps the lock if this process dies.

mod account;
mod entry;
mod face;
mod gate;
mod login;
mod pam;
mod pane;

use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::rc::{Rc, Weak};
use std::time::Duration;

use self::gate::Gate;
use self::pane::{Input, Pane};
use super::context::Context;
use super::device::Device;
use crate::client::Timer;
use crate::protocol::client::lamina_shell_v1::DeviceState;

pub struct LockScreen {
    context: Rc<Context>,
    gate: Rc<Gate>,
    /// The user's displays. Each has the pane in the same place.
    displays: RefCell<Vec<String>>,
    panes: RefCell<Vec<Rc<Pane>>>,
    /// The place of the one on which the user has asked to be let in.
    in_use: Cell<Option<usize>>,
    notifications: Cell<usize>,
    countdown: RefCell<Option<Timer>>,
    on_change: Box<dyn Fn()>,
}

impl LockScreen {
    /// `on_change` is called when it comes onto a screen or leaves it.
    pub fn start(context: Rc<Context>, rules: Option<PathBuf>, on_change: impl Fn() + 'static) -> Rc<Self> {
        Rc::new_cyclic(|this: &Weak<Self>| {
            let this = this.clone();
            let gate = Gate::new(&context.wm, rules, move |is_open| {
                this.upgrade().iter().for_each(|it| it.follow_gate(is_open))
            });
            let (displays, panes, in_use, notifications, countdown) = Default::default();
            Self { context, gate, displays, panes, in_use, notifications, countdown, on_change: Box::new(on_change) }
        })
    }

    pub fn set_displays(self: &Rc<Self>, displays: &[String]) {
        let old = self.displays.replace(displays.to_vec());
        let mut panes = self.panes.borrow_mut();
        for (place, pane) in panes.iter().enumerate().filter(|(place, _)| old.get(*place) != displays.get(*place)) {
            pane.root.window().inspect(|window| window.remove());
            self.in_use.set(self.in_use.get().filter(|used| *used != place));
        }
        for place in panes.len()..displays.len() {
            let this = self.clone();
            panes.push(Pane::new(move |input| this.follow_pane(place, input)));
        }
        drop(panes);
        self.update();
    }

    pub fn covers(&self, display: &str) -> bool {
        let place = self.displays.borrow().iter().position(|it| it == display);
        place.and_then(|place| self.panes.borrow()[place].root.window()).is_some_and(|window| window.is_visible())
    }

    pub fn show_status(&self, now: &jiff::ZonedDateTime, device: Device) {
        self.panes.borrow().iter().for_each(|pane| pane.face.show_status(now, device));
    }

    pub fn show_notifications(self: &Rc<Self>, count: usize) {
        self.notifications.set(count);
        self.update();
    }

    fn follow_pane(self: &Rc<Self>, place: usize, input: Input) {
        let pane = self.panes.borrow()[place].clone();
        match input {
            Input::WantsIn => {
                if !self.context.wm.has_touchscreen() {
                    pane.entry.put_pad_away();
                }
                self.in_use.set(Some(place));
                self.gate.knock();
            }
            Input::Submits if !pane.entry.is_empty() && self.gate.takes_answer() => self.gate.answer(pane.entry.take()),
            Input::Submits => {}
            Input::GivesUp => self.in_use.set(None),
            Input::WindowChanged => {
                // What has come over it, such as a call, is to end at the clock.
                let is_seen = pane.root.window().is_some_and(|window| window.is_visible());
                self.in_use.set(self.in_use.get().filter(|used| *used != place || is_seen));
                (self.on_change)();
            }
        }
        self.update();
    }

    fn follow_gate(self: &Rc<Self>, is_open: bool) {
        match self.in_use.get().filter(|_| is_open) {
            // It goes on looking as it does until its window is taken away.
            Some(_) => self.context.remote.unlock(),
            None => self.update(),
        }
    }

    /// Brings every pane in line with the device and the gate.
    pub fn update(self: &Rc<Self>) {
        let is_locked = self.context.is(DeviceState::HoldsLock);
        self.in_use.set(self.in_use.get().filter(|_| is_locked && !self.context.is(DeviceState::Dark)));
        if self.in_use.get().is_none() {
            self.gate.forget_notice();
        }
        let (message, is_warning) = self.gate.message().unzip();
        for (place, (pane, display)) in self.panes.borrow().iter().zip(&*self.displays.borrow()).enumerate() {
            let is_in_use = self.in_use.get() == Some(place);
            if !is_in_use {
                pane.entry.take();
            }
            pane.face.show(self.notifications.get(), message.as_deref().filter(|_| is_in_use));
            pane.entry.set_shut(!self.gate.time_shut().is_zero());
            pane.entry.show_message(message.as_deref(), is_warning == Some(true));
            pane.show_entry(is_in_use && (self.gate.wants_answer() || !pane.entry.is_empty()), self.context.veil);
            if is_locked && pane.root.window().is_none() {
                pane.add_window(&self.context.wm.on_display(display));
            }
        }
        let (this, left) = (self.clone(), self.gate.time_shut());
        let tick = Duration::from_millis(u64::from(left.subsec_millis()) + 1);
        let is_counting = self.in_use.get().is_some() && !left.is_zero();
        let countdown = is_counting.then(|| self.context.wm.post_delayed(tick, move || this.update()));
        self.countdown.replace(countdown).inspect(Timer::cancel);
    }
}
