//! A window's life after admission: updates, drawing and removal.

use super::add_window::{AddRequest, Needs};
use crate::wm::tree::{Artwork, DrawState, Origin, Positioning, Task, Window, WindowManager};
use crate::wm::values::{
    AddError, CutoutMode, DisplayId, Event, Extent, Flags, LayoutParams, Permissions, Refusal, Size, WindowId,
    WindowType, limits,
};

/// The most that an untouchable overlay may obscure.
pub(in crate::wm) const MAX_OBSCURING_ALPHA: f32 = 0.8;

/// Flags that are dropped, rather than refused, without their permission.
pub(in crate::wm) const GUARDED_FLAGS: [(Flags, Permissions); 3] = [
    (Flags::SHOW_WHEN_LOCKED, Permissions::SHOW_WHEN_LOCKED),
    (Flags::SLIPPERY, Permissions::ALLOW_SLIPPERY_TOUCHES),
    (Flags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS, Permissions::HIDE_OVERLAY_WINDOWS),
];

impl WindowManager {
    /// The window with this id.
    pub fn window(&self, id: WindowId) -> Option<&Window> {
        self.windows.get(&id)
    }

    /// The display that a window is on.
    pub fn display_of(&self, window: &Window) -> DisplayId {
        self.tokens[window.token].display
    }

    /// The task that a window is in.
    pub fn task_of(&self, window: &Window) -> Option<&Task> {
        self.tokens[window.token].task().map(|task| &self.tasks[task])
    }

    /// A sub-window's parent; any other window itself.
    pub fn root_of<'a>(&'a self, window: &'a Window) -> &'a Window {
        window.parent.map_or(window, |parent| &self.windows[parent])
    }

    /// Whether a window must be black in captures. Menus and dialogs of a secure app are secure too.
    pub fn is_secure(&self, window: &Window) -> bool {
        let root = self.root_of(window);
        let main = || self.tokens[window.token].windows.values().next().map(|main| &self.windows[*main]);
        window.has(Flags::SECURE)
            || root.has(Flags::SECURE)
            || (root.is_ordinary() && main().is_some_and(|main| main.has(Flags::SECURE)))
    }

    /// Replaces a window's parameters. A refusal leaves it as it was.
    pub fn update_window(&mut self, id: WindowId, mut params: LayoutParams) -> Result<(), Refusal> {
        let Some(window) = self.window(id) else { return Ok(()) };
        // The layer is fixed at admission, and this flag chooses it.
        params.flags.set(Flags::ROUNDED_CORNERS_OVERLAY, window.asked.flags.contains(Flags::ROUNDED_CORNERS_OVERLAY));
        if params == window.asked {
            return Ok(());
        }
        let session = window.session;
        let needs = self.check_update(window, &params);
        let needs = needs.map_err(|refusal| self.refuse(session, "updating a window", refusal))?;
        let window = &mut self.windows[id];
        window.needs |= needs;
        window.asked = params;
        self.adjust_params(id);
        Ok(())
    }

    fn check_update(&self, window: &Window, params: &LayoutParams) -> Result<Permissions, Refusal> {
        if params.window_type != window.window_type() {
            return Err(Refusal::new(AddError::InvalidType, "a window's type cannot change once it is added"));
        }
        let mut needs = Needs::new(self.permissions_for(window));
        needs.for_params(params)?;
        self.check_bar_insets(params, self.display_of(window), Some(window.id))?;
        Ok(needs.used)
    }

    /// What the window's owner holds, and what rules lend it for this window.
    pub(in crate::wm) fn permissions_for(&self, window: &Window) -> Permissions {
        self.sessions[window.session].permissions | window.ruling.as_ref().map_or(Permissions::empty(), |r| r.lent)
    }

