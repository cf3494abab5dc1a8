//! Standard Wayland surfaces as typed windows: the type that each one is taken for.

use super::request::{AddRequest, TokenRef};
use crate::wm::tree::{Anchoring, Display, DisplayRef, Origin, Positioning, Window, WindowManager};
use crate::wm::values::{
    CutoutMode, DisplayId, Edge, Extent, Flags, Gravity, LayoutParams, Orientation, Permissions, Point, Refusal,
    Ruling, SessionId, Sides, SoftInputMode, TokenId, WindowId, WindowType,
};

/// Layer-shell's four layers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShellLayer {
    /// Below everything.
    #[default]
    Background,
    /// Below the apps.
    Bottom,
    /// Above the apps.
    Top,
    /// Above those.
    Overlay,
}

/// When a layer surface takes keys.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Interactivity {
    /// Never.
    #[default]
    None,
    /// Whenever it is the topmost that wants them.
    Exclusive,
    /// When it is new, or pressed.
    OnDemand,
}

/// What a layer surface asks for.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct LayerSpec {
    /// Its layer.
    pub layer: ShellLayer,
    /// Its geometry.
    pub anchoring: Anchoring,
    /// When it takes keys.
    pub interactivity: Interactivity,
}

/// A standard surface role.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    /// An `xdg_toplevel`.
    Toplevel {
        /// The toplevel that it is a dialog of.
        parent: Option<WindowId>,
        /// The activity that was launched for it.
        launch: Option<TokenId>,
    },
    /// An `xdg_popup`.
    Popup {
        /// The window or popup that it opens from.
        parent: WindowId,
        /// Its position in the content of the top window.
        position: Point,
    },
    /// A layer surface.
    Layer(LayerSpec),
    /// A session-lock surface.
    Lock,
    /// An input method's popup.
    InputMethodPopup,
    /// A drag-and-drop icon, at this position.
    DragIcon(Point),
}

/// What an ordinary window's client says about it, and may change.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Hints {
    /// Its title.
    pub title: String,
    /// Flags from Lamina's extension, and `fullscreen` from xdg-shell.
    pub flags: Flags,
    /// From Lamina's extension.
    pub soft_input: SoftInputMode,
    /// From Lamina's extension.
    pub orientation: Orientation,
    /// Whether it is a modal dialog.
    pub modal: bool,
}

const MODAL_DIM: f32 = 0.4;
const PASSIVE: Flags = Flags::NOT_FOCUSABLE.union(Flags::NOT_TOUCH_MODAL);
/// The names that on-screen keyboards give their layer surfaces.
const KEYBOARD_NAMESPACES: [&str; 4] = ["osk", "wvkbd", "keyboard", "virtual-keyboard"];

impl Hints {
    fn apply(&self, params: &mut LayoutParams) {
        let modal = self.modal && params.window_type == WindowType::APPLICATION;
        let implied = if modal { Flags::DIM_BEHIND } else { Flags::NOT_TOUCH_MODAL };
        params.flags = (self.flags - Flags::ROUNDED_CORNERS_OVERLAY) | implied;
        params.dim_amount = MODAL_DIM;
        params.title.clone_from(&self.title);
        params.soft_input = self.soft_input;
        params.orientation = self.orientation;
        if params.window_type == WindowType::APPLICATION {
            let extent = if self.flags.contains(Flags::FULLSCREEN) { Extent::Match } else { Extent::Wrap };
            (params.width, params.height) = (extent, extent);
        }
    }
}

