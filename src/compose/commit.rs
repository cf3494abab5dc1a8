//! What the composer knows of one wl_surface, and how a commit changes that.

use std::rc::Rc;

use smithay::output::Output;
use smithay::reexports::wayland_server::protocol::{
    wl_buffer::WlBuffer, wl_callback::WlCallback, wl_surface::WlSurface,
};
use smithay::utils::Transform;
use smithay::wayland::compositor::{
    self, Barrier, BufferAssignment, SUBSURFACE_ROLE, SubsurfaceCachedState, SurfaceAttributes, SurfaceData,
    send_surface_state, with_states,
};
use smithay::wayland::drm_syncobj::DrmSyncobjCachedState;
use smithay::wayland::fractional_scale::with_fractional_scale;
use smithay::wayland::presentation::{PresentationFeedbackCachedState, PresentationFeedbackCallback};

use super::attachment::{Attachment, BufferKind, set_place};
use super::barrier::take_barrier;
use super::damage::Damage;
use super::held_buffer::HeldBuffer;
use super::picture::{Picture, Storage};
use super::view::to_rect;
use crate::wm::{DisplayId, Rect, SessionId};

/// A client that asks for more before one is answered goes the long way, which has limits of its own.
const MAX_DIRECT_CALLBACKS: usize = 4;

/// A frame callback that the Wayland library has never heard of.
#[derive(Debug, Clone, Copy)]
pub struct DirectCallback {
    pub session: SessionId,
    pub id: u32,
}

/// A commit that changes nothing but pixels.
pub struct Redraw<'a> {
    pub buffer: Option<WlBuffer>,
    /// The buffer scale, if the client has said it again.
    pub scale: Option<i32>,
    pub buffer_damage: &'a Damage,
    pub surface_damage: &'a Damage,
    pub callback: Option<DirectCallback>,
}

/// What the commits since the last frame have done, least first.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Eq, Ord)]
pub(super) enum Change {
    #[default]
    Nothing,
    Pixels,
    Layout,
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
    pub callbacks: Vec<WlCallback>,
    pub direct_callbacks: Vec<DirectCallback>,
    pub barrier: Option<Barrier>,
    pub offset: (i32, i32),
    pub change: Change,
    /// In the buffer's pixels.
    pub damage: Damage,
    pub is_queued: bool,
    attachment: Option<Attachment>,
    /// The buffer, while there is no picture to hold it.
    unshown: Option<HeldBuffer>,
    /// The client's pixels for each logical one.
    density: f64,
}

/// Tells a surface how to draw so that its buffer lies as the panel's pixels do, which a plane can show as it is.
pub(super) fn prefer(surface: &WlSurface, scale: f64, transform: Transform) {
    with_states(surface, |states| {
        send_surface_state(surface, states, scale.ceil() as i32, transform);
        with_fractional_scale(states, |fractional| fractional.set_preferred_scale(scale));
    });
}

impl Surface {
    pub fn new(handle: WlSurface, density: f64) -> Self {
        let (picture, pacer, output, feedback, callbacks, direct_callbacks, barrier) = Default::default();
        let (offset, change, damage, is_queued, attachment, unshown) = Default::default();
        Self {
            handle,
            picture,
            pacer,
            output,
            feedback,
            callbacks,
            direct_callbacks,
            barrier,
            offset,
            change,
            damage,
            is_queued,
            attachment,
            unshown,
            density,
        }
    }

    pub fn is_waiting(&self) -> bool {
        !(self.direct_callbacks.is_empty() && self.callbacks.is_empty() && self.feedback.is_empty())
            || self.barrier.is_some()
    }

