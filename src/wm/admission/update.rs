//! A window's parameters after it is added: which changes are allowed, and what is forced.

use super::permissions::{GUARDED_FLAGS, Needs};
use crate::wm::tree::{Window, WindowManager};
use crate::wm::values::{
    AddError, CutoutMode, Event, Extent, Flags, LayoutParams, Permissions, Refusal, WindowId, WindowType, limits,
};

/// The most that an untouchable overlay may obscure.
pub(in crate::wm) const MAX_OBSCURING_ALPHA: f32 = 0.8;

impl WindowManager {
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
        self.file_secrecy(id);
        self.mark_dirty(id);
        self.events.push(Event::WindowChanged(id));
    }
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
