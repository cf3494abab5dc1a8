//! The volume or the brightness.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use super::{Reading, SystemBus, backlight, mixer};
use crate::client::WindowManager;
use crate::shell::worker::Worker;

/// Percentage points for each press of a key.
const STEP: i32 = 5;
const MAX_WAITING: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Read,
    To(u8),
    Steps(i32),
    ToggleMute,
}

/// Reads a level, and changes it to what the function makes of that. `None` if its service is missing.
type Adjust = fn(&mut SystemBus, &dyn Fn(Reading) -> Reading) -> Option<Reading>;
type Listener = Box<dyn Fn(Option<Reading>, Turn)>;

pub struct Level {
    adjust: Adjust,
    worker: Worker<SystemBus>,
    is_busy: Cell<bool>,
    waiting: RefCell<VecDeque<Turn>>,
    listeners: RefCell<Vec<Listener>>,
}

impl Turn {
    fn applied_to(self, was: Reading) -> Reading {
        match self {
            Self::Read => was,
            Self::To(percent) => Reading { percent, is_muted: false },
            Self::Steps(steps) => Reading {
                percent: (i32::from(was.percent) + steps.clamp(-100, 100) * STEP).clamp(0, 100) as u8,
                is_muted: was.is_muted && steps <= 0,
            },
            Self::ToggleMute => Reading { is_muted: !was.is_muted, ..was },
        }
    }
}

impl Level {
    pub fn volume(wm: &WindowManager) -> Rc<Self> {
        Self::new(wm, |_, change| mixer::adjust(change))
    }

    pub fn brightness(wm: &WindowManager) -> Rc<Self> {
        Self::new(wm, backlight::adjust)
    }

    fn new(wm: &WindowManager, adjust: Adjust) -> Rc<Self> {
        let (is_busy, waiting, listeners) = Default::default();
        Rc::new(Self { adjust, worker: Worker::new(wm), is_busy, waiting, listeners })
    }

    /// Calls `listener` with the outcome of each turn.
    pub fn listen(&self, listener: impl Fn(Option<Reading>, Turn) + 'static) {
        self.listeners.borrow_mut().push(Box::new(listener));
    }

    /// Turns that come faster than the service takes them are merged.
    pub fn turn(self: &Rc<Self>, turn: Turn) {
        let mut waiting = self.waiting.borrow_mut();
        let has_room = waiting.len() < MAX_WAITING;
        match (waiting.back_mut(), turn) {
            (Some(Turn::Steps(earlier)), Turn::Steps(more)) => *earlier = earlier.saturating_add(more),
            (Some(Turn::To(earlier)), Turn::To(later)) => *earlier = later,
            _ => waiting.extend(has_room.then_some(turn)),
        }
        drop(waiting);
        self.take_next();
    }

    fn take_next(self: &Rc<Self>) {
        let Some(turn) = (!self.is_busy.get()).then(|| self.waiting.borrow_mut().pop_front()).flatten() else { return };
        self.is_busy.set(true);
        let (this, adjust) = (self.clone(), self.adjust);
        self.worker.run(
            move |bus| adjust(bus, &|was| turn.applied_to(was)),
            move |reading| {
                this.is_busy.set(false);
                this.listeners.borrow().iter().for_each(|listener| listener(reading, turn));
                this.take_next();
            },
        );
    }
}
