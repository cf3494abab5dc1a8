//! A window, and the root of its view tree.

mod damage;
mod keys;
mod objects;
mod params;
mod pointer;
mod swapchain;
mod traversal;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::{fmt, io};

use wayland_client::protocol::wl_surface::WlSurface;
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;

use self::objects::Objects;
pub(super) use self::params::Scope;
use self::pointer::Gestures;
use self::swapchain::Swapchain;
pub use self::traversal::FrameStats;
use self::traversal::Schedule;
use super::buffer::Buffer;
use super::error::{Error, Result};
use super::event::{WindowEvent, WindowInsets};
use super::link::Link;
use super::view::{Host, View};
use super::wire::Message;
use crate::protocol::client::lamina_window_v1::{Event, LaminaWindowV1};
use crate::wm::{Handle, InsetTypes, Insets, LayoutParams, Point, Rect, Size};

type Listener = Rc<RefCell<dyn FnMut(&Window, &WindowEvent)>>;
type BackHandler = Rc<RefCell<dyn FnMut(&Window) -> bool>>;

/// A handle to a window that was added. Dropping it leaves the window on the screen.
#[derive(Clone)]
pub struct Window(Rc<Root>);

struct WeakWindow(Weak<Root>);

impl WeakWindow {
    fn upgrade(&self) -> Option<Window> {
        self.0.upgrade().map(Window)
    }
}

/// A session's windows, oldest first. Clones share the list.
#[derive(Clone, Default)]
pub(super) struct WindowList(Rc<RefCell<Vec<Window>>>);

impl WindowList {
    pub fn to_vec(&self) -> Vec<Window> {
        self.0.borrow().clone()
    }

    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    pub fn find(&self, wanted: impl Fn(&Window) -> bool) -> Option<Window> {
        self.0.borrow().iter().find(|window| wanted(window)).cloned()
    }

    pub fn with_surface(&self, surface: &WlSurface) -> Option<Window> {
        self.find(|window| window.surface() == surface)
    }
}

/// What a window is given by the manager that adds it.
pub(super) struct Context {
    pub link: Rc<Link>,
    pub windows: WindowList,
    pub scope: Scope,
    /// The window only keeps this alive, and hands it back to make a manager from.
    pub session: Rc<dyn Any>,
}

struct Root {
    context: Context,
    objects: Objects,
    handle: Handle,
    view: View,
    /// False if the program brings its own buffers.
    draws: bool,
    params: RefCell<LayoutParams>,
    is_added: Cell<bool>,
    /// Whether it is a popup, whose place is only good for the parent's present width.
    is_anchored: Cell<bool>,
    /// What the program asked for with `set_visible`.
    is_shown: Cell<bool>,
    /// What the compositor says.
    is_on_screen: Cell<bool>,
    has_focus: Cell<bool>,
    /// Whether the latest input was a key, so that the focused view should stand out.
    shows_focus_ring: Cell<bool>,
    /// `None` until the first configure.
    frame: Cell<Option<Rect>>,
    available: Cell<Size>,
    scale: Cell<f64>,
    insets: RefCell<WindowInsets>,
    pending_insets: RefCell<WindowInsets>,
    schedule: RefCell<Schedule>,
    swapchain: RefCell<Swapchain>,
    gestures: RefCell<Gestures>,
    listeners: RefCell<Vec<Listener>>,
    back_handler: RefCell<Option<BackHandler>>,
}

impl Host for Root {
    fn request_layout(&self) {
        self.schedule.borrow_mut().request_layout();
    }

    fn damage(&self, rect: Rect) {
        self.schedule.borrow_mut().add_damage(rect);
    }

    fn reveal_later(&self, view: &View) {
        self.schedule.borrow_mut().reveal_later(view);
    }

    fn copy(&self, text: String) {
        self.context.link.copy(text);
    }

    fn paste(&self, receive: Box<dyn FnMut(&str)>) -> io::Result<()> {
        self.context.link.paste(receive)
    }
}

impl View {
    /// The window that shows this view.
    pub fn window(&self) -> Option<Window> {
        let host: Rc<dyn Any> = self.host()?;
        host.downcast().ok().map(Window)
    }
}

impl PartialEq for Window {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Window {}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (params, Rect { x, y, width, height }) = (self.0.params.borrow(), self.frame());
        write!(f, "window {} {:?} {x},{y} {width}x{height} scale={}", params.window_type, params.title, self.scale())
    }
}

