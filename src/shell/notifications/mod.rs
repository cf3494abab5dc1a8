//! Notifications: which there are, how long they last, and what a tap on one does.

mod banner;
mod card;
mod request;
mod service;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

pub use self::banner::Banner;
use self::request::{DEFAULT_ACTION, Request, Urgency};
use self::service::Call;
use super::apps::Badge;
use super::clock;
use super::context::Context;
use super::worker::{self, Worker};
use crate::client::Timer;
use crate::desktop::Entry;
use crate::system::Bus;

const MAX_KEPT: usize = 50;
/// So that one chatty program does not push out the others'.
const MAX_KEPT_OF_ONE_APP: usize = 20;
/// How long a banner shows, unless its sender says.
const GLANCE: Duration = Duration::from_secs(5);

/// The specification's numbers.
#[derive(Clone, Copy)]
enum Ending {
    Expired = 1,
    Dismissed = 2,
    Withdrawn = 3,
    Other = 4,
}

pub struct Notification {
    id: u32,
    request: Request,
    /// The installed program that it claims to be from.
    entry: Option<Entry>,
    badge: Badge,
    time: String,
    expiry: Option<Timer>,
}

/// What listeners hear.
#[derive(Clone, Copy)]
pub enum Change<'a> {
    /// One is new, or says something new.
    News(&'a Rc<Notification>),
    /// The user has opened one, and is on their way to its app.
    Opened,
    Other,
}

