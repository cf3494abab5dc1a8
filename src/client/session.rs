//! The connection, its event loop, and the registry of windows and activities.

use std::any::Any;
use std::cell::{RefCell, RefMut};
use std::io::{self, ErrorKind};
use std::rc::Rc;
use std::time::Duration;

use calloop::generic::Generic;
use calloop::timer::TimeoutAction;
use calloop::{EventLoop, Interest, LoopHandle, Mode, PostAction, RegistrationToken};
use rustix::event::{PollFd, PollFlags, poll};
use smithay_client_toolkit::shm::Shm;
use wayland_client::backend::WaylandError;
use wayland_client::globals::{GlobalList, registry_queue_init};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle};
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

use super::devices::Input;
use super::seat::Seat;
use super::text_input::TextInput;
use super::wire::{Ignored, Message, Queued, Wire};
use super::{ActivityContext, Error, Result, SessionEvent, Window};
use crate::protocol::client::lamina_wm_v1::LaminaWmV1;

type SessionListener = Rc<RefCell<dyn FnMut(&SessionEvent)>>;
type BoundHandler = Rc<RefCell<dyn FnMut(Box<dyn Any>)>>;

pub(super) struct Session {
    pub connection: Connection,
    pub queue_handle: QueueHandle<Wire>,
    pub loop_handle: LoopHandle<'static, ()>,
    pub wm: LaminaWmV1,
    pub compositor: WlCompositor,
    pub shm: Shm,
    pub viewporter: WpViewporter,
    pub fractional_scale: Option<WpFractionalScaleManagerV1>,
    pub windows: RefCell<Vec<Window>>,
    pub activities: RefCell<Vec<ActivityContext>>,
    pub listeners: RefCell<Vec<SessionListener>>,
    pub bound: RefCell<Vec<BoundHandler>>,
    pub seat: RefCell<Seat>,
    pub text_input: RefCell<TextInput>,
    wire: RefCell<Wire>,
    queue: RefCell<EventQueue<Wire>>,
    event_loop: RefCell<EventLoop<'static, ()>>,
}

/// A call that waits for its time. Dropping this leaves the call scheduled.
pub struct Timer {
    event_loop: LoopHandle<'static, ()>,
    token: Option<RegistrationToken>,
}

impl Timer {
    /// Calls it off, unless it has run.
    pub fn cancel(&self) {
        if let Some(token) = self.token {
            self.event_loop.remove(token);
        }
    }
}

fn require<I, U>(globals: &GlobalList, queue: &QueueHandle<Wire>, version: u32, data: U) -> Result<I>
where
    I: Proxy + 'static,
    U: Send + Sync + 'static,
    Wire: Dispatch<I, U>,
{
    globals.bind(queue, version..=version, data).map_err(|_| Error::MissingGlobal(I::interface().name))
}

impl Session {
    pub fn open(connection: Connection) -> Result<Rc<Self>> {
        let (globals, queue) = registry_queue_init(&connection).map_err(Error::disconnected)?;
        let queue_handle = queue.handle();
        let wire = Wire::new(&globals, &queue_handle);

        // This source only wakes the loop; `dispatch` does the reading.
        let event_loop = EventLoop::try_new().map_err(io::Error::from)?;
        let socket = Generic::new(connection.clone(), Interest::READ, Mode::Level);
        let inserted = event_loop.handle().insert_source(socket, |_, _, _| Ok(PostAction::Continue));
        inserted.map_err(|failure| io::Error::from(failure.error))?;

        let session = Rc::new(Self {
            wm: require(&globals, &queue_handle, 1, Queued)?,
            compositor: require(&globals, &queue_handle, 4, Ignored)?,
            shm: require::<WlShm, _>(&globals, &queue_handle, 1, Ignored)?.into(),
            viewporter: require(&globals, &queue_handle, 1, Ignored)?,
            fractional_scale: globals.bind(&queue_handle, 1..=1, Ignored).ok(),
            text_input: RefCell::new(TextInput::new(&globals, &queue_handle, wire.devices.seat())),
            windows: RefCell::default(),
            activities: RefCell::default(),
            listeners: RefCell::default(),
            bound: RefCell::default(),
            seat: RefCell::default(),
            wire: RefCell::new(wire),
            queue: RefCell::new(queue),
            loop_handle: event_loop.handle(),
            event_loop: RefCell::new(event_loop),
            queue_handle,
            connection,
        });
        session.sync()?;
        // The opening state is there to be asked for; listeners hear of changes.
        session.wire().inbox.retain(|message| !matches!(message, Message::Session(_)));
        Ok(session)
    }

