//! The window manager: the way in to everything else.

use std::any::Any;
use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Duration;

use calloop::LoopHandle;
use wayland_client::{Connection, Proxy};

use super::session::Session;
use super::wire::{Bound, Message, Queued};
use super::{
    Buffer, Display, DisplayFlags, Error, Handle, LayoutParams, Permissions, Result, SessionEvent, Size, Timer, View,
    Window, WindowType,
};
use crate::protocol::client::lamina_token_v1;

thread_local! {
    static SESSION: RefCell<Option<Rc<Session>>> = const { RefCell::new(None) };
}

/// What a manager fills in for the windows that it adds.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub token: Option<Handle>,
    pub parent: Option<Handle>,
    pub display: Option<String>,
    pub user: Option<u32>,
    pub context_type: Option<WindowType>,
}

/// Adds, updates and removes windows, and runs the event loop.
///
/// A manager is a cheap handle to the session, plus the token, parent and display that it fills in
/// for the windows that it adds. An [activity's](super::ActivityContext::window_manager) has the
/// activity's token, and a [window's](Window::window_manager) has that window as the parent.
#[derive(Clone)]
pub struct WindowManager {
    pub(super) session: Rc<Session>,
    pub(super) scope: Scope,
}

impl WindowManager {
    /// The program's window manager. The first call opens the session on `WAYLAND_DISPLAY`.
    ///
    /// The session belongs to the calling thread, as all views do. Other threads reach it through a
    /// [`calloop::channel`] on the [event loop](Self::event_loop).
    pub fn get() -> Result<Self> {
        let session = match SESSION.with_borrow(Clone::clone) {
            Some(session) => session,
            None => Session::open(Connection::connect_to_env().map_err(|error| Error::Connect(error.to_string()))?)?,
        };
        SESSION.set(Some(session.clone()));
        Ok(Self { session, scope: Scope::default() })
    }

    /// Opens a separate session on a socket that is connected to the compositor.
    pub fn connect(socket: UnixStream) -> Result<Self> {
        let connection = Connection::from_socket(socket).map_err(|error| Error::Connect(error.to_string()))?;
        Ok(Self { session: Session::open(connection)?, scope: Scope::default() })
    }

    pub(super) fn scoped(&self, edit: impl FnOnce(&mut Scope)) -> Self {
        let mut manager = self.clone();
        edit(&mut manager.scope);
        manager
    }

    /// A manager that adds windows under this activity or window token.
    #[must_use]
    pub fn with_token(&self, token: Handle) -> Self {
        self.scoped(|scope| scope.token = Some(token))
    }

    /// A manager that attaches sub-windows to this window, which may be another process's.
    #[must_use]
    pub fn with_parent(&self, parent: Handle) -> Self {
        self.scoped(|scope| scope.parent = Some(parent))
    }

    /// A manager whose windows, tokens and activities go to the display of this name.
    #[must_use]
    pub fn on_display(&self, name: impl Into<String>) -> Self {
        self.scoped(|scope| scope.display = Some(wire_text(&name.into())))
    }

    /// A manager that adds windows for another uid, which needs `interact-across-users`.
    #[must_use]
    pub fn for_user(&self, uid: u32) -> Self {
        self.scoped(|scope| scope.user = Some(uid))
    }

    /// A window context: a manager that is refused any other type than this, sub-windows aside.
    #[must_use]
    pub fn for_type(&self, window_type: WindowType) -> Self {
        self.scoped(|scope| scope.context_type = Some(window_type))
    }

    /// Shows `view` in a new window, and waits for the compositor's verdict.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] names the check that failed. Nothing stays registered then, so the same
    /// view can be added again with other parameters.
    pub fn add_view(&self, view: &View, params: LayoutParams) -> Result<Window> {
        if view.parent().is_some() || view.window().is_some() {
            return Err(Error::AlreadyAdded);
        }
        Window::add(self, Some(view), params)
    }

    /// Gives the window that holds `view` new parameters, as [`Window::update`] does.
    pub fn update_view_layout(&self, view: &View, params: LayoutParams) -> Result<()> {
        view.window().ok_or(Error::NotAdded)?.update(params)
    }

    /// Removes the window that holds `view`, as [`Window::remove`] does.
    pub fn remove_view(&self, view: &View) -> Result<()> {
        view.window().map(|window| window.remove()).ok_or(Error::NotAdded)
    }

    /// Adds a window that the library does not draw: the program attaches its own buffers, from
    /// shared memory, EGL or a video decoder, to [`Window::surface`].
    ///
    /// The size to draw at comes as [`WindowEvent::Frame`](super::WindowEvent::Frame).
    pub fn add_surface(&self, params: LayoutParams) -> Result<Window> {
        Window::add(self, None, params)
    }

    /// The session's windows, oldest first.
    pub fn windows(&self) -> Vec<Window> {
        self.session.windows.borrow().clone()
    }