impl WindowManager {
    /// Adds a standard surface through [`Self::add_window`], as the type that its role or a rule gives it.
    pub fn add_ordinary(
        &mut self,
        session: SessionId,
        role: Role,
        display: Option<DisplayId>,
        app_id: &str,
        hints: &Hints,
    ) -> Result<WindowId, Refusal> {
        self.live_session(session)?;
        let mut request = AddRequest::new(session, LayoutParams::default());
        request.origin = Origin::Ordinary;
        request.token = TokenRef::Issue;
        request.app_id = Some(app_id.to_owned());
        request.display = display.map_or(DisplayRef::Focused, DisplayRef::Id);
        if matches!(role, Role::Toplevel { .. } | Role::Layer(_)) {
            request.ruling = self.ruling_for(session, app_id, &hints.title);
        }
        let ruled_type = request.ruling.as_ref().and_then(|ruling| ruling.rule.window_type);
        // The display may not be plugged in yet; a task then moves there once it is.
        let ruled_display = request.ruling.as_ref().and_then(|it| self.destined_display(&it.destination()?));
        if let Some(display) = ruled_display {
            request.display = DisplayRef::Id(display.id);
        }
        match role {
            Role::Toplevel { parent, launch } => {
                if ruled_display.is_none() {
                    request.display = DisplayRef::Id(self.display_for_toplevel(session, display));
                }
                self.describe_toplevel(&mut request, ruled_type, parent, launch, hints)
            }
            Role::Layer(spec) => {
                let display = self.find_display(session, &request.display).unwrap_or(self.default_display);
                let kind = ruled_type.unwrap_or_else(|| self.infer_layer_type(session, &spec, app_id, display, None));
                request.params = layer_params(kind, &spec);
                if !request.ruling.as_ref().is_some_and(|ruling| ruling.sets_frame()) {
                    request.positioning = Positioning::Anchored(spec.anchoring);
                }
            }
            Role::Popup { parent, position } => {
                let parent = self.window(parent);
                let nested = parent.is_some_and(|parent| parent.parent.is_some());
                let kind = if nested { WindowType::APPLICATION_SUB_PANEL } else { WindowType::APPLICATION_PANEL };
                request.params = wrapping(kind, PASSIVE);
                request.parent = parent.map(|parent| self.root_of(parent).handle);
                request.app_id = parent.map(|parent| parent.app_id.clone());
                request.positioning = Positioning::Attached(position);
            }
            Role::Lock => {
                request.params = LayoutParams::new(WindowType::KEYGUARD);
                request.params.cutout_mode = CutoutMode::Always;
            }
            Role::InputMethodPopup => {
                self.require(session, Permissions::INPUT_METHOD, "an input method's popup")?;
                request.params = wrapping(WindowType::INPUT_METHOD_DIALOG, PASSIVE);
                request.positioning = Positioning::AtTextCursor;
                request.ruling = Some(Ruling::lending(Permissions::INTERNAL_SYSTEM_WINDOW));
            }
            Role::DragIcon(position) => {
                request.params = wrapping(WindowType::DRAG, PASSIVE | Flags::NOT_TOUCHABLE);
                request.positioning = Positioning::Absolute(position);
                request.ruling = Some(Ruling::lending(Permissions::INTERNAL_SYSTEM_WINDOW));
            }
        }
        let id = self.add_window(request)?;
        self.finish_ordinary(id, role);
        Ok(id)
    }

    /// The output that a toplevel asks for is only a preference, and the config's word comes before it.
    fn display_for_toplevel(&self, session: SessionId, asked: Option<DisplayId>) -> DisplayId {
        let is_open = |id: &DisplayId| self.display(*id).is_some_and(|display| self.may_use_display(session, display));
        let asked = asked.filter(|id| self.sessions[session].destination.is_none() && is_open(id));
        asked.unwrap_or_else(|| self.display_for_task(session))
    }

    fn describe_toplevel(
        &self,
        request: &mut AddRequest,
        ruled_type: Option<WindowType>,
        parent: Option<WindowId>,
        launch: Option<TokenId>,
        hints: &Hints,
    ) {
        let parent_activity = parent.and_then(|parent| self.window(parent)).filter(|p| self.task_of(p).is_some());
        let inferred = if parent_activity.is_some() { WindowType::APPLICATION } else { WindowType::BASE_APPLICATION };
        let kind = ruled_type.unwrap_or(inferred);
        request.params = LayoutParams::new(kind);
        match kind {
            WindowType::STATUS_BAR | WindowType::STATUS_BAR_ADDITIONAL => along_edge(&mut request.params, Gravity::TOP),
            WindowType::NAVIGATION_BAR | WindowType::INPUT_METHOD => along_edge(&mut request.params, Gravity::BOTTOM),
            _ => {}
        }
        hints.apply(&mut request.params);
        // The starting window must not go along to a dedicated display.
        let display = self.find_display(request.session, &request.display).map(|id| &self.displays[id]);
        let launch =
            launch.filter(|launch| self.is_unclaimed_launch(*launch) && !display.is_ok_and(Display::is_dedicated));
        let token = parent_activity.map(|parent| parent.token).or(launch).filter(|_| kind.is_application());
        request.token = token.map_or(TokenRef::Issue, TokenRef::Id);
    }

    fn finish_ordinary(&mut self, id: WindowId, role: Role) {
        match role {
            Role::Toplevel { launch, .. } => {
                let window = &mut self.windows[id];
                let kind = window.window_type();
                // Outside a task nothing could ever be raised above it to take the focus back.
                window.focus_on_demand = !kind.is_application() && kind != WindowType::KEYGUARD;
                if window.focus_on_demand && !window.is_bar() && kind != WindowType::WALLPAPER {
                    self.demand_focus(id);
                }
                if let Some(launch) = launch {
                    self.claim_launch(launch, id);
                }
                self.set_up_task_for(id);
            }
            Role::Layer(spec) => {
                self.set_interactivity(id, &spec);
                if self.windows[id].window_type() == WindowType::WALLPAPER && spec.layer == ShellLayer::Bottom {
                    self.lift_above_backgrounds(id);
                }
            }
            // What it depends on is being the input method, not the permission that was lent.
            Role::InputMethodPopup => self.windows[id].needs = Permissions::INPUT_METHOD,
            Role::Popup { .. } | Role::Lock | Role::DragIcon(_) => {}
        }
    }

