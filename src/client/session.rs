//! The event loop, which hands each message to the part that it is for.

use std::any::Any;
use std::cell::RefCell;
use std::io;
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::time::Duration;

use calloop::EventLoop;
use wayland_client::{Connection, Proxy};

use super::error::{Error, Result};
use super::event::SessionEvent;
use super::link::Link;
use super::seat::Seat;
use super::text_input::TextInput;
use super::window::{Window, WindowList};
use super::wire::Message;
use crate::protocol::client::lamina_activity_v1::{self, LaminaActivityV1};

type SessionListener = Rc<RefCell<dyn FnMut(&SessionEvent)>>;
type BoundHandler = Rc<RefCell<dyn FnMut(Box<dyn Any>)>>;
type ActivityHandler = Rc<dyn Fn(lamina_activity_v1::Event)>;

pub(super) struct Session {
    pub link: Rc<Link>,
    pub windows: WindowList,
    activities: RefCell<Vec<(LaminaActivityV1, ActivityHandler)>>,
    listeners: RefCell<Vec<SessionListener>>,
    bound: RefCell<Vec<BoundHandler>>,
    seat: Rc<Seat>,
    text_input: TextInput,
    event_loop: RefCell<EventLoop<'static, ()>>,
}

impl Session {
    pub fn open(connection: Connection) -> Result<Rc<Self>> {
        let event_loop = EventLoop::try_new().map_err(io::Error::from)?;
        let link = Rc::new(Link::open(connection, event_loop.handle())?);
        let windows = WindowList::default();
        Ok(Rc::new(Self {
            seat: Seat::new(link.clone(), windows.clone()),
            text_input: TextInput::new(link.text_input.clone()),
            activities: RefCell::default(),
            listeners: RefCell::default(),
            bound: RefCell::default(),
            event_loop: RefCell::new(event_loop),
            link,
            windows,
        }))
    }

    /// Whether it has no window and no activity.
    pub fn is_empty(&self) -> bool {
        self.windows.is_empty() && self.activities.borrow().is_empty()
    }

    pub fn add_activity(&self, proxy: LaminaActivityV1, handler: impl Fn(lamina_activity_v1::Event) + 'static) {
        self.activities.borrow_mut().push((proxy, Rc::new(handler)));
    }

    pub fn remove_activity(&self, proxy: &LaminaActivityV1) {
        self.activities.borrow_mut().retain(|(other, _)| other != proxy);
    }

    pub fn add_listener(&self, listener: impl FnMut(&SessionEvent) + 'static) {
        self.listeners.borrow_mut().push(Rc::new(RefCell::new(listener)));
    }

    pub fn bind<I>(&self, version: RangeInclusive<u32>, mut handler: impl FnMut(&I, I::Event) + 'static) -> Result<I>
    where
        I: Proxy<Event: 'static> + 'static,
    {
        let global = self.link.bind(version, self.bound.borrow().len())?;
        self.bound.borrow_mut().push(Rc::new(RefCell::new(move |message: Box<dyn Any>| {
            if let Ok(message) = message.downcast::<(I, I::Event)>() {
                handler(&message.0, message.1);
            }
        })));
        Ok(global)
    }

    /// One turn of the loop. It does not sleep if `is_done` holds once the queued work is over.
    pub fn dispatch(&self, timeout: Option<Duration>, mut is_done: impl FnMut() -> bool) -> Result<bool> {
        let mut event_loop = self.event_loop.try_borrow_mut().map_err(|_| Error::LoopRunning)?;
        self.settle()?;
        if is_done() {
            return Ok(true);
        }
        // `is_done` is the program's code, and may have left work behind.
        let has_work = self.link.has_queued(|_| true) || self.windows.find(Window::wants_traversal).is_some();
        self.link.flush()?;
        event_loop.dispatch(if has_work { Some(Duration::ZERO) } else { timeout }, &mut ()).map_err(io::Error::from)?;
        self.link.read()?;
        self.settle()?;
        Ok(false)
    }

    /// Delivers every queued message, and only then traverses, so that their changes share one pass.
    fn settle(&self) -> Result<()> {
        while let Some(message) = self.link.next_message()? {
            self.deliver(message);
        }
        let windows = self.windows.to_vec();
        for window in windows.iter().filter(|window| window.wants_traversal()) {
            window.traverse();
        }
        self.text_input.update(&self.windows);
        self.link.flush()
    }

    fn deliver(&self, message: Message) {
        match message {
            Message::Session(event) => {
                let listeners = self.listeners.borrow().clone();
                listeners.iter().for_each(|listener| listener.borrow_mut()(&event));
            }
            Message::Window(proxy, event) => {
                self.windows.find(|window| *window.proxy() == proxy).inspect(|window| window.handle_event(event));
            }
            Message::Activity(proxy, event) => {
                let activity = self.activities.borrow().iter().find(|(known, _)| *known == proxy).cloned();
                activity.inspect(|(_, handler)| handler(event));
            }
            Message::FrameDone(surface) => {
                self.windows.with_surface(&surface).inspect(Window::frame_done);
            }
            Message::Scale(surface, scale) => {
                self.windows.with_surface(&surface).inspect(|window| window.set_scale(scale));
            }
            Message::Input(input) => self.seat.handle(input),
            Message::Call(call) => call(),
            Message::TextInput(event) => self.text_input.handle(event),
            Message::RestartTextInput => self.text_input.restart(),
            Message::Bound(index, event) => {
                let handler = self.bound.borrow()[index].clone();
                handler.borrow_mut()(event);
            }
            // Their answers are taken by the calls that wait for them.
            Message::Token(..) | Message::VirtualDisplay(..) => {}
        }
    }
}
