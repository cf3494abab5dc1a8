//! A window, and where the last placement pass put it.

use crate::wm::tree::table::{Rank, Stack};
use crate::wm::values::names::named_enum;
use crate::wm::values::{
    Edge, Effect, Extent, Flags, Handle, Insets, LayoutParams, Permissions, Point, Rect, Ruling, SessionId, Sides,
    Size, TokenId, TypeClass, WindowId, WindowType,
};

/// How a window came to be.
#[derive(Debug, Clone, PartialEq)]
pub enum Origin {
    /// Its client chose its type.
    Native,
    /// A standard Wayland surface, whose type was inferred or set by a rule.
    Ordinary,
    /// The compositor draws it.
    System(Artwork),
}

/// What the compositor draws in a window of its own.
#[derive(Debug, Clone, PartialEq)]
pub enum Artwork {
    /// A starting window, named by its title.
    Splash {
        /// An icon name or a path.
        icon: Option<String>,
    },
    /// The split-screen handle.
    Divider,
    /// What a locked screen says while no locker runs, which is its title.
    LockNotice,
    /// A toast, whose text is its title.
    Toast,
}

/// How a window's frame is found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Positioning {
    /// By Android's rules, from its layout parameters.
    Gravity,
    /// By layer-shell's rules.
    Anchored(Anchoring),
    /// Here in its parent's content, and scaled with it.
    Attached(Point),
    /// Here on the display.
    Absolute(Point),
    /// Beside the text cursor of the focused window.
    AtTextCursor,
}

/// Layer-shell's geometry.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Anchoring {
    /// The edges that it holds on to.
    pub sides: Sides,
    /// 0 on an axis stretches between opposite anchors.
    pub size: Size,
    /// The distance from each anchored edge.
    pub margin: Insets,
    /// Above 0 reserves that depth; 0 keeps clear of what others reserve; below 0 ignores it.
    pub exclusive_zone: i32,
}

impl Anchoring {
    /// The edge that it reserves a strip along: its one anchor, or the middle one of three.
    pub fn exclusive_edge(&self) -> Option<Edge> {
        let across = |edge| match edge {
            Edge::Left | Edge::Right => Sides::TOP | Sides::BOTTOM,
            Edge::Top | Edge::Bottom => Sides::LEFT | Sides::RIGHT,
        };
        let holds = |edge: &Edge| self.sides == Sides::from(*edge) || self.sides == Sides::from(*edge) | across(*edge);
        Edge::ALL.iter().copied().find(holds).filter(|_| self.exclusive_zone > 0)
    }
}

named_enum! {
    /// How far a window is from showing.
    pub enum DrawState("draw state", "") {
        /// Its view is hidden.
        NoSurface = 0, "no-surface";
        /// The client has yet to draw.
        DrawPending = 1, "draw-pending";
        /// Drawn since the last placement pass.
        CommitDrawPending = 2, "commit-draw-pending";
        /// Drawn, and waiting for its activity or its turn.
        ReadyToShow = 3, "ready-to-show";
        /// It has been on the screen.
        HasDrawn = 4, "has-drawn";
    }
}

/// A window's geometry, in its display's logical pixels.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Layout {
    /// The rectangle that policy gives it.
    pub frame: Rect,
    /// The parent frame's size.
    pub available: Size,
    /// The size to ask of an ordinary client; 0 on an axis leaves it the choice.
    pub offered: Size,
    /// Where its content lies. An ordinary client may not fill its frame.
    pub content: Rect,
    /// Below 1 if the content is scaled to fit.
    pub scale: f64,
    /// Nothing of it shows or is touched outside this.
    pub clip: Option<Rect>,
    /// What overlaps the frame, for each of [`InsetTypes::NAMED`](crate::wm::values::InsetTypes::NAMED).
    pub insets: [Insets; 4],
    /// The server-side title bar.
    pub title_bar: Option<Rect>,
    /// The area that it dims or, if touch-modal, takes touches in.
    pub container: Rect,
    /// Whether its size is its task's to decide, as in every mode but plain freeform.
    pub tiled: bool,
    /// Whether it is in a maximised freeform task, or fills a fullscreen one.
    pub maximized: bool,
    /// Whether the user is dragging its edge.
    pub resizing: bool,
}

