//! What clients ask the cursor to look like: a surface of theirs, or a shape from the theme.

use smithay::input::pointer::{CursorIcon, CursorImageAttributes, CursorImageStatus, CursorImageSurfaceData};
use smithay::reexports::wayland_protocols::wp::cursor_shape::v1::server::{
    wp_cursor_shape_device_v1::{self, WpCursorShapeDeviceV1},
    wp_cursor_shape_manager_v1::{self, WpCursorShapeManagerV1},
};
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Resource};
use smithay::wayland::compositor::{get_role, give_role, with_states};
use smithay::wayland::seat::CURSOR_IMAGE_ROLE;

use super::by_client::density_of;
use super::{Seat, take_offset};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of, same_client};

/// Far beyond any cursor, and far short of overflowing a sum with a position.
const MAX_HOTSPOT: i32 = 1 << 16;

/// The shapes of cursor-shape version 1, in the order of their wire values, which start at 1.
#[rustfmt::skip]
const SHAPES: [CursorIcon; 34] = {
    use CursorIcon::*;
    [
        Default, ContextMenu, Help, Pointer, Progress, Wait, Cell, Crosshair, Text, VerticalText, Alias, Copy, Move,
        NoDrop, NotAllowed, Grab, Grabbing, EResize, NResize, NeResize, NwResize, SResize, SeResize, SwResize,
        WResize, EwResize, NsResize, NeswResize, NwseResize, ColResize, RowResize, AllScroll, ZoomIn, ZoomOut,
    ]
};

#[derive(Debug, Clone, PartialEq)]
pub struct Cursor(pub CursorImageStatus);

impl Default for Cursor {
    fn default() -> Self {
        Self(CursorImageStatus::default_named())
    }
}

/// The cursor that a `set_cursor` request asks for; `None` if the surface has another role.
pub(super) fn from_surface(surface: Option<WlSurface>, hotspot: (i32, i32)) -> Option<Cursor> {
    let Some(surface) = surface else { return Some(Cursor(CursorImageStatus::Hidden)) };
    if get_role(&surface) != Some(CURSOR_IMAGE_ROLE) {
        give_role(&surface, CURSOR_IMAGE_ROLE).ok()?;
    }
    let logical = |at: i32| (f64::from(at) / density_of(&surface)).round() as i32;
    change_hotspot(&surface, |_| (logical(hotspot.0), logical(hotspot.1)));
    Some(Cursor(CursorImageStatus::Surface(surface)))
}

pub fn hotspot_of(image: &CursorImageStatus) -> Option<(i32, i32)> {
    let CursorImageStatus::Surface(surface) = image else { return None };
    with_states(surface, |states| Some(states.data_map.get::<CursorImageSurfaceData>()?.lock().ok()?.hotspot.into()))
}

/// Moves a cursor's hotspot against the offset that its buffer was attached with.
pub(super) fn surface_committed(surface: &WlSurface) {
    if let Some(offset) = take_offset(surface) {
        change_hotspot(surface, |(x, y)| (x.saturating_sub(offset.x), y.saturating_sub(offset.y)));
    }
}

fn change_hotspot(surface: &WlSurface, change: impl FnOnce((i32, i32)) -> (i32, i32)) {
    with_states(surface, |states| {
        let fresh = || CursorImageSurfaceData::new(CursorImageAttributes { hotspot: (0, 0).into() });
        if let Ok(mut attributes) = states.data_map.get_or_insert_threadsafe(fresh).lock() {
            let (x, y) = change(attributes.hotspot.into());
            attributes.hotspot = (x.clamp(-MAX_HOTSPOT, MAX_HOTSPOT), y.clamp(-MAX_HOTSPOT, MAX_HOTSPOT)).into();
        }
    });
}

impl Seat {
    /// Only the client under the pointer, or the one that is dragging with it, chooses the cursor.
    pub(super) fn set_pointer_cursor(&mut self, asker: &impl Resource, cursor: Cursor) {
        if self.pointers.focus().or(self.drag_origin()).is_some_and(|surface| same_client(surface, asker)) {
            self.pointers.cursor = cursor;
        }
    }
}

enum ShapeOf {
    Pointer,
    TabletTool,
}

impl Object for WpCursorShapeManagerV1 {
    fn request(&self, _: &mut Server, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        use wp_cursor_shape_manager_v1::Request;
        match request {
            Request::GetPointer { cursor_shape_device, .. } => {
                init.init(cursor_shape_device, Data(ShapeOf::Pointer));
            }
            Request::GetTabletToolV2 { cursor_shape_device, .. } => {
                init.init(cursor_shape_device, Data(ShapeOf::TabletTool));
            }
            _ => {}
        }
    }
}

impl Object for WpCursorShapeDeviceV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
        let wp_cursor_shape_device_v1::Request::SetShape { shape, .. } = request else { return };
        let Some(icon) = SHAPES.get((u32::from(shape) as usize).wrapping_sub(1)) else {
            return self.post_error(wp_cursor_shape_device_v1::Error::InvalidShape, "unknown cursor shape");
        };
        let cursor = Cursor(CursorImageStatus::Named(*icon));
        match data_of(self) {
            Some(ShapeOf::TabletTool) => server.seat.tablets.set_cursor(self, cursor),
            _ => server.seat.set_pointer_cursor(self, cursor),
        }
    }
}
