//! A layer list as smithay render elements, which a back end draws or puts on planes.

use std::rc::Rc;
use std::sync::LazyLock;

use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::renderer::element::{Element, Id, RenderElement};
use smithay::backend::renderer::gles::{GlesError, GlesFrame, GlesRenderer, GlesTexture};
use smithay::backend::renderer::utils::{CommitCounter, DamageSet, OpaqueRegions};
use smithay::backend::renderer::{Color32F, Frame, Renderer, TextureFilter};
use smithay::utils::{Buffer as BufferSpace, Physical, Rectangle, Scale, Transform};
use smithay::wayland::dmabuf::get_dmabuf;

use super::pen::Pen;
use super::texture::texture_of;
use crate::compose::held_buffer::HeldBuffer;
use crate::compose::layers::{Backing, Kind, LayerList};
use crate::compose::picture::Picture;
use crate::compose::raster::{self, Content, Layer};
use crate::compose::view::{Edges, to_rectangle};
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

/// The layers that show, front first. The last is black and covers the target, which leaves smithay nothing to clear.
pub(in crate::compose) fn elements(list: &LayerList, renderer: &mut GlesRenderer) -> Vec<LayerElement> {
    static BACKDROP: LazyLock<Id> = LazyLock::new(Id::new);
    let (pen, target) = (Pen::of(renderer), Rect::from_size(list.size));
    let layers = list.layers.iter().zip(&list.backings).rev().filter(|(_, backing)| !backing.visible.is_empty());
    let elements = layers.filter_map(|(layer, backing)| LayerElement::new(layer, backing, target, &pen, renderer));
    let elements: Vec<_> =
        elements.chain([LayerElement::fill(BACKDROP.clone(), target, Color32F::BLACK, pen.clone())]).collect();
    // smithay has one filter for all of a frame. Where nothing is scaled, the cheaper one gives the same picture.
    let filter =
        if elements.iter().any(LayerElement::is_scaled) { TextureFilter::Linear } else { TextureFilter::Nearest };
    // They only note it, and cannot fail.
    let _ = renderer.upscale_filter(filter).and(renderer.downscale_filter(filter));
    elements
}

#[derive(Debug, Clone)]
enum Paint {
    /// It replaces what is there, alpha and all.
    Fill(Color32F),
    Color(Color32F, Rc<Picture>),
    Texture(GlesTexture, Rc<Picture>),
}

/// A client's buffer that a plane could show.
pub struct Scanout {
    /// The client has it back once this is dropped.
    pub buffer: HeldBuffer,
    pub dmabuf: Dmabuf,
}

/// One layer, cut to its clip and its target unless it is the cursor, whose plane may hang over the edges.
#[derive(Debug, Clone)]
pub struct LayerElement {
    id: Id,
    paint: Paint,
    pen: Pen,
    geometry: Rect,
    crop: Edges,
    transform: Transform,
    alpha: f32,
    opaque: Vec<Rectangle<i32, Physical>>,
    is_cursor: bool,
}

impl LayerElement {
    fn new(layer: &Layer, backing: &Backing, target: Rect, pen: &Pen, renderer: &mut GlesRenderer) -> Option<Self> {
        let (picture, is_cursor) = (backing.picture.clone(), backing.kind == Kind::Cursor);
        let id = picture.id.clone();
        let clip = layer.clip.map_or(target, |clip| clip.intersection(target));
        let geometry = if is_cursor { layer.dest } else { layer.dest.intersection(clip) };
        let (paint, crop, transform) = match &layer.content {
            Content::Solid(color) => (Paint::Color((*color).into(), picture), UNIT, Transform::Normal),
            Content::Source(source) => {
                let transform = TRANSFORMS.into_iter().find(|&t| raster::Transform::from(t) == source.transform)?;
                let whole = Edges::new((source.crop.x, source.crop.y), (source.crop.width, source.crop.height));
                let part = Edges::from(geometry).remap(layer.dest.into(), UNIT).shown_to_buffer(transform, (1.0, 1.0));
                (Paint::Texture(texture_of(&picture, source, renderer)?, picture), part.remap(UNIT, whole), transform)
            }
        };
        let opaque = layer.opaque.iter().map(|rect| rect.intersection(geometry)).filter(|rect| !rect.is_empty());
        let opaque = opaque.map(|rect| to_rectangle(rect.translated(-geometry.x, -geometry.y))).collect();
        Some(Self { id, paint, pen: pen.clone(), geometry, crop, transform, alpha: layer.alpha, opaque, is_cursor })
    }