/// A window.
#[derive(Debug)]
pub struct Window {
    /// Its id.
    pub id: WindowId,
    /// The secret that lets a sub-window attach to it.
    pub handle: Handle,
    /// Its owner.
    pub session: SessionId,
    /// Its token; a sub-window shares its parent's.
    pub token: TokenId,
    /// The window that a sub-window is attached to.
    pub parent: Option<WindowId>,
    /// Its layer; a sub-window shares its parent's.
    pub layer: i32,
    /// How it came to be.
    pub origin: Origin,
    /// What its client calls the app.
    pub app_id: String,
    /// The parameters as the client gave them.
    pub asked: LayoutParams,
    /// The parameters in force, after rules and policy.
    pub params: LayoutParams,
    /// How its frame is found.
    pub positioning: Positioning,
    /// How far it is from showing.
    pub draw_state: DrawState,
    /// Its geometry.
    pub layout: Layout,
    /// Whether it is on the screen.
    pub visible: bool,
    /// Whether it or one of its menus has focus.
    pub active: bool,
    /// Whether it is the one that dims its container.
    pub dims: bool,
    /// How it came onto the screen.
    pub enter: Effect,
    pub(in crate::wm) rank: Rank,
    pub(in crate::wm) children: Stack<WindowId>,
    /// The permissions that admitted it.
    pub(in crate::wm) needs: Permissions,
    pub(in crate::wm) ruling: Option<Box<Ruling>>,
    pub(in crate::wm) measured: Option<Size>,
    /// The offered size that `measured` is the answer to.
    pub(in crate::wm) answers: Size,
    /// The least and the most that an ordinary client can be resized to; 0 on an axis is no limit.
    pub(in crate::wm) size_limits: (Size, Size),
    /// The width of a frame, and the greater one that an ordinary client has drawn at when it was given that.
    pub(in crate::wm) insisted: Option<(i32, i32)>,
    /// Where the user has put a dialog, from its task's corner.
    pub(in crate::wm) moved_to: Option<Point>,
    /// The size that an ordinary client last chose when it was free to.
    pub(in crate::wm) natural: Size,
    /// Takes focus only when new or pressed, rather than whenever it is topmost.
    pub(in crate::wm) focus_on_demand: bool,
    pub(in crate::wm) wants_title_bar: bool,
    pub(in crate::wm) inhibits_idle: bool,
    pub(in crate::wm) has_had_focus: bool,
    /// Its surfaces are all but transparent.
    pub(in crate::wm) is_blank: bool,
    /// It belongs, or belonged, to a secure window.
    pub(in crate::wm) inherits_secure: bool,
    /// A presentation that its app added from the background.
    pub(in crate::wm) is_held_back: bool,
    /// For a drag icon: where the finger or the pointer is.
    pub(in crate::wm) carried_at: Option<Point>,
    /// A toast whose time is up.
    pub(in crate::wm) expired: bool,
}

impl Window {
    /// Its type.
    pub fn window_type(&self) -> WindowType {
        self.params.window_type
    }

    /// Whether all of `flags` are in force.
    pub fn has(&self, flags: Flags) -> bool {
        self.params.flags.contains(flags)
    }

    /// Whether it has something to show.
    pub fn is_drawn(&self) -> bool {
        matches!(self.draw_state, DrawState::ReadyToShow | DrawState::HasDrawn)
    }

    /// Whether it is a standard Wayland surface.
    pub fn is_ordinary(&self) -> bool {
        self.origin == Origin::Ordinary
    }

    /// Maps a position on the display into its content.
    pub fn to_content(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let Layout { content, scale, .. } = self.layout;
        ((x - f64::from(content.x)) / scale, (y - f64::from(content.y)) / scale)
    }

    /// Maps a rectangle in its content onto the display.
    pub fn to_display(&self, rect: Rect) -> Rect {
        let scaled = |length: i32| (f64::from(length) * self.layout.scale).round() as i32;
        Rect::new(scaled(rect.x), scaled(rect.y), scaled(rect.width), scaled(rect.height))
            .translated(self.layout.content.x, self.layout.content.y)
    }

    /// Whether it is fullscreen and does not fill its frame. xdg-shell promises that nothing shows in the rest.
    pub fn is_letterboxed(&self) -> bool {
        self.has(Flags::FULLSCREEN) && self.layout.tiled && self.layout.content != self.layout.frame
    }

    /// Whether neither its client nor a rule chose its type.
    pub(in crate::wm) fn is_inferred(&self) -> bool {
        self.is_ordinary() && self.ruling.as_ref().is_none_or(|ruling| ruling.rule.window_type.is_none())
    }

    pub(in crate::wm) fn matches_parent(&self) -> bool {
        self.params.width == Extent::Match && self.params.height == Extent::Match
    }

    pub(in crate::wm) fn is_bar(&self) -> bool {
        matches!(
            self.window_type(),
            WindowType::STATUS_BAR | WindowType::NAVIGATION_BAR | WindowType::STATUS_BAR_ADDITIONAL
        )
    }

    /// Whether it can take keys. Some types never do unasked, whatever their flags.
    pub(in crate::wm) fn is_focusable(&self) -> bool {
        let passive = match self.window_type() {
            WindowType::INPUT_METHOD | WindowType::TOAST | WindowType::DRAG | WindowType::POINTER => true,
            WindowType::WALLPAPER => !self.is_ordinary(),
            _ => self.is_bar() && !self.is_ordinary(),
        };
        !passive && !self.has(Flags::NOT_FOCUSABLE)
    }

    pub(in crate::wm) fn is_touch_modal(&self) -> bool {
        self.is_focusable() && !self.has(Flags::NOT_TOUCH_MODAL)
    }

    /// An app's windows never do: their own frames depend on the insets.
    pub(in crate::wm) fn provides_insets(&self) -> bool {
        self.window_type().class() == Some(TypeClass::System)
            && (self.is_bar()
                || self.window_type() == WindowType::INPUT_METHOD
                || self.params.provided_insets.is_some())
    }

    /// Rules are for toplevels and layer surfaces.
    pub(in crate::wm) fn follows_rules(&self) -> bool {
        self.is_ordinary()
            && matches!(self.positioning, Positioning::Gravity | Positioning::Anchored(_))
            && !(self.is_inferred() && self.window_type() == WindowType::KEYGUARD)
    }
}
