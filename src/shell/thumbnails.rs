//! Pictures of tasks, captured when they are first drawn and dropped when recents closes.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use tiny_skia::{FillRule, FilterQuality, Paint, Pattern, Pixmap, SpreadMode, Transform};

use super::context::Context;
use super::tasks::Task;
use crate::client::{Buffer, Canvas, View};
use crate::paint::{Fit, Image, rounded_rect};
use crate::wm::Size;

/// More than fit on a screen, so that what is in view is never evicted.
const MAX_KEPT: usize = 40;

/// A task, and the pixels to show it in.
type Key = (u32, Size);

pub struct Thumbnails {
    context: Rc<Context>,
    /// Oldest first. The picture is `None` until it comes, and if the capture fails.
    kept: RefCell<VecDeque<(Key, Option<Pixmap>)>>,
    /// In the order in which the compositor answers.
    pending: RefCell<VecDeque<(Key, Buffer)>>,
}

impl Thumbnails {
    pub fn new(context: Rc<Context>) -> Rc<Self> {
        Rc::new(Self { context, kept: RefCell::default(), pending: RefCell::default() })
    }

    /// The task in its own shape, as large as fits in `room`.
    pub fn view(self: &Rc<Self>, task: &Task, room: Size, radius: i32) -> View {
        let own = if task.size.is_empty() { room } else { task.size };
        let shrink = (room.width as f32 / own.width as f32).min(room.height as f32 / own.height as f32);
        let [width, height] = [own.width, own.height].map(|length| ((length as f32 * shrink).round() as i32).max(1));
        let (this, id) = (self.clone(), task.id);
        View::canvas(move |_, canvas| this.draw(id, radius, canvas)).size(width, height)
    }

    fn draw(&self, id: u32, radius: i32, canvas: &mut Canvas) {
        let Transform { sx: scale, tx, ty, .. } = canvas.transform;
        let [width, height] = [canvas.size.width, canvas.size.height].map(|length| (length as f32 * scale).round());
        let key = (id, Size::new(width as i32, height as i32));
        let mut kept = self.kept.borrow_mut();
        match kept.iter().find(|(other, _)| *other == key) {
            Some((_, Some(picture))) => {
                let shader =
                    Pattern::new(picture.as_ref(), SpreadMode::Pad, FilterQuality::Nearest, 1.0, Transform::identity());
                let (paint, place) =
                    (Paint { shader, ..Paint::default() }, Transform::from_translate(tx.round(), ty.round()));
                if let Some(outline) = rounded_rect([0.0, 0.0, width, height], radius as f32 * scale) {
                    canvas.pixmap.fill_path(&outline, &paint, FillRule::Winding, place, None);
                }
            }
            Some((_, None)) => {}
            None => {
                kept.retain(|((other, _), _)| *other != id);
                if kept.len() == MAX_KEPT {
                    kept.pop_front();
                }
                kept.push_back((key, None));
                // Where pixels are coarse, shrinking in one step turns text into noise.
                let detail = if scale < 1.5 { 2 } else { 1 };
                if let Ok(buffer) =
                    self.context.wm.create_buffer(Size::new(key.1.width * detail, key.1.height * detail))
                {
                    self.context.remote.capture_task(id, buffer.wl_buffer());
                    self.pending.borrow_mut().push_back((key, buffer));
                }
            }
        }
    }

    /// Takes the answer to the oldest capture.
    pub fn captured(&self, success: bool) {
        let Some((key, mut buffer)) = self.pending.borrow_mut().pop_front() else { return };
        if let Some((_, picture)) = self.kept.borrow_mut().iter_mut().find(|(other, _)| *other == key) {
            let (width, height) = (key.1.width as u32, key.1.height as u32);
            *picture = success.then(|| Image::from(buffer.to_pixmap()).render(width, height, Fit::Cover));
        }
    }

    pub fn clear(&self) {
        self.kept.take();
    }
}
