//! The view tree.

mod canvas;
mod content;
mod draw;
mod dump;
mod editing;
mod field;
mod focus;
mod handlers;
mod label;
mod layout;
mod scroll;
mod style;
mod widgets;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::io;
use std::rc::{Rc, Weak};

pub use canvas::Canvas;
pub use content::ImageSource;
pub(super) use draw::{Painter, to_pixels};
pub(super) use field::{Composition, FieldState};
pub use style::{Align, Length};

use self::content::Content;
use self::handlers::Handlers;
use self::style::Style;
use crate::wm::{Point, Rect};

/// A rectangle of user interface: a container, a text, an image, a text field or a canvas.
///
/// A `View` is a handle, and clones refer to the same view. Every modifier returns the view, so
/// one method serves both to build a tree and to change it later:
///
/// ```
/// use lamina::client::View;
///
/// let count = View::text("0").font_size(32.0);
/// let label = count.clone();
/// let screen = View::column().center().gap(16).child(&count).child(View::button("Reset", move |_| {
///     label.set_text("0");
/// }));
/// ```
///
/// A change asks for the layout or drawing that it needs, and all that are made between two frames
/// share one traversal. Children are clipped to their parent.
#[derive(Clone)]
pub struct View(Rc<Node>);

/// A handle that does not keep its view alive, for a callback that refers to one of its ancestors.
#[derive(Clone, Default)]
pub struct WeakView(Weak<Node>);

impl WeakView {
    /// The view, if it still exists.
    pub fn upgrade(&self) -> Option<View> {
        self.0.upgrade().map(View)
    }
}

/// What a view tree asks of the window that shows it.
pub(super) trait Host: Any {
    fn request_layout(&self);

    /// `rect` is relative to the window.
    fn damage(&self, rect: Rect);

    /// Scrolls `view` into sight after the next layout.
    fn reveal_later(&self, view: &View);

    fn copy(&self, text: String);

    /// Calls `receive` from the loop with the clipboard's text, if it has any.
    fn paste(&self, receive: Box<dyn FnMut(&str)>) -> io::Result<()>;
}

#[derive(Default)]
struct Node {
    parent: RefCell<WeakView>,
    children: RefCell<Vec<View>>,
    /// Set on the root of a window only.
    host: RefCell<Option<Weak<dyn Host>>>,
    name: RefCell<String>,
    style: Cell<Style>,
    content: RefCell<Content>,
    handlers: RefCell<Handlers>,
    /// Relative to the parent, before the parent's scrolling.
    frame: Cell<Rect>,
    /// The part of the frame inside the padding, relative to the frame.
    content_box: Cell<Rect>,
    scroll: Cell<i32>,
    scroll_range: Cell<i32>,
    pressed: Cell<bool>,
    hovered: Cell<bool>,
    focused: Cell<bool>,
}

impl PartialEq for View {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for View {}

impl AsRef<View> for View {
    fn as_ref(&self) -> &View {
        self
    }
}

/// # The tree
impl View {
    fn new(style: Style, content: Content) -> Self {
        Self(Rc::new(Node { style: Cell::new(style), content: RefCell::new(content), ..Node::default() }))
    }

    /// Appends `child`, taking it from the parent that it had.
    ///
    /// # Panics
    ///
    /// If `child` is this view, one of its ancestors, or the root of a window.
    pub fn child(&self, child: impl AsRef<View>) -> Self {
        let child = child.as_ref();
        assert!(self.ancestors().all(|view| view != *child), "a view cannot contain itself");
        assert!(child.own_host().is_none(), "the root of a window cannot become a child");
        if let Some(parent) = child.parent() {
            parent.remove_child(child);
        }
        if child.focused_view().is_some() {
            self.clear_focus();
        }
        child.0.parent.replace(self.downgrade());
        self.0.children.borrow_mut().push(child.clone());
        self.request_layout();
        self.clone()
    }

    /// Appends each of `children`.
    pub fn children<V: AsRef<View>>(&self, children: impl IntoIterator<Item = V>) -> Self {
        for child in children {
            self.child(child);
        }
        self.clone()
    }

    /// Replaces the children. One that stays keeps its focus, and is drawn again only if it moves.
    pub fn set_children<V: AsRef<View>>(&self, children: impl IntoIterator<Item = V>) -> Self {
        let wanted: Vec<View> = children.into_iter().map(|child| child.as_ref().clone()).collect();
        if *self.0.children.borrow() == wanted {
            return self.clone();
        }
        for child in self.get_children().iter().filter(|child| !wanted.contains(child)) {
            self.remove_child(child);
        }
        for child in wanted.iter().filter(|child| child.parent().as_ref() != Some(self)) {
            self.child(child);
        }
        self.0.children.borrow_mut().sort_by_cached_key(|child| wanted.iter().position(|other| other == child));
        if self.style().flow == style::Flow::Stack {
            self.invalidate();
        }
        self.request_layout();
        self.clone()
    }