    /// Works out the parameters in force from those that were asked for.
    pub(in crate::wm) fn adjust_params(&mut self, id: WindowId) {
        limits::cut(&mut self.windows[id].asked.title);
        let window = &self.windows[id];
        let mut params = window.asked.clone();
        if let Some(ruling) = &window.ruling {
            ruling.apply(&mut params);
        }
        let held = self.permissions_for(window);
        let (session, display) = (window.session, self.display_of(window));
        for (flag, permission) in GUARDED_FLAGS {
            if params.flags.contains(flag) && !held.contains(permission) {
                params.flags -= flag;
                self.refuse(session, "setting a flag", Refusal::needs(format!("the flag {flag}"), permission));
            }
        }
        bring_into_range(&mut params);
        force_for_type(&mut params);
        let went_fullscreen = params.flags.contains(Flags::FULLSCREEN) && !self.windows[id].has(Flags::FULLSCREEN);
        if let Some(task) = self.tokens[self.windows[id].token].task().filter(|_| went_fullscreen) {
            self.keep_floating_size(task);
        }
        let window = &mut self.windows[id];
        window.params = params;
        if window.provides_insets() {
            self.displays[display].providers.insert(id);
        } else {
            self.displays[display].providers.remove(&id);
        }
        self.mark_dirty(id);
        self.events.push(Event::WindowChanged(id));
    }

    /// A native client's measured size, and whether its view is visible.
    pub fn relayout(&mut self, id: WindowId, measured: Size, view_visible: bool) {
        let Some(window) = self.windows.get_mut(&id) else { return };
        window.measured = Some(within_limits(measured));
        window.draw_state = match window.draw_state {
            _ if !view_visible => DrawState::NoSurface,
            DrawState::NoSurface => DrawState::DrawPending,
            state => state,
        };
        self.mark_dirty(id);
    }

    /// The size of what an ordinary client drew, and the offered size that it last acknowledged.
    pub fn set_content_size(&mut self, id: WindowId, measured: Size, answers: Size) {
        let Some(window) = self.windows.get_mut(&id) else { return };
        let measured = within_limits(measured);
        if (window.measured, window.answers) != (Some(measured), answers) {
            (window.measured, window.answers) = (Some(measured), answers);
            if answers == Size::default() {
                window.natural = measured;
            }
            self.fit_task_to_content(id);
            self.mark_dirty(id);
        }
    }

    /// The least and the most that an ordinary client can be resized to; 0 on an axis is no limit.
    pub fn set_size_limits(&mut self, id: WindowId, least: Size, most: Size) {
        if let Some(window) = self.windows.get_mut(&id) {
            window.size_limits = (within_limits(least), within_limits(most));
        }
    }

    /// Whether the window's surface has a buffer.
    pub fn set_drawn(&mut self, id: WindowId, drawn: bool) {
        let Some(window) = self.windows.get_mut(&id) else { return };
        window.draw_state = match (window.draw_state, drawn) {
            (DrawState::DrawPending, true) => DrawState::CommitDrawPending,
            (DrawState::NoSurface | DrawState::DrawPending, _) | (_, true) => return,
            (_, false) => DrawState::DrawPending,
        };
        self.mark_dirty(id);
    }

    /// Moves a popup or a drag icon.
    pub fn set_positioning(&mut self, id: WindowId, positioning: Positioning) {
        if let Some(window) = self.windows.get_mut(&id).filter(|window| window.positioning != positioning) {
            window.positioning = positioning;
            self.mark_dirty(id);
        }
    }

    /// Whether an ordinary window leaves its title bar to the compositor.
    pub fn set_wants_title_bar(&mut self, id: WindowId, wanted: bool) {
        if let Some(window) = self.windows.get_mut(&id).filter(|window| window.wants_title_bar != wanted) {
            window.wants_title_bar = wanted;
            self.mark_dirty(id);
        }
    }

    /// Removes a window and its sub-windows at its client's request.
    pub fn remove_window(&mut self, id: WindowId) {
        let Some(window) = self.window(id) else { return };
        let (session, kind) = (window.session, window.window_type());
        self.drop_window(id, "its client removed it");
        if kind == WindowType::KEYGUARD {
            self.unlock_for_window(session);
        }
    }