impl Window {
    pub(super) fn add(context: Context, view: Option<&View>, params: LayoutParams) -> Result<Self> {
        let Context { link, scope, .. } = &context;
        let objects = Objects::new(link);
        params::send(&objects.window, &params);
        params::add(&objects.window, link, scope, params.window_type);
        let verdict = link.wait_for(|message| match message {
            Message::Window(proxy, event) if *proxy == objects.window => match event {
                Event::Added { handle } => Some(Ok(Handle::parse(handle))),
                Event::Refused { code, reason } => Some(Err(Error::refused(*code, reason))),
                _ => None,
            },
            _ => None,
        });
        let handle = verdict.inspect_err(|_| objects.destroy())?;

        let scale = scope.find_display(link).map_or(1.0, |display| display.scale);
        let window = Self(Rc::new(Root {
            context,
            objects,
            handle,
            view: view.cloned().unwrap_or_else(View::column),
            draws: view.is_some(),
            params: RefCell::new(params),
            is_added: Cell::new(true),
            is_anchored: Cell::new(false),
            is_shown: Cell::new(true),
            is_on_screen: Cell::new(false),
            has_focus: Cell::new(false),
            shows_focus_ring: Cell::new(false),
            frame: Cell::new(None),
            available: Cell::default(),
            scale: Cell::new(scale),
            insets: RefCell::default(),
            pending_insets: RefCell::default(),
            schedule: RefCell::default(),
            swapchain: RefCell::default(),
            gestures: RefCell::default(),
            listeners: RefCell::default(),
            back_handler: RefCell::default(),
        }));
        window.0.view.attach(Rc::<Root>::downgrade(&window.0));
        window.0.request_layout();
        window.context().windows.0.borrow_mut().push(window.clone());
        Ok(window)
    }

    /// Gives the window new parameters, and waits for the compositor's verdict.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] leaves the window as it was. The type can never change.
    pub fn update(&self, params: LayoutParams) -> Result<()> {
        if !self.is_added() {
            return Err(Error::NotAdded);
        }
        if *self.0.params.borrow() == params {
            return Ok(());
        }
        params::send(self.proxy(), &params);
        self.proxy().update();
        self.link().sync()?;
        let refusal = self.link().take(|message| match message {
            Message::Window(proxy, Event::Refused { code, reason }) if proxy == self.proxy() => {
                Some(Error::refused(*code, reason))
            }
            _ => None,
        });
        refusal.map_or(Ok(()), Err)?;
        self.0.params.replace(params);
        self.params_changed();
        Ok(())
    }

    /// Removes the window and its sub-windows. Its view can then be added again.
    pub fn remove(&self) {
        self.tear_down("removed by the program".into());
    }

    /// Hides the window and frees its buffers, or shows it again. It keeps its place in the order.
    pub fn set_visible(&self, visible: bool) {
        if self.is_added() && self.0.is_shown.replace(visible) != visible {
            self.visibility_requested();
        }
    }

    /// Calls `listener` with everything that happens to the window from now on. Input comes here
    /// before it goes to the views.
    pub fn on_event(&self, listener: impl FnMut(&Window, &WindowEvent) + 'static) {
        if self.is_added() {
            self.0.listeners.borrow_mut().push(Rc::new(RefCell::new(listener)));
        }
    }

    /// Lets `handler` deal with back. Unless it returns true, the window's activity is finished.
    pub fn on_back(&self, handler: impl FnMut(&Window) -> bool + 'static) {
        if self.is_added() {
            self.0.back_handler.replace(Some(Rc::new(RefCell::new(handler))));
        }
    }

    /// Closes the on-screen keyboard, if the window has focus.
    pub fn hide_keyboard(&self) {
        self.proxy().hide_keyboard();
    }

    /// What another process needs to [attach a sub-window](super::WindowManager::with_parent) to this one.
    pub fn handle(&self) -> Handle {
        self.0.handle
    }

    /// The root of the view tree. It is empty if the program brings its own buffers.
    pub fn view(&self) -> &View {
        &self.0.view
    }

    /// The Wayland surface. Only a window from [`add_surface`](super::WindowManager::add_surface) is the
    /// program's to commit.
    pub fn surface(&self) -> &WlSurface {
        &self.0.objects.surface
    }

    /// The surface's viewport, which scales a program's own buffers.
    pub fn viewport(&self) -> &WpViewport {
        &self.0.objects.viewport
    }

    /// Shows `buffer`, stretched over the frame, in a window from
    /// [`add_surface`](super::WindowManager::add_surface). It does nothing before the first [`WindowEvent::Frame`],
    /// and is due again after each.
    pub fn present(&self, buffer: &Buffer) {
        let frame = self.frame();
        if !frame.is_empty() {
            self.viewport().set_destination(frame.width, frame.height);
            buffer.attach_to(self.surface());
            self.surface().damage_buffer(0, 0, buffer.size().width, buffer.size().height);
            self.surface().commit();
        }
    }

    /// The parameters that the compositor last accepted.
    pub fn params(&self) -> LayoutParams {
        self.0.params.borrow().clone()
    }

    /// Where the window is on its display; empty until the first [`WindowEvent::Frame`].
    pub fn frame(&self) -> Rect {
        self.0.frame.get().unwrap_or_default()
    }

    /// What covers the frame's edges.
    pub fn insets(&self) -> WindowInsets {
        self.0.insets.borrow().clone()
    }

