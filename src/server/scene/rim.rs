//! The border and the shadow around a floating window, as eight small pictures that are stretched.

use std::sync::Arc;

use tiny_skia::{Pixmap, PremultipliedColorU8};

use crate::compose::Image;
use crate::wm::Rect;

/// How far the shadow reaches, in logical pixels.
const REACH: i32 = 14;
const DARKEST: f32 = 0.35;
/// The border's grey, on other windows and on the active one.
const BORDERS: [u8; 2] = [0x4a, 0x80];
/// Which way from the window each piece lies.
const PIECES: [(i32, i32); 8] = [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];

/// The pictures for each scale and border in use.
#[derive(Default)]
pub(super) struct Rims(Vec<((f64, bool), [Image; 8])>);

fn draw((across, down): (i32, i32), scale: f64, is_active: bool) -> Image {
    let reach = (f64::from(REACH) * scale).round().max(1.0) as u32;
    let side = |way: i32| if way == 0 { 1 } else { reach };
    let away = |way: i32, at: u32| match way {
        0 => 0.0,
        1 => at as f32 + 0.5,
        _ => (reach - at) as f32 - 0.5,
    };
    let mut pixmap = Pixmap::new(side(across), side(down)).expect("no side is 0");
    let (width, border, grey) = (pixmap.width(), scale.round().max(1.0) as f32, BORDERS[usize::from(is_active)]);
    for (index, pixel) in (0..).zip(pixmap.pixels_mut()) {
        let (x, y) = (away(across, index % width), away(down, index / width));
        let shade = DARKEST * (1.0 - x.hypot(y) / reach as f32).max(0.0).powi(2);
        let (level, alpha) = if x.max(y) < border { (grey, u8::MAX) } else { (0, (shade * 255.0) as u8) };
        *pixel = PremultipliedColorU8::from_rgba(level, level, level, alpha).unwrap_or(*pixel);
    }
    Image(Arc::new(pixmap))
}

impl Rims {
    /// Each piece around `outline`, with where it goes.
    pub fn around(
        &mut self,
        outline: Rect,
        scale: f64,
        is_active: bool,
    ) -> impl Iterator<Item = (Rect, Image)> + use<> {
        const MAX_KEPT: usize = 16;
        let known = self.0.iter().find(|(key, _)| *key == (scale, is_active)).map(|(_, images)| images.clone());
        let images = known.unwrap_or_else(|| {
            let images = PIECES.map(|piece| draw(piece, scale, is_active));
            self.0.truncate(MAX_KEPT - 1);
            self.0.insert(0, ((scale, is_active), images.clone()));
            images
        });
        let span = |way: i32, start: i32, length: i32| match way {
            0 => (start, length),
            1 => (start + length, REACH),
            _ => (start - REACH, REACH),
        };
        let areas = PIECES.map(|(across, down)| {
            let ((x, width), (y, height)) =
                (span(across, outline.x, outline.width), span(down, outline.y, outline.height));
            Rect::new(x, y, width, height)
        });
        areas.into_iter().zip(images)
    }
}