    /// Removes a window, and its token too if that existed only for it.
    pub(in crate::wm) fn drop_window(&mut self, id: WindowId, reason: &'static str) {
        let Some(token) = self.window(id).map(|window| window.token) else { return };
        self.unlink_window(id, reason);
        let token = &self.tokens[token];
        let is_starting = |id: &WindowId| self.windows[*id].window_type() == WindowType::APPLICATION_STARTING;
        if token.is_implicit() && token.windows.values().all(is_starting) && !self.is_unclaimed_launch(token.id) {
            self.drop_token(token.id, reason);
        }
    }

    pub(in crate::wm) fn unlink_window(&mut self, id: WindowId, reason: &'static str) {
        while let Some(child) = self.windows[id].children.values().next_back().copied() {
            self.unlink_window(child, "its parent was removed");
        }
        let Some(window) = self.windows.remove(&id) else { return };
        match window.parent {
            Some(parent) => self.windows[parent].children.remove(&window.rank),
            None => self.tokens[window.token].windows.remove(&window.rank),
        };
        self.window_handles.remove(&window.handle);
        self.sessions[window.session].windows.remove(&id);
        let token = &self.tokens[window.token];
        if let Some(display) = self.displays.get_mut(&token.display) {
            display.providers.remove(&id);
            display.singletons.retain(|_, singleton| *singleton != id);
        }
        self.events.extend(token.task().map(Event::TaskChanged));
        self.dirty.remove(&id);
        // It may be the one that the rest of its activity was waiting for.
        if token.activity().is_some_and(|activity| !activity.all_drawn) {
            self.dirty.extend(token.windows.values().next());
        }
        self.focus.menus.retain(|menu| *menu != id);
        self.toasts.timed.remove(&id);
        self.needs_placement = true;
        self.events.push(Event::WindowRemoved(id, reason));
    }

    pub(in crate::wm) fn mark_dirty(&mut self, id: WindowId) {
        self.dirty.insert(id);
        self.needs_placement = true;
    }

    /// Adds a window that the compositor draws.
    pub(in crate::wm) fn add_artwork(&mut self, artwork: Artwork, request: AddRequest) -> Result<WindowId, Refusal> {
        let id = self.add_window(AddRequest { origin: Origin::System(artwork), ..request })?;
        self.set_drawn(id, true);
        Ok(id)
    }
}

fn within_limits(size: Size) -> Size {
    Size::new(limits::clamp(size.width).max(0), limits::clamp(size.height).max(0))
}

fn bring_into_range(params: &mut LayoutParams) {
    let within = |value: f32, low: f32| if value.is_nan() { 0.0 } else { value.clamp(low, 1.0) };
    params.alpha = within(params.alpha, 0.0);
    params.dim_amount = within(params.dim_amount, 0.0);
    params.horizontal_margin = within(params.horizontal_margin, -1.0);
    params.vertical_margin = within(params.vertical_margin, -1.0);
    (params.x, params.y) = (limits::clamp(params.x), limits::clamp(params.y));
    for extent in [&mut params.width, &mut params.height] {
        if let Extent::Fixed(pixels) = extent {
            *pixels = limits::clamp(*pixels).max(0);
        }
    }
}

fn force_for_type(params: &mut LayoutParams) {
    match params.window_type {
        WindowType::SYSTEM_OVERLAY | WindowType::SECURE_SYSTEM_OVERLAY => {
            params.flags |= Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE;
            params.flags -= Flags::WATCH_OUTSIDE_TOUCH;
        }
        WindowType::TOAST => params.flags |= Flags::NOT_TOUCHABLE,
        WindowType::SYSTEM_ERROR => params.flags -= Flags::LAYOUT_NO_LIMITS,
        WindowType::WALLPAPER => params.cutout_mode = CutoutMode::Always,
        _ => {}
    }
    let passes_touches = params.flags.contains(Flags::NOT_TOUCHABLE) && !params.flags.contains(Flags::TRUSTED_OVERLAY);
    if params.window_type.is_alert() && passes_touches {
        params.alpha = params.alpha.min(MAX_OBSCURING_ALPHA);
    }
}