    /// Buffer pixels to a logical pixel.
    pub fn scale(&self) -> f64 {
        self.0.scale.get()
    }

    /// Whether the window has not been removed.
    pub fn is_added(&self) -> bool {
        self.0.is_added.get()
    }

    /// Whether the window is on the screen.
    pub fn is_visible(&self) -> bool {
        self.0.is_on_screen.get()
    }

    /// Whether keys come to this window.
    pub fn has_focus(&self) -> bool {
        self.0.has_focus.get()
    }

    /// The window and its [view tree](View::dump), as text.
    pub fn dump(&self) -> String {
        format!("{self:?}\n{}", self.0.view.dump())
    }

    pub(super) fn proxy(&self) -> &LaminaWindowV1 {
        &self.0.objects.window
    }

    pub(super) fn context(&self) -> &Context {
        &self.0.context
    }

    fn link(&self) -> &Link {
        &self.0.context.link
    }

    pub(super) fn mark_anchored(&self) {
        self.0.is_anchored.set(true);
    }

    fn downgrade(&self) -> WeakWindow {
        WeakWindow(Rc::downgrade(&self.0))
    }

    pub(super) fn handle_event(&self, event: Event) {
        match event {
            Event::Insets { inset_type, left, top, right, bottom } => {
                let kind = InsetTypes::from_bits_truncate(inset_type.into());
                self.0.pending_insets.borrow_mut().0.push((kind, Insets { left, top, right, bottom }));
            }
            Event::Configure { x, y, width, height, available_width, available_height } => {
                self.configure(Rect::new(x, y, width, height), Size::new(available_width, available_height));
            }
            Event::Focus { focused } => {
                self.0.has_focus.set(focused != 0);
                self.0.view.focused_view().inspect(View::invalidate);
                self.emit(&WindowEvent::Focus(focused != 0));
            }
            Event::Visibility { visible } => {
                self.0.is_on_screen.set(visible != 0);
                self.visibility_changed();
                self.emit(&WindowEvent::Visibility(visible != 0));
            }
            Event::OutsideTouch { x, y } => self.emit(&WindowEvent::OutsideTouch(Point::new(x, y))),
            Event::Back { serial } => self.back(serial),
            Event::Ping { serial } => self.proxy().pong(serial),
            Event::Removed { reason } => self.tear_down(reason),
            Event::Added { .. } | Event::Refused { .. } => {}
        }
    }

    fn configure(&self, frame: Rect, available: Size) {
        let insets = self.0.pending_insets.take();
        let insets_changed = self.0.insets.replace(insets.clone()) != insets;
        let previous = self.0.frame.replace(Some(frame));
        let available_changed = self.0.available.replace(available) != available;
        self.configured(previous.map(Rect::size) != Some(frame.size()) || insets_changed, available_changed);
        if previous.is_some_and(|previous| previous.width != frame.width) {
            let is_popup =
                |other: &Self| other.0.is_anchored.get() && other.context().scope.parent == Some(self.0.handle);
            self.context().windows.to_vec().into_iter().filter(is_popup).for_each(|popup| popup.remove());
        }
        if previous != Some(frame) {
            self.emit(&WindowEvent::Frame(frame));
        }
        if insets_changed {
            self.emit(&WindowEvent::Insets(insets));
        }
    }

    fn back(&self, serial: u32) {
        self.emit(&WindowEvent::Back);
        let handler = self.0.back_handler.borrow().clone();
        // A handler that removes the window has dealt with back, and nothing is left to answer on.
        let handled = handler.is_some_and(|handler| handler.borrow_mut()(self));
        self.proxy().answer_back(serial, handled.into());
    }

    pub(super) fn set_scale(&self, scale: f64) {
        if self.0.scale.replace(scale) != scale {
            self.0.view.invalidate();
            self.emit(&WindowEvent::Scale(scale));
        }
    }

    fn emit(&self, event: &WindowEvent) {
        let listeners = self.0.listeners.borrow().clone();
        for listener in listeners.iter().take_while(|_| self.is_added()) {
            listener.borrow_mut()(self, event);
        }
    }

    fn tear_down(&self, reason: String) {
        if !self.0.is_added.replace(false) {
            return;
        }
        self.context().windows.0.borrow_mut().retain(|window| window != self);
        self.0.objects.destroy();
        self.0.view.detach();
        self.0.is_on_screen.set(false);
        self.0.has_focus.set(false);
        self.0.schedule.borrow_mut().stop();
        self.0.swapchain.take();
        self.0.gestures.take();
        self.0.back_handler.take();

        // From the loop, since a listener may be what removed the window.
        let (window, listeners) = (self.clone(), self.0.listeners.take());
        self.link().post(Message::Call(Box::new(move || {
            let event = WindowEvent::Removed(reason);
            listeners.iter().for_each(|listener| listener.borrow_mut()(&window, &event));
        })));
    }
}
