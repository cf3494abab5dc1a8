//! The latest notification, for a moment at the top of the screen.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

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

pub struct Banner {
    all: Rc<Notifications>,
    root: View,
    slot: View,
    shown: RefCell<Option<Rc<Notification>>>,
    timer: RefCell<Option<Timer>>,
    /// The shade is open, and shows the same.
    is_needless: Cell<bool>,
}

impl Banner {
    pub fn new(all: Rc<Notifications>) -> Rc<Self> {
        let slot = View::column().width(WIDTH).shrink(1.0);
        let root = View::row().padding_xy(8, 4).child(&slot);
        let (shown, timer, is_needless) = Default::default();
        let banner = Rc::new(Self { all, root, slot, shown, timer, is_needless });
        let this = banner.clone();
        banner.all.listen(move |change| match change {
            Change::News(notification) if this.is_worth_showing(notification) => this.show(notification),
            Change::Opened => this.hide(),
            _ => this.follow(),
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
        self.shown.take();
        self.root.window().inspect(|window| window.remove());
        self.slot.set_children::<View>([]);
    }

    fn is_worth_showing(&self, notification: &Notification) -> bool {
        let is_critical_shown =
            self.shown.borrow().as_ref().is_some_and(|it| it.request.hints.urgency == Urgency::Critical);
        let least = if self.all.is_quiet() || is_critical_shown { Urgency::Critical } else { Urgency::Normal };
        notification.request.hints.urgency >= least
            && !self.is_needless.get()
            && !self.all.context.is(DeviceState::Locked | DeviceState::Dark)
    }

    /// What it shows may have been replaced, or have ended.
    fn follow(&self) {
        let Some(shown) = self.shown.borrow().clone() else { return };
        match self.all.all().iter().find(|it| it.id == shown.id) {
            Some(current) if Rc::ptr_eq(current, &shown) => {}
            Some(current) => self.fill(current),
            None => self.hide(),
        }
    }

    fn fill(&self, notification: &Rc<Notification>) {
        let card = self.all.card(notification, BODY_LINES);
        if notification.request.hints.urgency != Urgency::Critical {
            card.border(1, theme::TEXT.with_alpha(40));
        }
        self.slot.set_children([card]);
        self.shown.replace(Some(notification.clone()));
    }

    fn show(self: &Rc<Self>, notification: &Rc<Notification>) {
        self.fill(notification);
        let (wm, request, this) = (&self.all.context.wm, &notification.request, self.clone());
        let stay = request.timeout.filter(|it| !it.is_zero()).unwrap_or(GLANCE).min(LONGEST_STAY);
        let timer = (request.hints.urgency != Urgency::Critical).then(|| wm.post_delayed(stay, move || this.hide()));
        self.timer.replace(timer).inspect(Timer::cancel);
        if self.root.window().is_none() {
            self.add_window();
        }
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
        window.on_event(move |_, event| match event {
            WindowEvent::Pointer(it) if it.action == PointerAction::Down => start = (it.x, it.y),
            WindowEvent::Pointer(it) if it.action == PointerAction::Move => {
                if start.1 - it.y > swipe::SLOP.max((it.x - start.0).abs()) {
                    this.hide();
                }
            }
            _ => {}
        });
    }
}