type Listener = Box<dyn Fn(Change<'_>)>;

pub struct Notifications {
    context: Rc<Context>,
    bus: OnceCell<Bus>,
    outbox: Worker<()>,
    is_serving: Cell<bool>,
    is_quiet: Cell<bool>,
    /// Oldest first.
    kept: RefCell<Vec<Rc<Notification>>>,
    last_id: Cell<u32>,
    /// The actions that wait for an activation token, in order.
    taken: RefCell<VecDeque<(Rc<Notification>, String)>>,
    listeners: RefCell<Vec<Listener>>,
}

impl Notifications {
    pub fn start(context: Rc<Context>) -> Rc<Self> {
        let (bus, is_serving, is_quiet, kept, last_id, taken, listeners) = Default::default();
        let outbox = Worker::new(&context.wm);
        let all = Rc::new(Self { context, bus, outbox, is_serving, is_quiet, kept, last_id, taken, listeners });
        let ((ui, calls), this) = (calloop::channel::channel(), all.clone());
        worker::listen(&all.context.wm, calls, move |call| this.take_call(call));
        worker::spawn(move || service::serve(&ui).unwrap_or_else(|error| tracing::warn!("no notifications: {error}")));
        all
    }

    pub fn listen(&self, listener: impl Fn(Change<'_>) + 'static) {
        self.listeners.borrow_mut().push(Box::new(listener));
    }

    /// False with no bus, and while another program shows the notifications.
    pub fn is_serving(&self) -> bool {
        self.is_serving.get()
    }

    pub fn is_quiet(&self) -> bool {
        self.is_quiet.get()
    }

    pub fn set_quiet(&self, is_quiet: bool) {
        self.is_quiet.set(is_quiet);
        self.announce(Change::Other);
    }

    /// The most urgent first, and then the newest.
    pub fn all(&self) -> Vec<Rc<Notification>> {
        let mut all = self.kept.borrow().clone();
        all.sort_by_key(|it| it.request.hints.urgency);
        all.reverse();
        all
    }

    /// Each once, in that order.
    pub fn badges(&self) -> Vec<Badge> {
        let mut badges = Vec::new();
        for notification in self.all() {
            badges.extend(Some(notification.badge.clone()).filter(|badge| !badges.contains(badge)));
        }
        badges
    }

    pub fn dismiss_all(&self) {
        self.all().iter().for_each(|it| _ = self.end(it.id, Ending::Dismissed));
    }

    fn announce(&self, change: Change<'_>) {
        self.listeners.borrow().iter().for_each(|listener| listener(change));
    }

    fn take_call(self: &Rc<Self>, call: Call) {
        match call {
            Call::Connected(bus) => drop(self.bus.set(bus)),
            Call::Serving(is_serving) => {
                self.is_serving.set(is_serving);
                self.all().iter().filter(|_| !is_serving).for_each(|it| _ = self.end(it.id, Ending::Other));
                self.announce(Change::Other);
            }
            Call::Notify(request, answer) => drop(answer.send(self.add(*request))),
            Call::Close(id, answer) => drop(answer.send(self.end(id, Ending::Withdrawn))),
        }
    }

    fn add(self: &Rc<Self>, request: Request) -> u32 {
        let replaced = self.take(request.replaces);
        let id = if request.replaces == 0 { self.unused_id() } else { request.replaces };
        let is_news = replaced.is_none_or(|old| request.is_news_after(&old.request));
        let catalog = self.context.apps.catalog();
        let names = [&request.hints.desktop_entry, &request.app_name].into_iter().filter(|name| !name.is_empty());
        let by_name = || catalog.listed().find(|entry| entry.name == request.app_name);
        let entry = names.filter_map(|name| catalog.find_by_app_id(name)).next().or_else(by_name).cloned();
        let name = if request.app_name.is_empty() { "Notification" } else { &request.app_name };
        let icon = if request.icon.is_empty() { &request.hints.image } else { &request.icon };
        let badge = entry.as_ref().map_or_else(|| Badge::claimed(name, icon), Badge::from);
        let timeout = request.timeout.or(request.hints.is_transient.then_some(GLANCE));
        let timeout = timeout.filter(|it| !it.is_zero() && request.hints.urgency != Urgency::Critical);
        let this = self.clone();
        let expiry = timeout.map(|it| self.context.wm.post_delayed(it, move || _ = this.end(id, Ending::Expired)));
        let time = clock::time_of(&jiff::ZonedDateTime::now());
        let notification = Rc::new(Notification { id, request, entry, badge, time, expiry });
        self.make_room_for(&notification.badge.name);
        self.kept.borrow_mut().push(notification.clone());
        self.announce(if is_news { Change::News(&notification) } else { Change::Other });
        id
    }

    fn unused_id(&self) -> u32 {
        loop {
            let id = self.last_id.get().wrapping_add(1);
            self.last_id.set(id);
            if id != 0 && self.kept.borrow().iter().all(|it| it.id != id) {
                return id;
            }
        }
    }

    /// The least urgent goes first, and of those the oldest.
    fn make_room_for(&self, app: &str) {
        let all = self.all();
        let mut own = all.iter().filter(|it| it.badge.name == app);
        if let Some(oldest) = own.nth(MAX_KEPT_OF_ONE_APP - 1).or(all.get(MAX_KEPT - 1)) {
            self.end(oldest.id, Ending::Other);
        }
    }

    fn take(&self, id: u32) -> Option<Rc<Notification>> {
        let taken = self.kept.borrow_mut().extract_if(.., |it| it.id == id).next()?;
        taken.expiry.iter().for_each(Timer::cancel);
        Some(taken)
    }

    fn end(&self, id: u32, ending: Ending) -> bool {
        let was_there = self.take(id).is_some();
        if was_there {
            self.send(move |bus| service::emit(bus, None, "NotificationClosed", &(id, ending as u32)), drop);
            self.announce(Change::Other);
        }
        was_there
    }

    fn send<T: Send + 'static>(&self, job: impl FnOnce(&Bus) -> T + Send + 'static, sequel: impl FnOnce(T) + 'static) {
        if let Some(bus) = self.bus.get().cloned() {
            self.outbox.run(move |()| job(&bus), sequel);
        }
    }

    /// A tap on it leads to its app, whether or not that has said what to do.
    fn open(self: &Rc<Self>, notification: &Rc<Notification>) {
        self.announce(Change::Opened);
        let has_returned = notification.entry.as_ref().is_some_and(|entry| self.context.return_to(entry, |_| true));
        self.act(notification, DEFAULT_ACTION, !has_returned);
    }

    /// `has_to_open` if the app is not yet in front, and should be.
    fn act(self: &Rc<Self>, notification: &Rc<Notification>, key: &str, has_to_open: bool) {
        let (this, notification, key) = (self.clone(), notification.clone(), key.to_owned());
        let sender = notification.request.sender.clone();
        self.send(
            move |bus| service::pid_of(bus, &sender),
            move |pid| {
                let will_answer = pid.is_some() && notification.request.has_default_action;
                if let Some(entry) = notification.entry.as_ref().filter(|_| has_to_open && !will_answer) {
                    this.context.launch(entry, None);
                }
                this.context.remote.turn_to_process(pid.unwrap_or(-1), has_to_open.into());
                this.taken.borrow_mut().push_back((notification, key));
            },
        );
    }

    /// Finishes the oldest action that was taken.
    pub fn take_token(&self, token: String) {
        let Some((notification, key)) = self.taken.borrow_mut().pop_front() else { return };
        let (id, request) = (notification.id, &notification.request);
        if key != DEFAULT_ACTION || request.has_default_action {
            let sender = request.sender.clone();
            let signals = move |bus: &Bus| {
                service::emit(bus, Some(&sender), "ActivationToken", &(id, token));
                service::emit(bus, None, "ActionInvoked", &(id, key));
            };
            self.send(signals, drop);
        }
        if !request.hints.is_resident {
            self.end(id, Ending::Dismissed);
        }
    }
}
