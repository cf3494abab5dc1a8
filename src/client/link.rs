//! The connection to the compositor: its globals, its inbox, timers, and calls that wait for an answer.

use std::cell::{RefCell, RefMut};
use std::io::{self, ErrorKind};
use std::ops::RangeInclusive;
use std::time::Duration;

use calloop::generic::Generic;
use calloop::timer::TimeoutAction;
use calloop::{Interest, LoopHandle, Mode, PostAction, RegistrationToken};
use rustix::event::{PollFd, PollFlags, poll};
use smithay_client_toolkit::shm::Shm;
use wayland_client::backend::WaylandError;
use wayland_client::globals::{GlobalList, registry_queue_init};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle};
use wayland_protocols::wp::cursor_shape::v1::client::wp_cursor_shape_device_v1::Shape;
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_manager_v3::ZwpTextInputManagerV3;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::ZwpTextInputV3;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

use super::error::{Error, Result};
use super::event::Display;
use super::wire::{Bound, Ignored, Message, Queued, Wire};
use crate::protocol::client::lamina_wm_v1::LaminaWmV1;
use crate::wm::Permissions;

pub(super) struct Link {
    pub connection: Connection,
    pub queue_handle: QueueHandle<Wire>,
    pub loop_handle: LoopHandle<'static, ()>,
    pub wm: LaminaWmV1,
    pub compositor: WlCompositor,
    pub shm: Shm,
    pub viewporter: WpViewporter,
    pub fractional_scale: Option<WpFractionalScaleManagerV1>,
    pub text_input: Option<ZwpTextInputV3>,
    wire: RefCell<Wire>,
    queue: RefCell<EventQueue<Wire>>,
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

impl Link {
    pub fn open(connection: Connection, loop_handle: LoopHandle<'static, ()>) -> Result<Self> {
        let (globals, queue) = registry_queue_init(&connection).map_err(Error::disconnected)?;
        let queue_handle = queue.handle();
        let wire = Wire::new(&globals, &queue_handle);

        // This source only wakes the loop, whose owner then calls `read`.
        let socket = Generic::new(connection.clone(), Interest::READ, Mode::Level);
        let inserted = loop_handle.insert_source(socket, |_, _, _| Ok(PostAction::Continue));
        inserted.map_err(|failure| io::Error::from(failure.error))?;

        let text_input = || {
            let manager: ZwpTextInputManagerV3 = globals.bind(&queue_handle, 1..=1, Ignored).ok()?;
            Some(manager.get_text_input(&wire.devices.seat()?, &queue_handle, Queued))
        };
        let link = Self {
            wm: require(&globals, &queue_handle, 1, Queued)?,
            compositor: require(&globals, &queue_handle, 4, Ignored)?,
            shm: require::<WlShm, _>(&globals, &queue_handle, 1, Ignored)?.into(),
            viewporter: require(&globals, &queue_handle, 1, Ignored)?,
            fractional_scale: globals.bind(&queue_handle, 1..=1, Ignored).ok(),
            text_input: text_input(),
            wire: RefCell::new(wire),
            queue: RefCell::new(queue),
            loop_handle,
            queue_handle,
            connection,
        };
        link.sync()?;
        // The opening state is there to be asked for; listeners hear of changes.
        link.wire().inbox.retain(|message| !matches!(message, Message::Session(_)));
        Ok(link)
    }

    pub fn has_touchscreen(&self) -> bool {
        self.wire().devices.has_touch()
    }

    fn wire(&self) -> RefMut<'_, Wire> {
        self.wire.borrow_mut()
    }

    pub fn displays(&self) -> Vec<Display> {
        self.wire().displays.clone()
    }

    pub fn permissions(&self) -> Permissions {
        self.wire().permissions
    }

    pub fn animator_scale(&self) -> f64 {
        self.wire().animator_scale
    }

    pub fn set_cursor(&self, shape: Shape) {
        self.wire().devices.set_cursor(shape);
    }

    pub fn copy(&self, text: String) {
        self.wire().clipboard.copy(&self.queue_handle, text);
    }

    pub fn paste(&self, receive: impl FnMut(&str) + 'static) -> io::Result<()> {
        self.wire().clipboard.paste(&self.loop_handle, receive)
    }

    /// Binds a global whose events come as [`Message::Bound`] with this index.
    pub fn bind<I: Proxy<Event: 'static> + 'static>(&self, version: RangeInclusive<u32>, index: usize) -> Result<I> {
        let global = self.wire().registry_state().bind_one(&self.queue_handle, version, Bound(index));
        global.map_err(|_| Error::MissingGlobal(I::interface().name))
    }

    /// Queues a message of our own behind the compositor's.
    pub fn post(&self, message: Message) {
        self.wire().inbox.push_back(message);
    }

    pub fn has_queued(&self, wanted: impl Fn(&Message) -> bool) -> bool {
        self.wire().inbox.iter().any(wanted)
    }

    /// The oldest message among those that have been read.
    pub fn next_message(&self) -> Result<Option<Message>> {
        self.queue.borrow_mut().dispatch_pending(&mut self.wire()).map_err(Error::disconnected)?;
        Ok(self.wire().inbox.pop_front())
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

    pub fn read(&self) -> Result<()> {
        let result = match self.connection.prepare_read() {
            Some(guard) => guard.read(),
            None => self.connection.backend().dispatch_inner_queue(),
        };
        match result {
            Err(WaylandError::Io(error)) if error.kind() == ErrorKind::WouldBlock => Ok(()),
            other => other.map(drop).map_err(Error::disconnected),
        }
    }

    pub fn flush(&self) -> Result<()> {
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
}
