//! A bar that shows a level, and that a finger sets.

use std::cell::Cell;
use std::rc::Rc;

use super::controls::{Level, Reading, Turn};
use super::glyph::Glyph;
use super::theme;
use crate::client::{Align, Keysym, PointerAction, View};

const HEIGHT: i32 = 48;

struct Slider {
    root: View,
    track: View,
    icon: View,
    glyphs: [Glyph; 2],
    shown: Rc<Cell<Reading>>,
    /// What the service answers meanwhile is already behind the finger.
    is_held: Cell<bool>,
}

/// It is hidden until `level` has been read, and while its service is missing. `glyphs` are for plain and muted.
fn view(level: &Rc<Level>, glyphs: [Glyph; 2]) -> View {
    let shown = Rc::new(Cell::new(Reading { percent: 0, is_muted: false }));
    let reading = shown.clone();
    let track = View::canvas(move |_, canvas| {
        let (Reading { percent, is_muted }, height) = (reading.get(), HEIGHT as f32);
        let filled = height + (canvas.size.width as f32 - height) * f32::from(percent) / 100.0;
        canvas.fill_round_rect(
            [0.0, 0.0, filled, height],
            height / 2.0,
            if is_muted { theme::MUTED } else { theme::ACCENT },
        );
    });
    let icon = View::row().align(Align::Center).padding_xy(13, 0);
    let root = View::stack().height(HEIGHT).radius(HEIGHT / 2).background(theme::RAISED).focusable(true).visible(false);
    root.children([&track, &icon]);
    let slider = Rc::new(Slider { root, track, icon, glyphs, shown, is_held: Cell::new(false) });

    let this = slider.clone();
    level.listen(move |reading, _| {
        this.root.visible(reading.is_some());
        reading.filter(|_| !this.is_held.get()).inspect(|reading| this.show(*reading));
    });
    let (this, touched) = (slider.clone(), level.clone());
    slider.root.on_pointer(move |root, event| {
        this.is_held.set(matches!(event.action, PointerAction::Down | PointerAction::Move));
        let share = (event.x - HEIGHT as f32 / 2.0) / (root.bounds().width - HEIGHT).max(1) as f32;
        let percent = (share * 100.0).round().clamp(0.0, 100.0) as u8;
        if this.is_held.get() {
            this.show(Reading { percent, is_muted: false });
            touched.turn(Turn::To(percent));
        }
        this.is_held.get()
    });
    let level = level.clone();
    slider.root.on_key(move |_, key| {
        let steps = i32::from(key.keysym == Keysym::Right) - i32::from(key.keysym == Keysym::Left);
        (key.pressed && steps != 0).then(|| level.turn(Turn::Steps(steps))).is_some()
    })
}

impl Slider {
    fn show(&self, reading: Reading) {
        self.shown.set(reading);
        self.icon.set_children([
            self.glyphs[usize::from(reading.is_muted || reading.percent == 0)].view(22, theme::ON_ACCENT)
        ]);
        self.track.invalidate();
    }
}

pub fn for_volume(level: &Rc<Level>) -> View {
    view(level, [Glyph::Speaker, Glyph::Muted])
}

pub fn for_brightness(level: &Rc<Level>) -> View {
    view(level, [Glyph::Sun; 2])
}
