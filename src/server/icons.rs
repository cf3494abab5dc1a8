//! The icons that windows give themselves: xdg-toplevel-icon, and a place for X's.

use std::collections::{HashMap, HashSet};
use std::rc::{Rc, Weak};

use smithay::reexports::wayland_protocols::xdg::toplevel_icon::v1::server::{
    xdg_toplevel_icon_manager_v1::{self as manager, XdgToplevelIconManagerV1},
    xdg_toplevel_icon_v1::{Error, Request, XdgToplevelIconV1},
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::{wl_buffer::WlBuffer, wl_shm::Format, wl_surface::WlSurface};
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};
use smithay::wayland::shm::{BufferData, with_buffer_contents};

use super::Server;
use super::object::{Data, Init, Object, data_of, offer, wire_text};
use crate::wm::Permissions;

/// A larger picture is shrunk to this.
pub const ICON_SIDE: usize = 64;
/// Beyond that, a client's icons are left blank.
const MAX_PER_CLIENT: usize = 256;
/// Along each side of a pixel that is made of many.
const MAX_SAMPLES: usize = 4;

/// A square of premultiplied RGBA.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct IconPixels {
    pub rgba: Vec<u8>,
    /// The longer side of the picture that it was made from.
    source_side: usize,
}

impl IconPixels {
    /// Whether a picture of this size would make a better icon: a sharper one, or one as sharp for less work.
    pub fn is_outdone_by(&self, side: usize) -> bool {
        if self.source_side < ICON_SIDE {
            side >= self.source_side
        } else {
            (ICON_SIDE..=self.source_side).contains(&side)
        }
    }