    /// Takes `child` out, if it is a child of this view.
    pub fn remove_child(&self, child: &View) {
        if child.parent().as_ref() == Some(self) {
            child.invalidate();
            child.reset();
            child.0.parent.take();
            self.0.children.borrow_mut().retain(|other| other != child);
            self.request_layout();
        }
    }

    /// The children, in order.
    pub fn get_children(&self) -> Vec<View> {
        self.0.children.borrow().clone()
    }

    /// The view that holds this one.
    pub fn parent(&self) -> Option<View> {
        self.0.parent.borrow().upgrade()
    }

    /// Names the view, for [`find`](Self::find) and [`dump`](Self::dump).
    pub fn name(&self, name: impl Into<String>) -> Self {
        self.0.name.replace(name.into());
        self.clone()
    }

    /// The first view with this name, among this one and those inside it.
    pub fn find(&self, name: &str) -> Option<View> {
        if *self.0.name.borrow() == name {
            return Some(self.clone());
        }
        self.0.children.borrow().iter().find_map(|child| child.find(name))
    }

    /// A handle that does not keep the view alive.
    pub fn downgrade(&self) -> WeakView {
        WeakView(Rc::downgrade(&self.0))
    }

    /// Where the latest layout put the view, relative to its window's frame.
    pub fn bounds(&self) -> Rect {
        self.ancestors().skip(1).fold(self.0.frame.get(), |bounds, ancestor| {
            let origin = ancestor.children_origin(ancestor.0.frame.get());
            bounds.translated(origin.x, origin.y)
        })
    }

    /// Asks for the window to be measured and laid out before its next frame.
    pub fn request_layout(&self) {
        self.host().inspect(|host| host.request_layout());
    }

    /// Asks for the view to be drawn again in the next frame.
    pub fn invalidate(&self) {
        self.invalidate_rect(Rect::from_size(self.0.frame.get().size()));
    }

    /// Asks for a part of the view, given relative to its top left corner, to be drawn again.
    pub fn invalidate_rect(&self, mut rect: Rect) {
        let mut view = self.clone();
        loop {
            let frame = view.0.frame.get();
            rect = rect.translated(frame.x, frame.y).intersection(frame);
            let Some(parent) = view.parent() else { break };
            let scrolled = parent.children_origin(Rect::default());
            rect = rect.translated(scrolled.x, scrolled.y);
            view = parent;
        }
        view.host().inspect(|host| host.damage(rect));
    }

    /// This view, then its parent, and so on up to the root.
    pub(super) fn ancestors(&self) -> impl Iterator<Item = View> + use<> {
        std::iter::successors(Some(self.clone()), View::parent)
    }

    fn root(&self) -> View {
        self.ancestors().last().unwrap_or_else(|| self.clone())
    }

    fn shown_children(&self) -> Vec<View> {
        self.0.children.borrow().iter().filter(|child| child.style().visible).cloned().collect()
    }

    /// The deepest view under `point`, which is relative to the parent's content. Of overlapping
    /// views the topmost wins, unless it takes no input and one below it does.
    pub(super) fn view_at(&self, point: Point) -> Option<View> {
        let frame = self.0.frame.get();
        if !self.style().visible || !frame.contains(point) {
            return None;
        }
        let origin = self.children_origin(frame);
        let inner = Point::new(point.x.saturating_sub(origin.x), point.y.saturating_sub(origin.y));
        let child = self.0.children.borrow().iter().rev().find_map(|child| child.view_at(inner));
        child.or_else(|| self.takes_pointer().then(|| self.clone()))
    }

    pub(super) fn host(&self) -> Option<Rc<dyn Host>> {
        self.root().own_host()
    }

    fn own_host(&self) -> Option<Rc<dyn Host>> {
        self.0.host.borrow().as_ref()?.upgrade()
    }

    pub(super) fn attach(&self, host: Weak<dyn Host>) {
        self.0.host.replace(Some(host));
    }

    pub(super) fn detach(&self) {
        self.0.host.take();
        self.reset();
    }

    /// Forgets what belonged to the place where the view was shown.
    fn reset(&self) {
        self.0.frame.take();
        self.0.pressed.take();
        self.0.hovered.take();
        self.0.focused.take();
        self.0.children.borrow().iter().for_each(View::reset);
    }

    pub(super) fn set_pressed(&self, pressed: bool) {
        self.set_state(&self.0.pressed, pressed);
    }

    pub(super) fn set_hovered(&self, hovered: bool) {
        self.set_state(&self.0.hovered, hovered);
    }

    fn set_state(&self, state: &Cell<bool>, value: bool) {
        if state.replace(value) != value {
            self.invalidate();
        }
    }
}
