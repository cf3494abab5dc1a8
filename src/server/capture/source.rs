//! ext-image-capture-source, and the screen that stands behind each source.

use smithay::reexports::wayland_protocols::ext::image_capture_source::v1::server::{
    ext_foreign_toplevel_image_capture_source_manager_v1::{
        self as toplevels, ExtForeignToplevelImageCaptureSourceManagerV1 as Toplevels,
    },
    ext_image_capture_source_v1::ExtImageCaptureSourceV1,
    ext_output_image_capture_source_manager_v1::{self as outputs, ExtOutputImageCaptureSourceManagerV1 as Outputs},
};
use smithay::reexports::wayland_server::{Client, DisplayHandle};

use crate::compose::{Role, Scene, ScreenConfig};
use crate::server::State;
use crate::server::object::{Data, Init, Object, data_of, offer};
use crate::wm::{DisplayId, Permissions, Rotation, Size, WindowId};

/// A larger window is captured at a lower scale.
const MAX_SIDE: f64 = 8192.0;

pub(super) fn create_globals(display: &DisplayHandle) {
    offer::<Outputs>(display, 1, Permissions::CAPTURE_SCREEN);
    offer::<Toplevels>(display, 1, Permissions::CAPTURE_SCREEN);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Display(DisplayId),
    Window(WindowId),
    /// It was gone before the client asked.
    Gone,
}

impl Source {
    pub fn of(source: &ExtImageCaptureSourceV1) -> Self {
        data_of(source).copied().unwrap_or(Self::Gone)
    }
}

impl State {
    /// A window gets a screen of its own, which also keeps it drawing while it is hidden.
    pub(super) fn open_screen(&mut self, source: Source) -> Option<DisplayId> {
        match source {
            Source::Display(display) => Some(display),
            Source::Window(_) => Some(self.composer.offscreen_id()),
            Source::Gone => None,
        }
    }

    pub(super) fn close_screen(&mut self, source: Source, screen: DisplayId) {
        if let Source::Window(_) = source {
            self.composer.remove(screen);
        }
    }

    /// Brings a source's screen up to date. None once the source is gone.
    pub(super) fn update_screen(&mut self, source: Source, screen: DisplayId) -> Option<()> {
        let Source::Window(id) = source else { return self.composer.config(screen).map(drop) };
        let window = self.wm.window(id)?;
        let display = self.wm.display(self.wm.display_of(window))?;
        let (frame, is_shown) = (window.layout.frame, window.visible);
        let scale = display.spec.scale.min(MAX_SIDE / f64::from(frame.width.max(frame.height).max(1)));
        let pixels = |length: i32| ((f64::from(length) * scale).round() as i32).max(1);
        let config = ScreenConfig {
            role: Role::Offscreen,
            size: Size::new(pixels(frame.width), pixels(frame.height)),
            scale,
            rotation: Rotation::Deg0,
            period: self.composer.config(display.id).map_or(ScreenConfig::DEFAULT_PERIOD, |config| config.period),
            is_lit: true,
            is_secure: false,
        };
        let cursor_display = if is_shown { display.id } else { screen };

        let mut items = self.items_of(id);
        for item in &mut items {
            item.origin = (item.origin.0 - f64::from(frame.x), item.origin.1 - f64::from(frame.y));
            item.frame = item.frame.translated(-frame.x, -frame.y);
            item.clip = item.clip.map(|clip| clip.translated(-frame.x, -frame.y));
        }
        self.composer.configure(screen, config);
        self.composer.follow_cursor(screen, cursor_display, frame.origin());
        self.composer.set_scene(screen, Scene { items, cut: true, ..Scene::default() });
        Some(())
    }
}

impl Object for Outputs {
    fn request(&self, state: &mut State, _: &Client, request: outputs::Request, init: &mut Init<'_>) {
        if let outputs::Request::CreateSource { source, output } = request {
            init.init(source, Data(state.outputs.display_of(&output).map_or(Source::Gone, Source::Display)));
        }
    }
}

impl Object for Toplevels {
    fn request(&self, state: &mut State, _: &Client, request: toplevels::Request, init: &mut Init<'_>) {
        if let toplevels::Request::CreateSource { source, toplevel_handle } = request {
            init.init(source, Data(state.window_of_foreign(&toplevel_handle).map_or(Source::Gone, Source::Window)));
        }
    }
}

impl Object for ExtImageCaptureSourceV1 {}
