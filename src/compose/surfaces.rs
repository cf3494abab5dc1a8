//! What the composer knows of each wl_surface, and the events that it owes them.

use std::cell::Cell;
use std::collections::HashSet;
use std::rc::Rc;
use std::time::Duration;

use slotmap::{SlotMap, new_key_type};
use smithay::backend::allocator::Buffer as _;
use smithay::backend::renderer::utils::{Buffer, CommitCounter, RendererSurfaceState, RendererSurfaceStateUserData};
use smithay::backend::renderer::{buffer_dimensions, buffer_has_alpha};
use smithay::output::Output;
use smithay::reexports::wayland_server::protocol::{wl_callback::WlCallback, wl_surface::WlSurface};
use smithay::utils::{Rectangle, Transform};
use smithay::wayland::alpha_modifier::AlphaModifierSurfaceCachedState;
use smithay::wayland::compositor::{
    Barrier, SurfaceAttributes, SurfaceData, TraversalAction, send_surface_state, with_states, with_surface_tree_upward,
};
use smithay::wayland::dmabuf::get_dmabuf;
use smithay::wayland::fractional_scale::with_fractional_scale;
use smithay::wayland::presentation::{PresentationFeedbackCachedState, PresentationFeedbackCallback};
use smithay::wayland::shm::{shm_format_to_fourcc, with_buffer_contents};
use smithay::wayland::single_pixel_buffer::get_single_pixel_buffer;

use super::barrier::take_barrier;
use super::clock::now;
use super::damage::Damage;
use super::picture::{Picture, Shape, Sheet, Storage};
use super::raster::{Content, Crop, Format, Source};
use super::view::Edges;
use crate::wm::{DisplayId, Rect, Size};

/// How long a surface that nobody sees waits for its frame callback.
const HIDDEN_PERIOD: Duration = Duration::from_secs(1);
/// More would cost every frame and save little.
const MAX_OPAQUE_RECTS: usize = 16;

new_key_type! {
    pub(super) struct SurfaceKey;
}

#[derive(Debug)]
pub(super) struct Surface {
    pub handle: WlSurface,
    pub picture: Option<Rc<Picture>>,
    /// The screen whose clock answers its frame callbacks; none while it is hidden.
    pub pacer: Option<DisplayId>,
    /// The output that it was told it is on.
    pub output: Option<Output>,
    pub feedback: Vec<PresentationFeedbackCallback>,
    callbacks: Vec<WlCallback>,
    barrier: Option<Barrier>,
    offset: (i32, i32),
    seen: Option<CommitCounter>,
    is_queued: bool,
}

/// What a commit did.
pub(super) enum Change {
    Nothing,
    /// Only these buffer pixels differ.
    Pixels(Rc<Picture>),
    Layout,
}

#[derive(Debug, Default)]
pub(super) struct Surfaces {
    pub all: SlotMap<SurfaceKey, Surface>,
    committed: Vec<SurfaceKey>,
    /// Those with unanswered frame callbacks or feedback.
    waiting: HashSet<SurfaceKey>,
    hidden_deadline: Option<Duration>,
}

fn key_in(states: &SurfaceData) -> &Cell<SurfaceKey> {
    states.data_map.get_or_insert(Cell::default)
}

pub(super) fn to_rect<Kind>(rect: Rectangle<i32, Kind>) -> Rect {
    Rect::new(rect.loc.x, rect.loc.y, rect.size.w, rect.size.h)
}

/// Tells a surface how to draw so that its buffer lies as the panel's pixels do, which a plane can show as it is.
pub(super) fn prefer(surface: &WlSurface, scale: f64, transform: Transform) {
    with_states(surface, |states| {
        send_surface_state(surface, states, scale.ceil() as i32, transform);
        with_fractional_scale(states, |fractional| fractional.set_preferred_scale(scale));
    });
}

impl Surfaces {
    /// Notes a commit. It is read later, as a synchronised subsurface gets its buffer only after its parent's commit.
    pub fn commit(&mut self, handle: &WlSurface) {
        let key = with_states(handle, |states| {
            let key = key_in(states);
            if !self.all.contains_key(key.get()) {
                key.set(self.all.insert(Surface::new(handle.clone())));
            }
            key.get()
        });
        if !std::mem::replace(&mut self.all[key].is_queued, true) {
            self.committed.push(key);
        }
    }

    /// Forgets a surface, and says whether it had anything to show.
    pub fn remove(&mut self, handle: &WlSurface) -> bool {
        let key = with_states(handle, |states| key_in(states).get());
        self.stop_waiting(key);
        let Some(mut surface) = self.all.remove(key) else { return false };
        surface.discard_feedback();
        surface.move_to(None);
        surface.picture.is_some()
    }

