//! Flattens a stage into the culled list of layers that both renderers draw.

use std::ops::Range;
use std::rc::Rc;

use super::picture::{Picture, Sheet};
use super::raster::{self, Layer, Plan};
use super::scene::{Content, ItemKey};
use super::stage::{Actor, artwork_of};
use super::surfaces::{SurfaceKey, Surfaces};
use super::view::{Edges, View, Zoom};
use crate::wm::{Rect, Size};

/// How far a comparison of two lists looks ahead for a layer that stayed.
const LOOKAHEAD: usize = 8;

/// What a layer belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Plain,
    Secure,
    Cursor,
}

/// What the composer knows of a layer beyond its geometry.
#[derive(Debug)]
pub(super) struct Backing {
    pub picture: Rc<Picture>,
    pub kind: Kind,
    /// Around what shows of it.
    pub visible: Rect,
    span: Option<usize>,
}

/// One item's part of the sheets and members.
#[derive(Debug)]
struct Span {
    key: ItemKey,
    sheets: Range<usize>,
    members: Range<usize>,
    is_visible: bool,
}

/// Some actors and how they are seen.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub actors: &'a [Actor],
    pub view: View,
    /// The logical area that they stand in. Nothing shows outside it.
    pub area: Edges,
    pub alpha: f32,
    /// Whether secure items are black.
    pub redact: bool,
}

/// How one tree's sheets land on the target.
struct Placement<'a> {
    view: &'a View,
    /// To upright pixels.
    zoom: Zoom,
    /// In the target's pixels.
    clip: Rect,
    alpha: f32,
    kind: Kind,
    span: Option<usize>,
}

#[derive(Default)]
pub(super) struct LayerList {
    pub size: Size,
    /// Bottom first, as are the backings.
    pub layers: Vec<Layer>,
    pub backings: Vec<Backing>,
    pub plan: Plan,
    /// Every surface of each item that shows at all: a parent under its own subsurface still needs frame callbacks.
    pub audience: Vec<SurfaceKey>,
    pub has_secure: bool,
    sheets: Vec<Sheet>,
    members: Vec<SurfaceKey>,
    spans: Vec<Span>,
    cursor_members: Vec<SurfaceKey>,
}

impl LayerList {
    /// Lets go of every picture, and so of the clients' buffers.
    pub fn clear(&mut self) {
        self.layers.clear();
        self.backings.clear();
        self.audience.clear();
        self.sheets.clear();
        self.members.clear();
        self.spans.clear();
        self.cursor_members.clear();
        self.has_secure = false;
    }

