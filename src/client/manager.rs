//! The window manager: the way in to everything else.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Duration;

use calloop::LoopHandle;
use wayland_client::{Connection, Proxy};

use super::buffer::Buffer;
use super::error::{Error, Result};
use super::event::{Display, SessionEvent};
use super::link::{Link, Timer};
use super::session::Session;
use super::view::View;
use super::window::{Context, Scope, Window};
use super::wire::{Message, Queued, wire_text};
use crate::protocol::client::lamina_token_v1;
use crate::wm::{Handle, LayoutParams, Permissions, Size, WindowType};

thread_local! {
    static SESSION: RefCell<Option<Rc<Session>>> = const { RefCell::new(None) };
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

    pub(super) fn link(&self) -> &Link {
        &self.session.link
    }

    fn add_window(&self, view: Option<&View>, params: LayoutParams) -> Result<Window> {
        let (link, windows) = (self.session.link.clone(), self.session.windows.clone());
        Window::add(Context { link, windows, scope: self.scope.clone(), session: self.session.clone() }, view, params)
    }

    fn scoped(&self, edit: impl FnOnce(&mut Scope)) -> Self {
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
        self.add_window(Some(view), params)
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
        self.add_window(None, params)
    }

    /// The session's windows, oldest first.
    pub fn windows(&self) -> Vec<Window> {
        self.session.windows.to_vec()
    }

    /// Adds a token for windows of this type, which needs `manage-app-tokens`.
    pub fn add_token(&self, window_type: WindowType) -> Result<Handle> {
        let link = self.link();
        let token = link.wm.add_token(window_type.0, self.scope.display.clone(), &link.queue_handle, Queued);
        let handle = link.wait_for(|message| match message {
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
        self.link().wm.remove_token(token.to_string());
    }

    /// Queues a short message above the navigation bar.
    pub fn show_toast(&self, text: &str, length: ToastLength) {
        self.link().wm.show_toast(wire_text(text), u32::from(length == ToastLength::Long));
    }

    /// The displays that the session may use.
    pub fn displays(&self) -> Vec<Display> {
        self.link().displays()
    }

    /// Whether the seat has a touchscreen just now.
    pub fn has_touchscreen(&self) -> bool {
        self.link().has_touchscreen()
    }

    /// The display that this manager was [bound to](Self::on_display), else the default one.
    pub fn display(&self) -> Option<Display> {
        self.scope.find_display(self.link())
    }

    /// What the session holds.
    pub fn permissions(&self) -> Permissions {
        self.link().permissions()
    }

    /// How much to stretch animations; 0 asks for none.
    pub fn animator_scale(&self) -> f64 {
        self.link().animator_scale()
    }

    /// Calls `listener` whenever the displays, the permissions or the animator scale change.
    pub fn on_event(&self, listener: impl FnMut(&SessionEvent) + 'static) {
        self.session.add_listener(listener);
    }

    /// Makes a transparent shared-memory buffer of this many pixels.
    pub fn create_buffer(&self, size: Size) -> Result<Buffer> {
        Buffer::new(self.link(), size, false)
    }

    /// Binds another global on the session's connection, and calls `handler` with its events.
    ///
    /// An interface whose events create objects needs an event queue of its own, on
    /// [`connection`](Self::connection).
    pub fn bind<I>(&self, version: RangeInclusive<u32>, handler: impl FnMut(&I, I::Event) + 'static) -> Result<I>
    where
        I: Proxy<Event: 'static> + 'static,
    {
        self.session.bind(version, handler)
    }

    /// The session's Wayland connection.
    pub fn connection(&self) -> &Connection {
        &self.link().connection
    }

    /// The event loop, for the program's own file descriptors and channels.
    pub fn event_loop(&self) -> LoopHandle<'static, ()> {
        self.link().loop_handle.clone()
    }

    /// Calls `callback` from the event loop after `delay`.
    pub fn post_delayed(&self, delay: Duration, callback: impl FnOnce() + 'static) -> Timer {
        self.link().post_delayed(delay, callback)
    }

    /// Runs the event loop until the session has no window and no activity left.
    pub fn run(&self) -> Result<()> {
        self.run_until(|| self.session.is_empty())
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
        self.link().sync()
    }
}

impl Window {
    /// A manager that attaches sub-windows to this window, and adds other types under its token.
    /// Sub-windows do not nest, so those of a sub-window go to its parent.
    pub fn window_manager(&self) -> WindowManager {
        let Context { session, scope, .. } = self.context();
        let session = session.clone().downcast().expect("only a manager adds windows");
        let manager = WindowManager { session, scope: scope.clone() };
        if self.params().window_type.is_sub_window() { manager } else { manager.with_parent(self.handle()) }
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