    pub fn pacer_of(&self, handle: &WlSurface) -> Option<DisplayId> {
        self.all.get(with_states(handle, |states| key_in(states).get()))?.pacer
    }

    /// Gives up a surface's frame callbacks unanswered.
    pub fn take_callbacks(&mut self, handle: &WlSurface) -> Vec<WlCallback> {
        let key = with_states(handle, |states| key_in(states).get());
        self.all.get_mut(key).map(|surface| std::mem::take(&mut surface.callbacks)).unwrap_or_default()
    }

    /// Reads the next commit that was noted, and leaves its damage in `damage`.
    pub fn next_commit(&mut self, damage: &mut Damage) -> Option<(SurfaceKey, Change)> {
        let key = std::iter::from_fn(|| self.committed.pop()).find(|&key| self.all.contains_key(key))?;
        let surface = &mut self.all[key];
        surface.is_queued = false;
        let change = surface.read(damage);
        if surface.is_waiting() {
            self.waiting.insert(key);
            self.hidden_deadline.get_or_insert_with(|| now() + HIDDEN_PERIOD);
        }
        Some((key, change))
    }

    /// Appends a tree's pictures, bottom first, and all its surfaces.
    pub fn flatten(&self, root: &WlSurface, sheets: &mut Vec<Sheet>, members: &mut Vec<SurfaceKey>) {
        let locate = |states: &SurfaceData, (x, y): (f64, f64)| {
            let surface = self.all.get(key_in(states).get())?;
            Some((surface.picture.as_ref()?, (x + f64::from(surface.offset.0), y + f64::from(surface.offset.1))))
        };
        with_surface_tree_upward(
            root,
            (0.0, 0.0),
            |_, states, &parent| match locate(states, parent) {
                Some((_, offset)) => TraversalAction::DoChildren(offset),
                None => TraversalAction::SkipChildren,
            },
            |_, states, &parent| {
                members.push(key_in(states).get());
                sheets
                    .extend(locate(states, parent).map(|(picture, offset)| Sheet { picture: picture.clone(), offset }));
            },
            |_, _, _| true,
        );
    }

    /// Sends a surface's frame callbacks. Its feedback must have been taken.
    pub fn answer(&mut self, key: SurfaceKey, time: Duration) {
        if let Some(surface) = self.all.get_mut(key) {
            surface.callbacks.drain(..).for_each(|callback| callback.done(time.as_millis() as u32));
            surface.barrier.take().inspect(Barrier::signal);
        }
        self.stop_waiting(key);
    }

    fn stop_waiting(&mut self, key: SurfaceKey) {
        if self.waiting.remove(&key) && self.waiting.is_empty() {
            self.hidden_deadline = None;
        }
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.hidden_deadline
    }

    /// Answers the surfaces that no screen paces, if it is time.
    pub fn answer_hidden(&mut self, time: Duration) {
        if self.hidden_deadline.is_none_or(|deadline| time < deadline) {
            return;
        }
        self.hidden_deadline = Some(time + HIDDEN_PERIOD);
        let hidden: Vec<_> = self.waiting.iter().copied().filter(|&key| self.all[key].pacer.is_none()).collect();
        for key in hidden {
            self.all[key].discard_feedback();
            self.answer(key, time);
        }
    }
}

impl Surface {
    fn new(handle: WlSurface) -> Self {
        Self {
            handle,
            picture: None,
            pacer: None,
            output: None,
            feedback: Vec::new(),
            callbacks: Vec::new(),
            barrier: None,
            offset: (0, 0),
            seen: None,
            is_queued: false,
        }
    }

    pub fn is_waiting(&self) -> bool {
        !self.callbacks.is_empty() || !self.feedback.is_empty() || self.barrier.is_some()
    }

    fn discard_feedback(&mut self) {
        self.feedback.drain(..).for_each(PresentationFeedbackCallback::discarded);
    }

    /// Sends leave and enter, and the new output's scale and transform.
    pub fn move_to(&mut self, output: Option<&Output>) {
        if self.output.as_ref() == output {
            return;
        }
        if let Some(old) = std::mem::replace(&mut self.output, output.cloned()) {
            old.leave(&self.handle);
        }
        if let Some(new) = output {
            new.enter(&self.handle);
            prefer(&self.handle, new.current_scale().fractional_scale(), new.current_transform());
        }
    }

