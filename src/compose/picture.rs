//! Something to draw: a client's buffer, our own artwork or a colour.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use smithay::backend::renderer::ContextId;
use smithay::backend::renderer::element::Id;
use smithay::backend::renderer::element::memory::MemoryBuffer;
use smithay::backend::renderer::gles::GlesTexture;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use tiny_skia::Pixmap;

use super::held_buffer::HeldBuffer;
use super::raster::{Content, Crop, Format, Source, Transform};
use crate::wm::{Rect, Size};

/// How many commits' damage a picture remembers.
const HISTORY: usize = 4;

/// Where a picture's pixels are.
#[derive(Debug)]
pub(super) enum Storage {
    /// A colour has none.
    None,
    /// Held, and so readable, even after the client has died.
    Client {
        buffer: HeldBuffer,
        surface: WlSurface,
    },
    Artwork(Arc<Pixmap>),
    /// From the cursor theme.
    Cursor(MemoryBuffer),
}

/// Everything about a picture that the layer list depends on, but for its opaque region.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Shape {
    pub content: Content,
    /// In logical pixels.
    pub size: (f64, f64),
    pub alpha: f32,
}

impl Shape {
    /// All of a buffer, stretched to `size`.
    pub fn whole(pixels: Size, format: Format, size: (f64, f64)) -> Self {
        let source = Source { size: pixels, format, crop: Crop::whole(pixels), transform: Transform::NORMAL };
        Self { content: Content::Source(source), size, alpha: 1.0 }
    }
}

/// A context, the picture's commit count at the time, and the texture unless the import failed.
type Import = (ContextId<GlesTexture>, usize, Option<GlesTexture>);

/// A picture's texture in the context that last drew it.
#[derive(Debug, Default)]
pub(super) struct Textures {
    pub imported: RefCell<Option<Import>>,
    /// smithay keeps a texture per surface and reuses it for any buffer of its size, even one of another format.
    pub avoids_surface_cache: Cell<bool>,
}

/// New pixels go into the same picture; any other change makes a new one.
#[derive(Debug)]
pub(super) struct Picture {
    pub id: Id,
    /// Of the hole that stands in for it while it is on a plane.
    pub hole_id: OnceCell<Id>,
    pub shape: Shape,
    /// In logical pixels.
    pub opaque: Vec<Rect>,
    pub storage: RefCell<Storage>,
    pub textures: Textures,
    commits: Cell<usize>,
    recent_damage: [Cell<Rect>; HISTORY],
}

impl Picture {
    pub fn new(shape: Shape, opaque: Vec<Rect>, storage: Storage) -> Rc<Self> {
        Rc::new(Self {
            id: Id::new(),
            hole_id: OnceCell::new(),
            shape,
            opaque,
            storage: RefCell::new(storage),
            textures: Textures::default(),
            commits: Cell::new(0),
            recent_damage: Default::default(),
        })
    }

    pub fn solid(size: Size, color: [f32; 4]) -> Rc<Self> {
        let shape = Shape { content: Content::Solid(color), size: (size.width.into(), size.height.into()), alpha: 1.0 };
        Self::new(shape, Vec::new(), Storage::None)
    }

    pub fn artwork(size: Size, pixmap: &Arc<Pixmap>) -> Rc<Self> {
        let pixels = Size::new(pixmap.width() as i32, pixmap.height() as i32);
        let is_opaque = pixmap.pixels().iter().all(|pixel| pixel.is_opaque());
        let format = if is_opaque { Format::Xbgr8888 } else { Format::Abgr8888 };
        let shape = Shape::whole(pixels, format, (size.width.into(), size.height.into()));
        Self::new(shape, Vec::new(), Storage::Artwork(pixmap.clone()))
    }

    pub fn buffer(&self) -> Option<HeldBuffer> {
        if let Storage::Client { buffer, .. } = &*self.storage.borrow() { Some(buffer.clone()) } else { None }
    }

    pub fn commits(&self) -> usize {
        self.commits.get()
    }

    /// Counts a commit that changed pixels within `bounds`.
    pub fn committed(&self, bounds: Rect) {
        self.recent_damage[self.commits() % HISTORY].set(bounds);
        self.commits.set(self.commits() + 1);
    }

    /// The bounds of what the last `commits` commits changed, in buffer pixels, if that is still known.
    pub fn recent_damage(&self, commits: usize) -> Option<Rect> {
        let first = self.commits().checked_sub(commits).filter(|_| commits <= HISTORY)?;
        Some((first..self.commits()).fold(Rect::default(), |all, n| all.union(self.recent_damage[n % HISTORY].get())))
    }
}

/// A picture at its place in a surface tree.
#[derive(Debug, Clone)]
pub(super) struct Sheet {
    pub picture: Rc<Picture>,
    pub offset: (f64, f64),
}