    /// Adds a token for windows of this type, which needs `manage-app-tokens`.
    pub fn add_token(&self, window_type: WindowType) -> Result<Handle> {
        let session = &self.session;
        let token = session.wm.add_token(window_type.0, self.scope.display.clone(), &session.queue_handle, Queued);
        let handle = session.wait_for(|message| match message {
            Message::Token(proxy, event) if *proxy == token => Some(match event {
                lamina_token_v1::Event::Added { handle } => Ok(Handle::parse(handle)),
                lamina_token_v1::Event::Refused { code, reason } => Err(Error::refused(*code, reason)),
            }),
            _ => None,
        });
        token.destroy();
        handle
    }

    /// Removes a window token and its windows, which needs `manage-app-tokens`.
    pub fn remove_token(&self, token: Handle) {
        self.session.wm.remove_token(token.to_string());
    }

    /// Queues a short message above the navigation bar.
    pub fn show_toast(&self, text: &str, length: ToastLength) {
        self.session.wm.show_toast(wire_text(text), u32::from(length == ToastLength::Long));
    }

    /// The displays that the session may use.
    pub fn displays(&self) -> Vec<Display> {
        self.session.wire().displays.clone()
    }

    /// The display that this manager was [bound to](Self::on_display), else the default one.
    pub fn display(&self) -> Option<Display> {
        self.displays().into_iter().find(|display| match &self.scope.display {
            Some(name) => display.name == *name,
            None => display.flags.contains(DisplayFlags::Default),
        })
    }

    /// What the session holds.
    pub fn permissions(&self) -> Permissions {
        self.session.wire().permissions
    }

    /// How much to stretch animations; 0 asks for none.
    pub fn animator_scale(&self) -> f64 {
        self.session.wire().animator_scale
    }

    /// Calls `listener` whenever the displays, the permissions or the animator scale change.
    pub fn on_event(&self, listener: impl FnMut(&SessionEvent) + 'static) {
        self.session.listeners.borrow_mut().push(Rc::new(RefCell::new(listener)));
    }

    /// Makes a transparent shared-memory buffer of this many pixels.
    pub fn create_buffer(&self, size: Size) -> Result<Buffer> {
        Buffer::new(&self.session, size, false)
    }

    /// Binds another global on the session's connection, and calls `handler` with its events.
    ///
    /// An interface whose events create objects needs an event queue of its own, on
    /// [`connection`](Self::connection).
    pub fn bind<I>(&self, version: RangeInclusive<u32>, mut handler: impl FnMut(&I, I::Event) + 'static) -> Result<I>
    where
        I: Proxy<Event: 'static> + 'static,
    {
        let session = &self.session;
        let data = Bound(session.bound.borrow().len());
        let global = session.wire().registry_state().bind_one(&session.queue_handle, version, data);
        let global = global.map_err(|_| Error::MissingGlobal(I::interface().name))?;
        session.bound.borrow_mut().push(Rc::new(RefCell::new(move |message: Box<dyn Any>| {
            if let Ok(message) = message.downcast::<(I, I::Event)>() {
                handler(&message.0, message.1);
            }
        })));
        Ok(global)
    }

    /// The session's Wayland connection.
    pub fn connection(&self) -> &Connection {
        &self.session.connection
    }

    /// The event loop, for the program's own file descriptors and channels.
    pub fn event_loop(&self) -> LoopHandle<'static, ()> {
        self.session.loop_handle.clone()
    }

    /// Calls `callback` from the event loop after `delay`.
    pub fn post_delayed(&self, delay: Duration, callback: impl FnOnce() + 'static) -> Timer {
        self.session.post_delayed(delay, callback)
    }

    /// Runs the event loop until the session has no window and no activity left.
    pub fn run(&self) -> Result<()> {
        self.run_until(|| self.session.windows.borrow().is_empty() && self.session.activities.borrow().is_empty())
    }

    /// Runs the event loop until `is_done`, which is asked before each sleep.
    pub fn run_until(&self, mut is_done: impl FnMut() -> bool) -> Result<()> {
        while !self.session.dispatch(None, &mut is_done)? {}
        Ok(())
    }

    /// Runs one turn of the event loop, sleeping for at most `timeout`.
    pub fn dispatch(&self, timeout: Option<Duration>) -> Result<()> {
        self.session.dispatch(timeout, || false).map(drop)
    }

    /// Waits until the compositor has handled every request so far. No callback runs.
    pub fn sync(&self) -> Result<()> {
        self.session.sync()
    }
}

/// How long a toast shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ToastLength {
    /// Two seconds.
    Short,
    /// Three and a half seconds.
    Long,
}

/// Makes `text` fit for a Wayland message, which has no room for NUL or for more than 4 KiB.
pub(super) fn wire_text(text: &str) -> String {
    const LIMIT: usize = 2048;
    let end = (0..=LIMIT.min(text.len())).rfind(|&index| text.is_char_boundary(index)).unwrap_or(0);
    text[..end].replace('\0', "")
}

#[cfg(test)]
mod tests {
    use super::wire_text;

    #[test]
    fn wire_text_is_cut_between_characters_and_has_no_nul() {
        assert_eq!(wire_text("a\0b"), "ab");
        assert_eq!(wire_text(&"語".repeat(2000)), "語".repeat(682));
    }
}