    fn read(&mut self, damage: &mut Damage) -> Change {
        let handle = self.handle.clone();
        let change = with_states(&handle, |states| {
            let change = self.read_picture(states, damage);
            self.callbacks.append(&mut states.cached_state.get::<SurfaceAttributes>().current().frame_callbacks);
            self.barrier = take_barrier(states).or(self.barrier.take());
            let mut feedback = states.cached_state.get::<PresentationFeedbackCachedState>();
            let feedback = &mut feedback.current().callbacks;
            if !feedback.is_empty() || !matches!(change, Change::Nothing) {
                self.discard_feedback();
                self.feedback.append(feedback);
            }
            change
        });
        if self.picture.is_none() {
            self.move_to(None);
        }
        change
    }

    fn read_picture(&mut self, states: &SurfaceData, damage: &mut Damage) -> Change {
        let state = states.data_map.get::<RendererSurfaceStateUserData>().and_then(|state| state.lock().ok());
        // smithay leaves damage that came without a buffer to pile up.
        let has_stray_damage = {
            let mut attributes = states.cached_state.get::<SurfaceAttributes>();
            let attributes = attributes.current();
            attributes.buffer.is_none() && attributes.damage.drain(..).count() > 0
        };
        let shown = state.as_ref().and_then(|state| Some((state, state.buffer()?, shape_of(state, states)?)));
        let Some((state, buffer, shape)) = shown else {
            return if self.picture.take().is_some() { Change::Layout } else { Change::Nothing };
        };
        let offset = state.view().map_or((0, 0), |view| view.offset.into());
        let opaque = state.opaque_regions().unwrap_or_default().iter().take(MAX_OPAQUE_RECTS).map(|&r| to_rect(r));
        let storage = Storage::Client { buffer: buffer.clone(), surface: self.handle.clone() };
        let seen = self.seen.replace(state.current_commit());
        let has_moved = std::mem::replace(&mut self.offset, offset) != offset;
        let has_damage = has_stray_damage || seen != self.seen;

        let same =
            self.picture.as_ref().filter(|old| old.shape == shape && opaque.clone().eq(old.opaque.iter().copied()));
        let Some(picture) = same.filter(|_| !(has_moved && has_damage)) else {
            self.picture = Some(Picture::new(shape, opaque.collect(), storage));
            return Change::Layout;
        };
        let is_new_buffer =
            !matches!(picture.storage.replace(storage), Storage::Client { buffer: old, .. } if old == **buffer);
        *damage = Damage::default();
        if has_damage {
            let changed = state.damage_since(seen.filter(|_| !has_stray_damage));
            changed.iter().for_each(|&rect| damage.add(to_rect(rect)));
        }
        if has_damage || is_new_buffer {
            picture.committed(damage.rects().iter().fold(Rect::default(), |all, &rect| all.union(rect)));
        }
        match (has_moved, has_damage) {
            (true, _) => Change::Layout,
            (false, true) => Change::Pixels(picture.clone()),
            (false, false) => Change::Nothing,
        }
    }
}

fn shape_of(state: &RendererSurfaceState, states: &SurfaceData) -> Option<Shape> {
    let (buffer, view) = (state.buffer()?, state.view()?);
    let content = match get_single_pixel_buffer(buffer) {
        Ok(pixel) => Content::Solid(pixel.rgba32f()),
        Err(_) => {
            let size = buffer_dimensions(buffer)?;
            let (width, height) = (f64::from(size.w), f64::from(size.h));
            let shown = view.src.upscale(f64::from(state.buffer_scale()));
            let crop = Edges::new(shown.loc.into(), shown.size.into())
                .shown_to_buffer(state.buffer_transform(), (width, height));
            let (x, y) = (crop.left.max(0.0), crop.top.max(0.0));
            let crop = Crop { x, y, width: crop.right.min(width) - x, height: crop.bottom.min(height) - y };
            if crop.width <= 0.0 || crop.height <= 0.0 {
                return None;
            }
            let transform = state.buffer_transform().into();
            Content::Source(Source { size: Size::new(size.w, size.h), format: format_of(buffer), crop, transform })
        }
    };
    let alpha = states.cached_state.get::<AlphaModifierSurfaceCachedState>().current().multiplier_f32().unwrap_or(1.0);
    Some(Shape { content, size: view.dst.to_f64().into(), alpha })
}

/// Of a format that only GLES can read, the layer list needs to know just whether it has alpha.
fn format_of(buffer: &Buffer) -> Format {
    let fourcc = match get_dmabuf(buffer) {
        Ok(dmabuf) => Some(dmabuf.format().code),
        Err(_) => with_buffer_contents(buffer, |_, _, data| shm_format_to_fourcc(data.format)).ok().flatten(),
    };
    fourcc.and_then(Format::from_fourcc).unwrap_or_else(|| match buffer_has_alpha(buffer) {
        Some(false) => Format::Xrgb8888,
        _ => Format::Argb8888,
    })
}
