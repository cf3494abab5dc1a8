//! The latest notification, for a moment at the top of the screen, under any critical one.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::request::Urgency;
use super::{Change, GLANCE, Notification, Notifications};
use crate::client::{PointerAction, Timer, View, WindowEvent};
use crate::protocol::client::lamina_shell_v1::DeviceState;
use crate::shell::{swipe, theme};
use crate::wm::{Extent, FitInsets, Flags, Gravity, InsetTypes, LayoutParams, WindowType};

const WIDTH: i32 = 440;
const BODY_LINES: usize = 2;
/// One that asks for longer waits in the shade for the rest.
const LONGEST_STAY: Duration = Duration::from_secs(10);
/// For how long one that has been put away stays away, whatever replaces it.
const SNOOZE: Duration = Duration::from_secs(60);

pub struct Banner {
    all: Rc<Notifications>,
    root: View,
    slot: View,
    /// At most a critical one, and then another.
    shown: RefCell<Vec<(Rc<Notification>, View)>>,
    timer: RefCell<Option<Timer>>,
    put_away: Cell<Option<(u32, Instant)>>,
    /// The shade is open, and shows the same.
    is_needless: Cell<bool>,
}

fn is_critical(notification: &Notification) -> bool {
    notification.request.hints.urgency == Urgency::Critical
}

impl Banner {
    pub fn new(all: Rc<Notifications>) -> Rc<Self> {
        let slot = View::column().gap(6).width(WIDTH).shrink(1.0);
        let root = View::row().padding_xy(8, 4).child(&slot);
        let (shown, timer, put_away, is_needless) = Default::default();
        let banner = Rc::new(Self { all, root, slot, shown, timer, put_away, is_needless });
        let this = banner.clone();
        banner.all.listen(move |change| match change {
            Change::News(notification) if this.is_worth_showing(notification) => this.show(notification),
            Change::Opened => this.hide(),
            _ => this.keep(|_| true, None),
        });
        banner
    }

    pub fn set_needless(&self, is_needless: bool) {
        self.is_needless.set(is_needless);
        if is_needless {
            self.hide();
        }
    }

    pub fn hide(&self) {
        self.timer.take().inspect(Timer::cancel);
        self.keep(|_| false, None);
    }

    fn is_worth_showing(&self, notification: &Notification) -> bool {
        let is_snoozed = self.put_away.get().is_some_and(|(id, at)| id == notification.id && at.elapsed() < SNOOZE);
        let least = if self.all.is_quiet() || is_snoozed { Urgency::Critical } else { Urgency::Normal };
        notification.request.hints.urgency >= least
            && !self.is_needless.get()
            && !self.all.context.is(DeviceState::Locked | DeviceState::Dark)
    }

    /// Shows `new`, and of the others those that `stay` and have not ended, each as it is now.
    fn keep(&self, stays: impl Fn(&Notification) -> bool, new: Option<u32>) {
        let old = self.shown.take();
        let was_shown = |id| old.iter().any(|(it, _)| it.id == id);
        let current = self.all.all().into_iter().filter(|it| Some(it.id) == new || (was_shown(it.id) && stays(it)));
        let with_card = |it: Rc<Notification>| match old.iter().find(|(other, _)| Rc::ptr_eq(other, &it)) {
            Some(kept) => kept.clone(),
            None => (it.clone(), self.card(&it)),
        };
        let shown: Vec<_> = current.map(with_card).collect();
        if shown.is_empty() {
            self.root.window().inspect(|window| window.remove());
        }
        self.slot.set_children(shown.iter().map(|(_, card)| card));
        self.shown.replace(shown);
    }

    fn card(&self, notification: &Rc<Notification>) -> View {
        let card = self.all.card(notification, BODY_LINES);
        if is_critical(notification) { card } else { card.border(1, theme::TEXT.with_alpha(40)) }
    }

    fn show(self: &Rc<Self>, notification: &Rc<Notification>) {
        self.keep(|other| is_critical(other) != is_critical(notification), Some(notification.id));
        if !is_critical(notification) {
            let stay = notification.request.timeout.filter(|it| !it.is_zero()).unwrap_or(GLANCE).min(LONGEST_STAY);
            let this = self.clone();
            let timer = self.all.context.wm.post_delayed(stay, move || this.keep(is_critical, None));
            self.timer.replace(Some(timer)).inspect(Timer::cancel);
        }
        if self.root.window().is_none() {
            self.add_window();
        }
    }

    fn put_away(&self) {
        self.shown.borrow().last().inspect(|(it, _)| self.put_away.set(Some((it.id, Instant::now()))));
        self.hide();
    }

    fn add_window(self: &Rc<Self>) {
        let params = LayoutParams {
            width: Extent::Wrap,
            height: Extent::Wrap,
            gravity: Gravity::TOP | Gravity::CENTER_HORIZONTAL,
            flags: Flags::NOT_FOCUSABLE | Flags::HIDE_WHEN_LOCKED,
            fit_insets: Some(FitInsets::of(InsetTypes::SYSTEM_BARS)),
            title: "Notification".into(),
            ..LayoutParams::new(WindowType::SYSTEM_ALERT)
        };
        let window = match self.all.context.wm.add_view(&self.root, params) {
            Ok(window) => window,
            Err(error) => return tracing::warn!("no banner: {error}"),
        };
        // A swipe up puts it away in the shade.
        let (this, mut start) = (self.clone(), (0.0, 0.0));
        let has_risen = |from: (f32, f32), x: f32, y: f32| from.1 - y > swipe::SLOP.max((x - from.0).abs());
        window.on_event(move |_, event| match event {
            WindowEvent::Pointer(it) if it.action == PointerAction::Down => start = (it.x, it.y),
            WindowEvent::Pointer(it) if it.action == PointerAction::Move && has_risen(start, it.x, it.y) => {
                this.put_away()
            }
            _ => {}
        });
    }
}