    fn fill(id: Id, geometry: Rect, color: Color32F, pen: Pen) -> Self {
        let opaque = vec![to_rectangle(Rect::from_size(geometry.size()))];
        let (paint, transform) = (Paint::Fill(color), Transform::Normal);
        Self { id, paint, pen, geometry, crop: UNIT, transform, alpha: 1.0, opaque, is_cursor: false }
    }

    /// What to draw in its place while a plane shows it: transparency, which never changes.
    pub fn hole(&self) -> Self {
        let id = self.picture().map_or(&self.id, |picture| picture.hole_id.get_or_init(Id::new));
        Self::fill(id.clone(), self.geometry, Color32F::TRANSPARENT, self.pen.clone())
    }

    /// In the target's pixels.
    pub fn area(&self) -> Rect {
        self.geometry
    }

    fn is_scaled(&self) -> bool {
        let size = self.transform.transform_size(to_rectangle::<Physical>(self.geometry).size);
        let is_whole = |length: f64, pixels: f64| (length - pixels).abs() < 0.001;
        let (Edges { left, top, .. }, width, height) = (self.crop, self.crop.width(), self.crop.height());
        let pairs = [(left, left.round()), (top, top.round()), (width, size.w.into()), (height, size.h.into())];
        matches!(self.paint, Paint::Texture(..)) && !pairs.into_iter().all(|(length, pixels)| is_whole(length, pixels))
    }

    pub fn is_cursor(&self) -> bool {
        self.is_cursor
    }

    pub fn is_opaque(&self) -> bool {
        self.opaque.iter().any(|rect| rect.contains_rect(to_rectangle(Rect::from_size(self.geometry.size()))))
    }

    /// Whether it would look the same as nothing, were it at the bottom.
    pub fn is_black(&self) -> bool {
        matches!(self.paint, Paint::Fill(color) | Paint::Color(color, _) if color.components()[..3] == [0.0; 3])
    }

    pub fn scanout(&self) -> Option<Scanout> {
        let buffer = self.picture()?.buffer()?;
        Some(Scanout { dmabuf: get_dmabuf(&buffer).ok()?.clone(), buffer })
    }

    pub(in crate::compose) fn picture(&self) -> Option<&Rc<Picture>> {
        match &self.paint {
            Paint::Fill(_) => None,
            Paint::Color(_, picture) | Paint::Texture(_, picture) => Some(picture),
        }
    }
}

impl Element for LayerElement {
    fn id(&self) -> &Id {
        &self.id
    }

    fn current_commit(&self) -> CommitCounter {
        self.picture().map_or(0, |picture| picture.commits()).into()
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
        let changed = self.current_commit().distance(commit).and_then(|commits| match self.picture() {
            Some(picture) => picture.recent_damage(commits),
            None => Some(Rect::default()),
        });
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
        let Self { pen, transform, alpha, .. } = self;
        match &self.paint {
            Paint::Fill(color) => {
                let placed: Vec<_> = damage.iter().map(|rect| Rectangle::new(rect.loc + dst.loc, rect.size)).collect();
                pen.in_batches(&placed, |rects| frame.clear(*color, rects))
            }
            Paint::Color(color, _) => {
                pen.in_batches(damage, |rects| Frame::draw_solid(frame, dst, rects, *color * *alpha))
            }
            Paint::Texture(texture, _) => {
                // smithay would split each batch at the opaque region, and so into more than a batch may have.
                let blended = Rectangle::subtract_rects_many(damage.iter().copied(), opaque.iter().copied());
                let copied = Rectangle::subtract_rects_many(damage.iter().copied(), blended.iter().copied());
                let (all, program) = ([Rectangle::from_size(dst.size)], pen.program.as_ref());
                [(blended, &[][..]), (copied, &all)].into_iter().try_for_each(|(rects, opaque)| {
                    pen.in_batches(&rects, |rects| {
                        frame.render_texture_from_to(texture, src, dst, rects, opaque, *transform, *alpha, program, &[])
                    })
                })
            }
        }
    }
}
