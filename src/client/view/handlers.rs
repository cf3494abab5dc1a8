//! A view's callbacks.

use std::cell::RefCell;
use std::rc::Rc;

use super::View;
use super::canvas::Canvas;
use crate::client::event::{KeyEvent, PointerEvent};
use crate::wm::Size;

/// A shared callback. It is cloned out of its view before a call, so it may change that view freely.
pub(super) struct Callback<F: ?Sized>(Rc<RefCell<Box<F>>>);

impl<F: ?Sized> Callback<F> {
    pub fn new(callback: Box<F>) -> Self {
        Self(Rc::new(RefCell::new(callback)))
    }

    /// Does nothing if the callback is what caused this call.
    pub fn call<T: Default>(&self, call: impl FnOnce(&mut F) -> T) -> T {
        self.0.try_borrow_mut().map(|mut callback| call(&mut callback)).unwrap_or_default()
    }
}

impl<F: ?Sized> Clone for Callback<F> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

pub(super) type Draw = dyn FnMut(&View, &mut Canvas);
type Action = dyn FnMut(&View);
type Filter<Event> = dyn FnMut(&View, &Event) -> bool;
type Change = dyn FnMut(&View, &str);
type Resize = dyn FnMut(&View, Size);

#[derive(Default)]
pub(super) struct Handlers {
    click: Option<Callback<Action>>,
    long_click: Option<Callback<Action>>,
    submit: Option<Callback<Action>>,
    key: Option<Callback<Filter<KeyEvent>>>,
    pointer: Option<Callback<Filter<PointerEvent>>>,
    change: Option<Callback<Change>>,
    resize: Option<Callback<Resize>>,
}

/// # Input
///
/// Each callback replaces the one before it, and is given the view that it belongs to.
impl View {
    /// Calls `callback` on a tap, a click, Enter or Space. The view becomes focusable, and shows
    /// when it is pressed, hovered or focused.
    pub fn on_click(&self, callback: impl FnMut(&View) + 'static) -> Self {
        self.0.handlers.borrow_mut().click = Some(Callback::<Action>::new(Box::new(callback)));
        self.clone()
    }

    /// Calls `callback` on a long press, a right click or the Menu key.
    pub fn on_long_click(&self, callback: impl FnMut(&View) + 'static) -> Self {
        self.0.handlers.borrow_mut().long_click = Some(Callback::<Action>::new(Box::new(callback)));
        self.clone()
    }

    /// Offers keys to `callback`, which returns whether it used one. A key goes to the focused view
    /// and then up to the root; what is left of it moves the focus.
    pub fn on_key(&self, callback: impl FnMut(&View, &KeyEvent) -> bool + 'static) -> Self {
        self.0.handlers.borrow_mut().key = Some(Callback::<Filter<KeyEvent>>::new(Box::new(callback)));
        self.clone()
    }

    /// Offers touch and mouse events to `callback`, which returns whether it used one.
    ///
    /// A gesture belongs to the innermost view that uses its `Down` or can be clicked. Using a
    /// `Move` keeps the gesture from becoming a click or a scroll; otherwise a list around the view
    /// may take it over, with a `Cancel`.
    pub fn on_pointer(&self, callback: impl FnMut(&View, &PointerEvent) -> bool + 'static) -> Self {
        self.0.handlers.borrow_mut().pointer = Some(Callback::<Filter<PointerEvent>>::new(Box::new(callback)));
        self.clone()
    }

    /// Calls `callback` with a text field's text whenever it changes.
    pub fn on_change(&self, callback: impl FnMut(&View, &str) + 'static) -> Self {
        self.0.handlers.borrow_mut().change = Some(Callback::<Change>::new(Box::new(callback)));
        self.clone()
    }

    /// Calls `callback` when Enter is pressed in a text field.
    pub fn on_submit(&self, callback: impl FnMut(&View) + 'static) -> Self {
        self.0.handlers.borrow_mut().submit = Some(Callback::<Action>::new(Box::new(callback)));
        self.clone()
    }

    /// Calls `callback` when a layout gives the view a new size. What it changes shows in the same frame.
    pub fn on_resize(&self, callback: impl FnMut(&View, Size) + 'static) -> Self {
        self.0.handlers.borrow_mut().resize = Some(Callback::<Resize>::new(Box::new(callback)));
        self.clone()
    }

    /// Calls the [`on_click`](Self::on_click) callback, and returns whether there is one.
    pub fn perform_click(&self) -> bool {
        self.perform(|handlers| &handlers.click)
    }

    pub(in crate::client) fn perform_long_click(&self) -> bool {
        self.perform(|handlers| &handlers.long_click)
    }

    pub(super) fn perform_submit(&self) -> bool {
        self.perform(|handlers| &handlers.submit)
    }

    fn perform(&self, pick: fn(&Handlers) -> &Option<Callback<Action>>) -> bool {
        let callback = pick(&self.0.handlers.borrow()).clone();
        callback.inspect(|callback| callback.call(|callback| callback(self))).is_some()
    }

    pub(in crate::client) fn offer_key(&self, event: &KeyEvent) -> bool {
        let callback = self.0.handlers.borrow().key.clone();
        callback.is_some_and(|callback| callback.call(|callback| callback(self, event)))
    }

    /// `event` is relative to the window.
    pub(in crate::client) fn offer_pointer(&self, event: &PointerEvent) -> bool {
        let Some(callback) = self.0.handlers.borrow().pointer.clone() else { return false };
        let bounds = self.bounds();
        let local = PointerEvent { x: event.x - bounds.x as f32, y: event.y - bounds.y as f32, ..*event };
        callback.call(|callback| callback(self, &local))
    }

    pub(super) fn notify_change(&self) {
        let callback = self.0.handlers.borrow().change.clone();
        callback.inspect(|callback| callback.call(|callback| callback(self, &self.get_text())));
    }

    pub(in crate::client) fn notify_resize(&self) {
        let callback = self.0.handlers.borrow().resize.clone();
        callback.inspect(|callback| callback.call(|callback| callback(self, self.0.frame.get().size())));
    }

    pub(in crate::client) fn is_clickable(&self) -> bool {
        self.0.handlers.borrow().click.is_some() || self.is_long_clickable()
    }

    pub(in crate::client) fn is_long_clickable(&self) -> bool {
        self.0.handlers.borrow().long_click.is_some()
    }

    pub(super) fn takes_pointer(&self) -> bool {
        self.is_clickable()
            || self.is_text_field()
            || self.style().scrolls
            || self.0.handlers.borrow().pointer.is_some()
    }
}
