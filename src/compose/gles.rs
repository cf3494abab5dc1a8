//! A layer list as smithay render elements, for GLES and for DRM planes.
//!
//! smithay draws and scans out the part of a buffer that an element names, but it fills the cursor plane from all of
//! the buffer. So an element is either cut to what shows and kept off that plane, or is a [whole cursor](is_whole).

use std::rc::Rc;

use smithay::backend::renderer::element::memory::MemoryBuffer;
use smithay::backend::renderer::element::{self, Element, Id, RenderElement, UnderlyingStorage};
use smithay::backend::renderer::gles::{GlesError, GlesFrame, GlesRenderer, GlesTexture};
use smithay::backend::renderer::utils::{Buffer, CommitCounter, DamageSet, OpaqueRegions};
use smithay::backend::renderer::{Color32F, Frame, ImportDma, ImportMem, ImportMemWl, Renderer, Texture};
use smithay::utils::{Buffer as BufferSpace, Physical, Rectangle, Scale, Transform};
use smithay::wayland::compositor::with_states;
use smithay::wayland::dmabuf::get_dmabuf;
use smithay::wayland::shm::with_buffer_contents;

use super::layers::{Backing, Kind, LayerList};
use super::picture::{Picture, Storage};
use super::raster::{self, Content, Crop, Layer, Source};
use super::view::Edges;
use crate::wm::Rect;

const UNIT: Edges = Edges { left: 0.0, top: 0.0, right: 1.0, bottom: 1.0 };
const TRANSFORMS: [Transform; 8] = [
    Transform::Normal,
    Transform::_90,
    Transform::_180,
    Transform::_270,
    Transform::Flipped,
    Transform::Flipped90,
    Transform::Flipped180,
    Transform::Flipped270,
];

fn to_rectangle<Space>(rect: Rect) -> Rectangle<i32, Space> {
    Rectangle::new((rect.x, rect.y).into(), (rect.width, rect.height).into())
}

fn texture_of(picture: &Picture, source: &Source, renderer: &mut GlesRenderer) -> Option<GlesTexture> {
    let context = renderer.context_id();
    let mut imported = picture.textures.imported.borrow_mut();
    let known = imported.iter().position(|(id, ..)| *id == context).map(|index| imported.swap_remove(index));
    let texture = match known {
        Some((_, commits, texture)) if commits == picture.commits() => texture,
        _ => {
            let changed =
                known.and_then(|(_, commits, old)| old.and(picture.recent_damage(picture.commits() - commits)));
            let texture = import(picture, source, changed, renderer);
            texture.inspect_err(|error| tracing::debug!("cannot import a buffer: {error}")).ok()
        }
    };
    imported.push((context, picture.commits(), texture.clone()));
    texture
}

/// `changed` is what differs from the last import, if that is known.
fn import(
    picture: &Picture,
    source: &Source,
    changed: Option<Rect>,
    renderer: &mut GlesRenderer,
) -> Result<GlesTexture, GlesError> {
    let (format, size) = (source.format.fourcc(), (source.size.width, source.size.height).into());
    match &*picture.storage.borrow() {
        Storage::None => Err(GlesError::UnknownPixelFormat),
        Storage::Artwork(pixmap) => renderer.import_memory(pixmap.data(), format, size, false),
        Storage::Cursor(memory) => renderer.import_memory(memory, format, size, false),
        Storage::Client { buffer, surface } => {
            if let Ok(dmabuf) = get_dmabuf(buffer) {
                return renderer.import_dmabuf(dmabuf, None);
            }
            if !picture.textures.avoids_surface_cache.get() {
                let changed = changed.map(|rect| to_rectangle(rect.intersection(Rect::from_size(source.size))));
                let texture = with_states(surface, |states| {
                    renderer.import_shm_buffer(buffer, Some(states), changed.as_slice())
                })?;
                if texture.format() == Some(format) {
                    return Ok(texture);
                }
                picture.textures.avoids_surface_cache.set(true);
            }
            renderer.import_shm_buffer(buffer, None, &[])
        }
    }
}

/// The layers that show, front first.
pub(super) fn elements(list: &LayerList, renderer: &mut GlesRenderer) -> Vec<LayerElement> {
    let layers = list.layers.iter().zip(&list.backings).rev().filter(|(_, backing)| !backing.visible.is_empty());
    layers
        .filter_map(|(layer, backing)| LayerElement::new(layer, backing, Rect::from_size(list.size), renderer))
        .collect()
}

/// Whether a picture is its buffer's bytes and nothing else. smithay checks that an element fits the cursor plane, then
/// copies every row of the buffer there, padding and all, with no bounds and no regard for the element's alpha.
fn is_whole(picture: &Picture, source: &Source) -> bool {
    let row = source.size.width as usize * source.format.bytes_per_pixel();
    let is_padded = match &*picture.storage.borrow() {
        Storage::Client { buffer, .. } => {
            with_buffer_contents(buffer, |_, _, data| data.stride as usize != row).unwrap_or(false)
        }
        Storage::None | Storage::Artwork(_) | Storage::Cursor(_) => false,
    };
    source.crop == Crop::whole(source.size) && picture.shape.alpha == 1.0 && !is_padded
}

#[derive(Debug)]
enum Paint {
    Color(Color32F),
    Texture(GlesTexture),
}

/// What a plane could show instead.
#[derive(Debug)]
enum Direct {
    Client(Buffer),
    Cursor(MemoryBuffer),
}