    pub fn discard_feedback(&mut self) {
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

    /// Takes what the surface's commits have left in its current state.
    pub fn read(&mut self, states: &SurfaceData) {
        let mut attributes = states.cached_state.get::<SurfaceAttributes>();
        let change = self.read_picture(states, attributes.current());
        self.change = self.change.max(change);
        self.callbacks.append(&mut attributes.current().frame_callbacks);
        self.barrier = take_barrier(states).or(self.barrier.take());
        if states.cached_state.has::<PresentationFeedbackCachedState>() {
            let mut feedback = states.cached_state.get::<PresentationFeedbackCachedState>();
            let feedback = &mut feedback.current().callbacks;
            if !feedback.is_empty() || change != Change::Nothing {
                self.discard_feedback();
                self.feedback.append(feedback);
            }
        }
    }

    /// Says whether the buffer is another than before.
    fn read_buffer(&mut self, states: &SurfaceData, attributes: &mut SurfaceAttributes) -> (Option<HeldBuffer>, bool) {
        let held = self.unshown.take().or_else(|| self.picture.as_ref()?.buffer());
        let buffer = match attributes.buffer.take() {
            None => return (held, false),
            Some(BufferAssignment::Removed) => None,
            Some(BufferAssignment::NewBuffer(buffer)) => Some(buffer),
        };
        self.attachment = buffer.as_ref().and_then(|buffer| Attachment::new(buffer, attributes));
        let release_point = states.cached_state.has::<DrmSyncobjCachedState>().then(|| {
            let mut points = states.cached_state.get::<DrmSyncobjCachedState>();
            points.current().acquire_point = None;
            points.current().release_point.take()
        });
        match (buffer, release_point.flatten()) {
            (Some(buffer), None) if held.as_deref() == Some(&buffer) => (held, false),
            (buffer, release_point) => (buffer.map(|buffer| HeldBuffer::new(buffer, release_point)), true),
        }
    }

    fn read_picture(&mut self, states: &SurfaceData, attributes: &mut SurfaceAttributes) -> Change {
        let (buffer, is_new_buffer) = self.read_buffer(states, attributes);
        let damage = std::mem::take(&mut attributes.damage);
        let is_subsurface = states.role == Some(SUBSURFACE_ROLE);
        let location = is_subsurface.then(|| states.cached_state.get::<SubsurfaceCachedState>().current().location);
        let offset = location.unwrap_or_default().into();
        let has_moved = std::mem::replace(&mut self.offset, offset) != offset;
        self.attachment.iter_mut().for_each(|attachment| attachment.fit(states, self.density));
        set_place(states, self.attachment.map(|it| Rect::new(offset.0, offset.1, it.size.width, it.size.height)));

        let shape = self.attachment.as_ref().zip(buffer.as_ref()).and_then(|(it, buffer)| it.shape(buffer, states));
        let (Some(attachment), Some(shape), Some(buffer)) = (self.attachment, shape, buffer.clone()) else {
            self.unshown = buffer;
            return if self.picture.take().is_some() { Change::Layout } else { Change::Nothing };
        };
        let (opaque, storage) =
            (attachment.opaque_parts(attributes), Storage::Client { buffer, surface: self.handle.clone() });
        let same = self.picture.as_ref().filter(|old| old.shape == shape && old.opaque == opaque);
        let Some(picture) = same.filter(|_| !has_moved || damage.is_empty()) else {
            self.picture = Some(Picture::new(shape, opaque, storage));
            return Change::Layout;
        };
        picture.storage.replace(storage);
        let damage = damage.into_iter().map(|damage| match damage {
            compositor::Damage::Buffer(rect) => to_rect(rect).intersection(attachment.bounds()),
            compositor::Damage::Surface(rect) => attachment.pixels_under(to_rect(rect), 1.0),
        });
        let change = self.take_pixels(damage, is_new_buffer);
        if has_moved { Change::Layout } else { change }
    }

    fn take_pixels(&mut self, damage: impl Iterator<Item = Rect>, is_new_buffer: bool) -> Change {
        let bounds = damage.inspect(|rect| self.damage.add(*rect)).fold(Rect::default(), Rect::union);
        if let Some(picture) = self.picture.as_ref().filter(|_| is_new_buffer || !bounds.is_empty()) {
            picture.committed(bounds);
        }
        if bounds.is_empty() { Change::Nothing } else { Change::Pixels }
    }

    /// `None` if it would change more than pixels, and then nothing has been done. Else the buffer that the caller
    /// must release, if any.
    pub fn redraw(&mut self, redraw: Redraw<'_>) -> Option<Option<WlBuffer>> {
        let (attachment, picture) = (self.attachment?, self.picture.as_ref()?);
        let is_alike = redraw.buffer.as_ref().is_none_or(|new| BufferKind::of_shm(new) == Some(attachment.kind))
            && redraw.scale.is_none_or(|scale| scale == attachment.scale);
        (is_alike && self.direct_callbacks.len() < MAX_DIRECT_CALLBACKS).then_some(())?;
        let (is_new_buffer, released) = match (&mut *picture.storage.borrow_mut(), redraw.buffer) {
            (Storage::Client { buffer: held, .. }, Some(new)) if **held != new => (true, held.exchange(new)),
            _ => (false, None),
        };
        let density = self.density;
        let in_buffer = redraw.buffer_damage.rects().iter().map(|rect| rect.intersection(attachment.bounds()));
        let on_surface = redraw.surface_damage.rects().iter().map(|rect| attachment.pixels_under(*rect, density));
        let change = self.take_pixels(in_buffer.chain(on_surface), is_new_buffer);
        if change != Change::Nothing {
            self.discard_feedback();
        }
        self.change = self.change.max(change);
        self.direct_callbacks.extend(redraw.callback);
        Some(released)
    }
}