    pub fn wire(&self) -> RefMut<'_, Wire> {
        self.wire.borrow_mut()
    }

    pub fn window_of(&self, surface: &WlSurface) -> Option<Window> {
        self.find_window(|window| window.surface() == surface)
    }

    pub fn find_window(&self, wanted: impl Fn(&Window) -> bool) -> Option<Window> {
        self.windows.borrow().iter().find(|window| wanted(window)).cloned()
    }

    pub fn has_queued_keys(&self) -> bool {
        let is_key = |message: &Message| matches!(message, Message::Input(Input::Key { .. } | Input::KeyboardFocus(_)));
        self.wire().inbox.iter().any(is_key)
    }

    pub fn post_delayed(&self, delay: Duration, callback: impl FnOnce() + 'static) -> Timer {
        let mut callback = Some(callback);
        let inserted = self.loop_handle.insert_source(calloop::timer::Timer::from_duration(delay), move |_, _, _| {
            if let Some(callback) = callback.take() {
                callback();
            }
            TimeoutAction::Drop
        });
        // A timer has no file descriptor, so registering it cannot fail.
        Timer { event_loop: self.loop_handle.clone(), token: inserted.ok() }
    }

    /// Waits until the compositor has handled every request so far. Events only queue up.
    pub fn sync(&self) -> Result<()> {
        self.flush()?;
        self.queue.borrow_mut().roundtrip(&mut self.wire()).map(drop).map_err(Error::disconnected)
    }

    /// Takes the first queued message that `answer` recognises out of the inbox.
    pub fn take<T>(&self, answer: impl Fn(&Message) -> Option<T>) -> Option<T> {
        let inbox = &mut self.wire().inbox;
        let (index, value) = inbox.iter().enumerate().find_map(|(index, message)| Some((index, answer(message)?)))?;
        inbox.remove(index);
        Some(value)
    }

    /// Blocks until the message that `answer` recognises arrives. The others only queue up.
    pub fn wait_for<T>(&self, answer: impl Fn(&Message) -> Option<Result<T>>) -> Result<T> {
        self.flush()?;
        loop {
            if let Some(result) = self.take(&answer) {
                return result;
            }
            self.queue.borrow_mut().blocking_dispatch(&mut self.wire()).map_err(Error::disconnected)?;
        }
    }

    /// One turn of the loop. It does not sleep if `is_done` holds once the queued work is over.
    pub fn dispatch(self: &Rc<Self>, timeout: Option<Duration>, mut is_done: impl FnMut() -> bool) -> Result<bool> {
        let mut event_loop = self.event_loop.try_borrow_mut().map_err(|_| Error::LoopRunning)?;
        self.settle()?;
        if is_done() {
            return Ok(true);
        }
        // `is_done` is the program's code, and may have left work behind.
        let has_work = !self.wire().inbox.is_empty() || self.find_window(Window::wants_traversal).is_some();
        self.flush()?;
        event_loop.dispatch(if has_work { Some(Duration::ZERO) } else { timeout }, &mut ()).map_err(io::Error::from)?;
        self.read()?;
        self.settle()?;
        Ok(false)
    }

    fn read(&self) -> Result<()> {
        let result = match self.connection.prepare_read() {
            Some(guard) => guard.read(),
            None => self.connection.backend().dispatch_inner_queue(),
        };
        match result {
            Err(WaylandError::Io(error)) if error.kind() == ErrorKind::WouldBlock => Ok(()),
            other => other.map(drop).map_err(Error::disconnected),
        }
    }

    fn flush(&self) -> Result<()> {
        loop {
            match self.connection.flush() {
                Err(WaylandError::Io(error)) if error.kind() == ErrorKind::WouldBlock => {
                    let mut socket = [PollFd::new(&self.connection, PollFlags::OUT)];
                    rustix::io::retry_on_intr(|| poll(&mut socket, None)).map_err(io::Error::from)?;
                }
                other => return other.map_err(Error::disconnected),
            }
        }
    }

    /// Delivers every queued message, and only then traverses, so that their changes share one pass.
    fn settle(self: &Rc<Self>) -> Result<()> {
        loop {
            self.queue.borrow_mut().dispatch_pending(&mut self.wire()).map_err(Error::disconnected)?;
            let Some(message) = self.wire().inbox.pop_front() else { break };
            self.deliver(message);
        }
        let windows = self.windows.borrow().clone();
        for window in windows.iter().filter(|window| window.wants_traversal()) {
            window.traverse();
        }
        self.update_text_input();
        self.flush()
    }

    fn deliver(self: &Rc<Self>, message: Message) {
        match message {
            Message::Session(event) => {
                let listeners = self.listeners.borrow().clone();
                listeners.iter().for_each(|listener| listener.borrow_mut()(&event));
            }
            Message::Window(proxy, event) => {
                self.find_window(|window| *window.proxy() == proxy).inspect(|window| window.handle_event(event));
            }
            Message::Activity(proxy, event) => {
                let activity = self.activities.borrow().iter().find(|activity| *activity.proxy() == proxy).cloned();
                activity.inspect(|activity| activity.handle_event(event));
            }
            Message::FrameDone(surface) => {
                self.window_of(&surface).inspect(Window::frame_done);
            }
            Message::Scale(surface, scale) => {
                self.window_of(&surface).inspect(|window| window.set_scale(scale));
            }
            Message::Input(input) => self.handle_input(input),
            Message::Call(call) => call(),
            Message::TextInput(event) => self.handle_text_input(event),
            Message::Bound(index, event) => {
                let handler = self.bound.borrow()[index].clone();
                handler.borrow_mut()(event);
            }
            // Their answers are taken by the calls that wait for them.
            Message::Token(..) | Message::VirtualDisplay(..) => {}
        }
    }
}
