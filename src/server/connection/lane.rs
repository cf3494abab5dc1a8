//! The short way for a commit that changes only pixels. It never reaches the Wayland library: we read it from the
//! client's bytes, and write the events that answer it.
//!
//! That is sound only for a surface of which nothing waits for a commit. So a lane opens with a commit that the
//! library has applied at once, and closes with any request that could leave something waiting.

use smithay::reexports::wayland_server::protocol::wl_surface::{self, WlSurface};

use super::ledger::word;
use crate::compose::{Damage, SurfaceKey};
use crate::server::object::within_reach;

/// A window, its video or title bar, and a cursor.
const MAX_OPEN: usize = 4;

pub struct Open {
    pub id: u32,
    /// Once it has been looked up.
    pub known: Option<(WlSurface, SurfaceKey)>,
    /// Whether its last redraw had something to see.
    pub was_seen: bool,
}

#[derive(Default)]
pub struct Lanes(pub Vec<Open>);

impl Lanes {
    /// Hears of a request that goes to the library.
    pub fn note(&mut self, id: u32, interface: &str, request: &str) {
        match (interface, request) {
            ("wl_surface", _) => self.0.retain(|open| open.id != id),
            ("wl_display" | "wl_compositor" | "wl_region" | "wl_shm" | "wl_shm_pool" | "wl_buffer", _)
            | (_, "pong") => {}
            _ => self.0.clear(),
        }
        if (interface, request) == ("wl_surface", "commit") {
            self.0.truncate(MAX_OPEN - 1);
            self.0.insert(0, Open { id, known: None, was_seen: false });
        }
    }
}

/// Requests to one surface, up to and with a commit.
#[derive(Debug, Default)]
pub struct Frame {
    pub length: usize,
    pub buffer: Option<u32>,
    pub scale: Option<i32>,
    pub callback: Option<u32>,
    pub buffer_damage: Damage,
    pub surface_damage: Damage,
}

impl Frame {
    /// `None` unless `bytes` begin with a whole one. Whatever is unusual or wrong is left to the library.
    pub fn read(bytes: &[u8], surface: u32) -> Option<Self> {
        let mut frame = Self::default();
        loop {
            let rest = &bytes[frame.length..];
            let header = word(rest, 4).filter(|_| word(rest, 0) == Some(surface))?;
            let (opcode, length) = (header as u16, (header >> 16) as usize);
            let arguments = rest.get(8..length)?;
            let at = |index: usize| word(arguments, 4 * index).unwrap_or(0);
            let rect = || {
                let [x, y, width, height] = [0, 1, 2, 3].map(|index| at(index).cast_signed());
                within_reach(x, y, width, height).unwrap_or_default()
            };
            frame.length += length;
            match (opcode, arguments.len()) {
                (wl_surface::REQ_ATTACH_OPCODE, 12) if (at(1), at(2)) == (0, 0) => frame.buffer = Some(at(0)),
                (wl_surface::REQ_DAMAGE_OPCODE, 16) => frame.surface_damage.add(rect()),
                (wl_surface::REQ_DAMAGE_BUFFER_OPCODE, 16) => frame.buffer_damage.add(rect()),
                (wl_surface::REQ_FRAME_OPCODE, 4) if frame.callback.is_none() => frame.callback = Some(at(0)),
                (wl_surface::REQ_SET_BUFFER_SCALE_OPCODE, 4) => frame.scale = Some(at(0).cast_signed()),
                (wl_surface::REQ_COMMIT_OPCODE, 0) => return Some(frame),
                _ => return None,
            }
        }
    }
}