    /// `pixel` gives premultiplied RGBA, and is asked only for what lies within the size.
    pub fn sample(width: usize, height: usize, pixel: impl Fn(usize, usize) -> [u8; 4]) -> Self {
        let source_side = width.max(height);
        let side = source_side.min(ICON_SIDE);
        let samples = source_side.div_ceil(ICON_SIDE).min(MAX_SAMPLES);
        // A picture that is not square is centred.
        let places = |at: usize, length: usize| {
            let within_square = (0..samples).map(move |step| (at * samples + step) * source_side / (side * samples));
            within_square.filter_map(move |at| at.checked_sub((source_side - length) / 2).filter(|at| *at < length))
        };
        let mean = |index: usize| {
            let mut sum = [0; 4];
            for y in places(index / side, height) {
                for colour in places(index % side, width).map(|x| pixel(x, y)) {
                    sum.iter_mut().zip(colour).for_each(|(sum, channel)| *sum += usize::from(channel.min(colour[3])));
                }
            }
            sum.map(|sum| (sum / (samples * samples)) as u8)
        };
        Self { rgba: (0..side * side).flat_map(mean).collect(), source_side }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Icon {
    /// In the icon theme. It comes before the pixels.
    pub name: Option<String>,
    pub pixels: IconPixels,
}

/// An icon object's.
#[derive(Default)]
struct Draft {
    /// Its own, until a toplevel is given it. `None` if its client has too many.
    icon: Option<Rc<Icon>>,
    is_set: bool,
}

#[derive(Default)]
pub struct Icons {
    drafts: HashMap<XdgToplevelIconV1, Draft>,
    /// Those that still exist, which they may do without their objects.
    by_client: HashMap<ClientId, Vec<Weak<Icon>>>,
    pending: HashMap<WlSurface, Option<Rc<Icon>>>,
    current: HashMap<WlSurface, Rc<Icon>>,
    pub(super) changed: HashSet<WlSurface>,
}

impl Icons {
    pub(super) fn new(display: &DisplayHandle) -> Self {
        offer::<XdgToplevelIconManagerV1>(display, 1, Permissions::empty());
        Self::default()
    }

    pub(super) fn of(&self, surface: &WlSurface) -> Option<&Rc<Icon>> {
        self.current.get(surface)
    }

    pub fn set(&mut self, surface: &WlSurface, icon: Option<Rc<Icon>>) {
        let icon = icon.filter(|icon| **icon != Icon::default());
        if self.of(surface) != icon.as_ref() {
            self.current.remove(surface);
            self.current.extend(icon.map(|icon| (surface.clone(), icon)));
            self.changed.insert(surface.clone());
        }
    }

    pub(super) fn surface_committed(&mut self, surface: &WlSurface) {
        if !self.pending.is_empty()
            && let Some(icon) = self.pending.remove(surface)
        {
            self.set(surface, icon);
        }
    }

    pub(super) fn forget(&mut self, surface: &WlSurface) {
        self.pending.remove(surface);
        self.current.remove(surface);
    }

    /// Counts an icon against its client; false if that has too many.
    fn admit(&mut self, client: ClientId, icon: &Rc<Icon>) -> bool {
        if !self.by_client.contains_key(&client) {
            self.by_client.retain(|_, icons| icons.iter().any(|icon| icon.strong_count() > 0));
        }
        let icons = self.by_client.entry(client).or_default();
        icons.retain(|icon| icon.strong_count() > 0);
        let has_room = icons.len() < MAX_PER_CLIENT;
        icons.extend(has_room.then(|| Rc::downgrade(icon)));
        has_room
    }

    fn edit(&mut self, client: &Client, object: &XdgToplevelIconV1, edit: impl FnOnce(&mut Icon)) {
        let Draft { icon: old, is_set: false } = self.drafts.remove(object).unwrap_or_default() else {
            return object.post_error(Error::Immutable, "the icon has been given to a toplevel");
        };
        let mut icon = old.map(Rc::unwrap_or_clone).unwrap_or_default();
        edit(&mut icon);
        let icon = Some(Rc::new(icon)).filter(|icon| self.admit(client.id(), icon));
        self.drafts.insert(object.clone(), Draft { icon, is_set: false });
    }
}

/// `None` for a format that no toolkit uses for icons.
fn read_square(buffer: &WlBuffer) -> Option<IconPixels> {
    let read = |pool: *const u8, len: usize, BufferData { offset, width, stride, format, .. }| {
        let [offset, side, stride] = [offset, width, stride].map(|number| number as usize);
        let is_readable = matches!(format, Format::Argb8888 | Format::Xrgb8888) && side * 4 <= stride;
        (is_readable && offset + stride * side <= len).then(|| {
            IconPixels::sample(side, side, |x, y| {
                // SAFETY: the pixel lies inside the pool, which is mapped during the call. Its client may be writing
                // to it, so no reference is made.
                let [blue, green, red, alpha] =
                    unsafe { pool.add(offset + y * stride + x * 4).cast::<[u8; 4]>().read_volatile() };
                [red, green, blue, if format == Format::Argb8888 { alpha } else { u8::MAX }]
            })
        })
    };
    with_buffer_contents(buffer, read).ok()?
}

impl Object for XdgToplevelIconManagerV1 {
    fn bound(&self, _: &mut Server, _: &Client) {
        self.icon_size(ICON_SIDE as i32);
        self.done();
    }

    fn request(&self, server: &mut Server, _: &Client, request: manager::Request, init: &mut Init<'_>) {
        match request {
            manager::Request::CreateIcon { id } => drop(init.init(id, Data(()))),
            manager::Request::SetIcon { toplevel, icon } => {
                let icon = icon.and_then(|object| {
                    let draft = server.icons.drafts.entry(object).or_default();
                    draft.is_set = true;
                    draft.icon.clone()
                });
                let surface = data_of::<WlSurface>(&toplevel).filter(|surface| surface.is_alive());
                server.icons.pending.extend(surface.map(|surface| (surface.clone(), icon)));
            }
            _ => {}
        }
    }
}

impl Object for XdgToplevelIconV1 {
    fn request(&self, server: &mut Server, client: &Client, request: Request, _: &mut Init<'_>) {
        match request {
            Request::SetName { icon_name } => {
                server.icons.edit(client, self, |icon| icon.name = Some(wire_text(&icon_name)))
            }
            Request::AddBuffer { buffer, .. } => {
                let square = with_buffer_contents(&buffer, |_, _, it| (it.width == it.height).then_some(it.width));
                let Ok(Some(side)) = square else {
                    return self.post_error(Error::InvalidBuffer, "an icon is a square in shared memory");
                };
                server.icons.edit(client, self, |icon| {
                    let better = icon.pixels.is_outdone_by(side as usize).then(|| read_square(&buffer));
                    better.flatten().into_iter().for_each(|pixels| icon.pixels = pixels);
                });
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.icons.drafts.remove(self);
    }
}