    /// Lists the passes, the top one first, down to the first layer that hides all the rest. Needs [`Self::finish`].
    pub fn build<'a>(&mut self, size: Size, passes: impl IntoIterator<Item = Pass<'a>>, surfaces: &Surfaces) {
        self.clear();
        self.size = size;
        passes.into_iter().any(|pass| pass.actors.iter().rev().any(|actor| self.add_actor(actor, &pass, surfaces)));
        self.layers.reverse();
        self.backings.reverse();
    }

    /// Gives an actor's layers their new places, and adds the old and the new to `changed`. False if it now has other
    /// layers than it had, or has or had a part in where the list ends. Needs [`Self::finish`].
    pub fn move_actor(
        &mut self,
        actor: &Actor,
        pass: &Pass<'_>,
        surfaces: &Surfaces,
        scratch: &mut Self,
        changed: &mut Vec<Rect>,
    ) -> bool {
        let span = self.spans.iter().position(|span| span.key == actor.item.key).filter(|at| at + 1 < self.spans.len());
        scratch.size = self.size;
        let hides_the_rest = scratch.add_actor(actor, pass, surfaces);
        // Spans are top first, so those of the layers only grow on the way down.
        let from_top = self.backings.iter().enumerate().rev().take_while(|(_, backing)| backing.span <= span);
        let places: Vec<_> = from_top.filter(|(_, backing)| backing.span == span).map(|(place, _)| place).collect();
        let is_alike = span.is_some()
            && !hides_the_rest
            && places.len() == scratch.backings.len()
            && places
                .iter()
                .zip(&scratch.backings)
                .all(|(at, new)| Rc::ptr_eq(&self.backings[*at].picture, &new.picture));
        for (place, layer) in places.into_iter().zip(scratch.layers.drain(..)).filter(|_| is_alike) {
            changed.extend([self.backings[place].visible].into_iter().chain(layer.clip));
            self.layers[place] = layer;
        }
        scratch.clear();
        is_alike
    }

    /// Says whether it hides everything below.
    fn add_actor(&mut self, actor: &Actor, pass: &Pass<'_>, surfaces: &Surfaces) -> bool {
        let (item, view) = (&actor.item, &pass.view);
        let (first_sheet, first_member) = (self.sheets.len(), self.members.len());
        match (&actor.snapshot, &item.content) {
            (Some(snapshot), _) => self.sheets.extend_from_slice(snapshot),
            (None, Content::Surface(root)) => surfaces.flatten(root, &mut self.sheets, &mut self.members),
            (None, _) => self
                .sheets
                .extend(artwork_of(actor).map(|picture| Sheet { picture: picture.clone(), offset: (0.0, 0.0) })),
        }
        let sheets = first_sheet..self.sheets.len();
        let members = first_member..self.members.len();
        self.spans.push(Span { key: item.key, sheets: sheets.clone(), members, is_visible: false });
        self.has_secure |= item.secure;

        let pose = actor.pose(pass.area);
        let area = view.zoom.apply(pass.area).round();
        let clip = item.clip.map_or(area, |clip| pose.clip.then(view.zoom).apply(clip).round().intersection(area));
        let mut placement = Placement {
            view,
            zoom: Zoom { scale: item.scale, shift: item.origin }.then(pose.zoom).then(view.zoom),
            clip: view.turned(clip).intersection(Rect::from_size(self.size)),
            alpha: item.alpha * pose.alpha * pass.alpha,
            kind: if item.secure { Kind::Secure } else { Kind::Plain },
            span: Some(self.spans.len() - 1),
        };
        if item.secure && pass.redact {
            (placement.alpha, placement.kind) = (1.0, Kind::Plain);
            return self.add_layer(actor.blackout(), pose.zoom.then(view.zoom).apply(item.frame), &placement);
        }
        sheets.rev().any(|index| self.add_sheet(&self.sheets[index].clone(), &placement))
    }

    fn add_sheet(&mut self, sheet: &Sheet, placement: &Placement<'_>) -> bool {
        self.add_layer(
            &sheet.picture,
            placement.zoom.apply(Edges::new(sheet.offset, sheet.picture.shape.size)),
            placement,
        )
    }

    /// Says whether it hides everything below.
    fn add_layer(&mut self, picture: &Rc<Picture>, exact: Edges, placement: &Placement<'_>) -> bool {
        let Placement { view, clip, kind, span, .. } = *placement;
        let mut content = picture.shape.content;
        let mut upright = exact.round();
        let mut is_opaque = match &mut content {
            raster::Content::Solid(color) => color[3] >= 1.0,
            raster::Content::Source(source) => {
                let (width, height) = (source.crop.width, source.crop.height);
                let (width, height) =
                    if source.transform.quarter_turns % 2 == 1 { (height, width) } else { (width, height) };
                upright.width = sharp(upright.width, exact.width(), width);
                upright.height = sharp(upright.height, exact.height(), height);
                source.transform = source.transform.then(view.transform());
                !source.format.has_alpha()
            }
        };
        let dest = view.turned(upright);
        let alpha = (placement.alpha * picture.shape.alpha).min(1.0);
        if dest.intersection(clip).is_empty() || alpha <= 0.0 {
            return false;
        }
        let opaque: Vec<_> = match (is_opaque, alpha < 1.0) {
            (_, true) => Vec::new(),
            (true, false) => vec![dest],
            (false, false) => {
                let logical = Edges::new((0.0, 0.0), picture.shape.size);
                let place = |&rect: &Rect| view.turned(Edges::from(rect).remap(logical, upright.into()).round_in());
                picture.opaque.iter().map(place).filter(|rect| !rect.is_empty()).collect()
            }
        };
        is_opaque = opaque.iter().any(|rect| rect.intersection(clip).covers(Rect::from_size(self.size)));
        self.layers.push(Layer { content, dest, clip: Some(dest.intersection(clip)), alpha, opaque });
        self.backings.push(Backing { picture: picture.clone(), kind, visible: Rect::default(), span });
        is_opaque
    }

    /// Where the cursor's layers begin.
    pub fn cursor_start(&self) -> usize {
        self.backings.iter().rposition(|backing| backing.kind != Kind::Cursor).map_or(0, |last| last + 1)
    }

    /// Puts the cursor on top, in place of the last one. Needs [`Self::finish`].
    pub fn set_cursor(&mut self, sheets: &[Sheet], members: &[SurfaceKey], origin: (f64, f64), view: &View) {
        let start = self.cursor_start();
        self.layers.truncate(start);
        self.backings.truncate(start);
        let zoom = Zoom { scale: 1.0, shift: origin }.then(view.zoom);
        let clip = Rect::from_size(self.size);
        let placement = Placement { view, zoom, clip, alpha: 1.0, kind: Kind::Cursor, span: None };
        for sheet in sheets {
            self.add_sheet(sheet, &placement);
        }
        self.cursor_members.clear();
        self.cursor_members.extend_from_slice(members);
    }

    /// Makes `region` the whole target. Needs [`Self::finish`].
    pub fn crop(&mut self, region: Rect) {
        self.size = region.size();
        for Layer { dest, clip, opaque, .. } in &mut self.layers {
            for rect in opaque.iter_mut().chain(clip).chain([dest]) {
                *rect = rect.translated(-region.x, -region.y);
            }
        }
    }

    /// Works out what shows.
    pub fn finish(&mut self) {
        self.plan.rebuild(self.size, &self.layers);
        self.spans.iter_mut().for_each(|span| span.is_visible = false);
        for (index, backing) in self.backings.iter_mut().enumerate() {
            backing.visible =
                if self.plan.is_visible(index) { self.plan.visible_bounds(index) } else { Rect::default() };
            if let Some(span) = backing.span {
                self.spans[span].is_visible |= !backing.visible.is_empty();
            }
        }
        self.audience.clone_from(&self.cursor_members);
        for span in self.spans.iter().filter(|span| span.is_visible) {
            self.audience.extend_from_slice(&self.members[span.members.clone()]);
        }
    }

    /// An item's pictures, if it shows.
    pub fn sheets_of(&self, key: ItemKey) -> Option<Vec<Sheet>> {
        // The last, as a rotation's old picture of the same item is listed before it.
        let span = self.spans.iter().rfind(|span| span.key == key).filter(|span| span.is_visible)?;
        Some(self.sheets[span.sheets.clone()].to_vec())
    }

    /// Calls `changed` with each layer of either list that the other does not have in the same order.
    pub fn compare(&self, old: &Self, mut changed: impl FnMut(&Backing)) {
        let mut next = 0;
        for (layer, backing) in self.layers.iter().zip(&self.backings) {
            let is_same = |&index: &usize| {
                Rc::ptr_eq(&old.backings[index].picture, &backing.picture) && old.layers[index] == *layer
            };
            match (next..old.layers.len()).take(LOOKAHEAD).find(is_same) {
                Some(same) => {
                    old.backings[next..same].iter().for_each(&mut changed);
                    next = same + 1;
                }
                None => changed(backing),
            }
        }
        old.backings[next..].iter().for_each(changed);
    }
}

/// At a fractional scale a client rounds its buffer's size by itself. Stretching that by a pixel would blur it.
fn sharp(rounded: i32, exact: f64, pixels: f64) -> i32 {
    if pixels > 4.0 && pixels.fract() == 0.0 && (exact - pixels).abs() < 1.0 { pixels as i32 } else { rounded }
}