    /// Applies a toplevel's new hints.
    pub fn update_hints(&mut self, id: WindowId, hints: &Hints) -> Result<(), Refusal> {
        let Some(mut params) = self.window(id).map(|window| window.asked.clone()) else { return Ok(()) };
        hints.apply(&mut params);
        self.update_window(id, params)
    }

    /// Applies a layer surface's new state. Returns false if that makes it another type, or moves it
    /// between the wallpaper's two levels: it must then be removed and added again.
    pub fn update_layer(&mut self, id: WindowId, old: &LayerSpec, new: &LayerSpec) -> bool {
        let Some(window) = self.window(id) else { return true };
        let kind = window.window_type();
        if window.is_inferred() {
            let display = self.display_of(window);
            let inferred = self.infer_layer_type(window.session, new, &window.app_id, display, Some(window));
            if inferred != kind || (kind == WindowType::WALLPAPER && old.layer != new.layer) {
                return false;
            }
        }
        let window = &mut self.windows[id];
        if let Positioning::Anchored(anchoring) = &mut window.positioning {
            *anchoring = new.anchoring;
        }
        window.asked = layer_params(kind, new);
        self.adjust_params(id);
        if old.interactivity != new.interactivity {
            self.set_interactivity(id, new);
        }
        true
    }

    fn set_interactivity(&mut self, id: WindowId, spec: &LayerSpec) {
        let on_demand = spec.interactivity == Interactivity::OnDemand || spec.layer < ShellLayer::Top;
        self.windows[id].focus_on_demand = on_demand;
        if on_demand && spec.interactivity != Interactivity::None && spec.layer >= ShellLayer::Top {
            self.demand_focus(id);
        }
    }

    /// Tokens of one layer sort by age, so one from far in the future stays above every background.
    fn lift_above_backgrounds(&mut self, id: WindowId) {
        let token = &mut self.tokens[self.windows[id].token];
        let tokens = &mut self.displays[token.display].tokens;
        tokens.remove(&token.rank);
        token.rank.1 += i64::MAX / 2;
        tokens.insert(token.rank, token.id);
    }

    fn infer_layer_type(
        &self,
        session: SessionId,
        spec: &LayerSpec,
        namespace: &str,
        display: DisplayId,
        current: Option<&Window>,
    ) -> WindowType {
        let (session, anchoring) = (&self.sessions[session], &spec.anchoring);
        let sits_at_bottom = anchoring.sides.contains(Sides::BOTTOM) && !anchoring.sides.contains(Sides::TOP);
        let is_keyboard = KEYBOARD_NAMESPACES.contains(&namespace) || (session.types_keys && sits_at_bottom);
        if is_keyboard && spec.interactivity == Interactivity::None {
            return WindowType::INPUT_METHOD;
        }
        if let Some(edge) = anchoring.exclusive_edge() {
            let slot = if edge == Edge::Top { WindowType::STATUS_BAR } else { WindowType::NAVIGATION_BAR };
            let free = self.check_bar_insets(&LayoutParams::new(slot), display, None).is_ok();
            return match current.map(Window::window_type) {
                Some(kind) if kind == slot || kind == WindowType::STATUS_BAR_ADDITIONAL => kind,
                _ if free => slot,
                _ => WindowType::STATUS_BAR_ADDITIONAL,
            };
        }
        let internal = session.permissions.contains(Permissions::INTERNAL_SYSTEM_WINDOW);
        match spec.layer {
            ShellLayer::Background | ShellLayer::Bottom => WindowType::WALLPAPER,
            ShellLayer::Overlay if internal && anchoring.sides.is_all() && anchoring.exclusive_zone < 0 => {
                WindowType::SCREENSHOT
            }
            ShellLayer::Overlay if internal => WindowType::SYSTEM_ALERT,
            ShellLayer::Top | ShellLayer::Overlay => WindowType::APPLICATION_OVERLAY,
        }
    }
}

fn wrapping(kind: WindowType, flags: Flags) -> LayoutParams {
    LayoutParams { width: Extent::Wrap, height: Extent::Wrap, flags, ..LayoutParams::new(kind) }
}

fn along_edge(params: &mut LayoutParams, gravity: Gravity) {
    (params.height, params.gravity) = (Extent::Wrap, gravity);
}

fn layer_params(kind: WindowType, spec: &LayerSpec) -> LayoutParams {
    let extent = |length: i32| if length > 0 { Extent::Fixed(length) } else { Extent::Match };
    LayoutParams {
        width: extent(spec.anchoring.size.width),
        height: extent(spec.anchoring.size.height),
        flags: if spec.interactivity == Interactivity::None { PASSIVE } else { Flags::NOT_TOUCH_MODAL },
        ..LayoutParams::new(kind)
    }
}
