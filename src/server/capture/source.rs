//! ext-image-capture-source, and the screen that stands behind each source.

use smithay::reexports::wayland_protocols::ext::image_capture_source::v1::server::{
    ext_foreign_toplevel_image_capture_source_manager_v1::{
        self as toplevels, ExtForeignToplevelImageCaptureSourceManagerV1 as Toplevels,
    },
    ext_image_capture_source_v1::ExtImageCaptureSourceV1,
    ext_output_image_capture_source_manager_v1::{self as outputs, ExtOutputImageCaptureSourceManagerV1 as Outputs},
};
use smithay::reexports::wayland_server::{Client, DisplayHandle};

use crate::compose::{Composer, Role, Scene, ScreenConfig};
use crate::server::Server;
use crate::server::foreign_toplevel::window_behind;
use crate::server::object::{Data, Init, Object, data_of, offer};
use crate::server::scene::items_of;
use crate::server::windows::Windows;
use crate::wm::{DisplayId, Permissions, Rotation, Size, WindowId, WindowManager};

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

    /// A window gets a screen of its own, which also keeps it drawing while it is hidden.
    pub fn open_screen(self, composer: &mut Composer) -> Option<DisplayId> {
        match self {
            Self::Display(display) => Some(display),
            Self::Window(_) => Some(composer.offscreen_id()),
            Self::Gone => None,
        }
    }

    pub fn close_screen(self, composer: &mut Composer, screen: DisplayId) {
        if let Self::Window(_) = self {
            composer.remove(screen);
        }
    }

    /// Brings a source's screen up to date. None once the source is gone.
    pub fn update_screen(
        self,
        wm: &WindowManager,
        windows: &Windows,
        composer: &mut Composer,
        screen: DisplayId,
    ) -> Option<()> {
        let Self::Window(id) = self else { return composer.config(screen).map(drop) };
        let window = wm.window(id)?;
        let display = wm.display(wm.display_of(window))?;
        let (frame, is_shown) = (window.layout.frame, window.visible);
        let scale = display.spec.scale.min(MAX_SIDE / f64::from(frame.width.max(frame.height).max(1)));
        let pixels = |length: i32| ((f64::from(length) * scale).round() as i32).max(1);
        let config = ScreenConfig {
            role: Role::Virtual,
            output: None,
            size: Size::new(pixels(frame.width), pixels(frame.height)),
            scale,
            rotation: Rotation::Deg0,
            flip: false,
            period: composer.config(display.id).map_or(ScreenConfig::DEFAULT_PERIOD, |config| config.period),
            is_lit: true,
            is_secure: false,
        };
        let cursor_display = if is_shown { display.id } else { screen };

        let mut items = items_of(wm, windows, id);
        for item in &mut items {
            item.origin = (item.origin.0 - f64::from(frame.x), item.origin.1 - f64::from(frame.y));
            item.frame = item.frame.translated(-frame.x, -frame.y);
            item.clip = item.clip.map(|clip| clip.translated(-frame.x, -frame.y));
        }
        composer.configure(screen, config);
        composer.follow_cursor(screen, cursor_display, frame.origin());
        composer.set_scene(screen, Scene { items, cut: true, ..Scene::default() });
        Some(())
    }
}

impl Object for Outputs {
    fn request(&self, server: &mut Server, _: &Client, request: outputs::Request, init: &mut Init<'_>) {
        if let outputs::Request::CreateSource { source, output } = request {
            init.init(source, Data(server.outputs.display_of(&output).map_or(Source::Gone, Source::Display)));
        }
    }
}

impl Object for Toplevels {
    fn request(&self, server: &mut Server, _: &Client, request: toplevels::Request, init: &mut Init<'_>) {
        if let toplevels::Request::CreateSource { source, toplevel_handle } = request {
            init.init(source, Data(window_behind(&server.wm, &toplevel_handle).map_or(Source::Gone, Source::Window)));
        }
    }
}

impl Object for ExtImageCaptureSourceV1 {}