/// One layer, cut to its clip and its target unless it may go on the cursor plane.
#[derive(Debug)]
pub struct LayerElement {
    id: Id,
    picture: Rc<Picture>,
    paint: Paint,
    direct: Option<Direct>,
    geometry: Rect,
    crop: Edges,
    transform: Transform,
    alpha: f32,
    opaque: Vec<Rectangle<i32, Physical>>,
    kind: element::Kind,
}

impl LayerElement {
    fn new(layer: &Layer, backing: &Backing, target: Rect, renderer: &mut GlesRenderer) -> Option<Self> {
        let picture = &backing.picture;
        let (id, kind, geometry) = match &layer.content {
            Content::Source(source) if backing.kind == Kind::Cursor && is_whole(picture, source) => {
                let id = picture.cursor_ids[usize::from(source.transform.quarter_turns)].get_or_init(Id::new);
                (id, element::Kind::Cursor, layer.dest)
            }
            _ => {
                let clip = layer.clip.map_or(target, |clip| clip.intersection(target));
                (&picture.id, element::Kind::Unspecified, layer.dest.intersection(clip))
            }
        };
        let (paint, crop, transform) = match &layer.content {
            Content::Solid(color) => (Paint::Color((*color).into()), UNIT, Transform::Normal),
            Content::Source(source) => {
                let transform = TRANSFORMS.into_iter().find(|&t| raster::Transform::from(t) == source.transform)?;
                let whole = Edges::new((source.crop.x, source.crop.y), (source.crop.width, source.crop.height));
                let part = Edges::from(geometry).remap(layer.dest.into(), UNIT).shown_to_buffer(transform, (1.0, 1.0));
                (Paint::Texture(texture_of(picture, source, renderer)?), part.remap(UNIT, whole), transform)
            }
        };
        let direct = match &*picture.storage.borrow() {
            Storage::Client { buffer, .. } => Some(Direct::Client(buffer.clone())),
            Storage::Cursor(memory) => Some(Direct::Cursor(memory.clone())),
            Storage::None | Storage::Artwork(_) => None,
        };
        let opaque = layer.opaque.iter().map(|rect| rect.intersection(geometry)).filter(|rect| !rect.is_empty());
        Some(Self {
            id: id.clone(),
            picture: picture.clone(),
            paint,
            direct,
            geometry,
            crop,
            transform,
            alpha: layer.alpha,
            opaque: opaque.map(|rect| to_rectangle(rect.translated(-geometry.x, -geometry.y))).collect(),
            kind,
        })
    }
}

impl Element for LayerElement {
    fn id(&self) -> &Id {
        &self.id
    }

    fn current_commit(&self) -> CommitCounter {
        self.picture.commits().into()
    }

    fn src(&self) -> Rectangle<f64, BufferSpace> {
        Rectangle::new((self.crop.left, self.crop.top).into(), (self.crop.width(), self.crop.height()).into())
    }

    fn transform(&self) -> Transform {
        self.transform
    }

    fn geometry(&self, _: Scale<f64>) -> Rectangle<i32, Physical> {
        to_rectangle(self.geometry)
    }

    fn damage_since(&self, _: Scale<f64>, commit: Option<CommitCounter>) -> DamageSet<i32, Physical> {
        let all = Rect::from_size(self.geometry.size());
        let changed = self.current_commit().distance(commit).and_then(|commits| self.picture.recent_damage(commits));
        let changed = match changed {
            None => all,
            Some(rect) if rect.is_empty() => rect,
            Some(rect) => {
                // Filtering spreads a pixel over its neighbours.
                let spread = Rect::from_edges(rect.x - 1, rect.y - 1, rect.right() + 1, rect.bottom() + 1);
                let part = Edges::from(spread).remap(self.crop, UNIT).buffer_to_shown(self.transform, (1.0, 1.0));
                part.remap(UNIT, all.into()).round_out().intersection(all)
            }
        };
        (!changed.is_empty()).then(|| to_rectangle(changed)).into_iter().collect()
    }

    fn opaque_regions(&self, _: Scale<f64>) -> OpaqueRegions<i32, Physical> {
        OpaqueRegions::from_slice(&self.opaque)
    }

    fn alpha(&self) -> f32 {
        self.alpha
    }

    fn kind(&self) -> element::Kind {
        self.kind
    }
}

impl RenderElement<GlesRenderer> for LayerElement {
    fn draw(
        &self,
        frame: &mut GlesFrame<'_, '_>,
        src: Rectangle<f64, BufferSpace>,
        dst: Rectangle<i32, Physical>,
        damage: &[Rectangle<i32, Physical>],
        opaque: &[Rectangle<i32, Physical>],
    ) -> Result<(), GlesError> {
        match &self.paint {
            Paint::Color(color) => Frame::draw_solid(frame, dst, damage, *color * self.alpha),
            Paint::Texture(texture) => {
                Frame::render_texture_from_to(frame, texture, src, dst, damage, opaque, self.transform, self.alpha)
            }
        }
    }

    fn underlying_storage(&self, _: &mut GlesRenderer) -> Option<UnderlyingStorage<'_>> {
        Some(match self.direct.as_ref()? {
            Direct::Client(buffer) => UnderlyingStorage::Wayland(buffer),
            Direct::Cursor(memory) => UnderlyingStorage::Memory(memory),
        })
    }
}
