//! Questions to ask of a screen dump.

use crate::fixture::{BLUE, RED, Screenshot};

/// The middle of the red square in probe.py's picture.
pub const MARKER: (i32, i32) = (100, 60);

pub trait Screen {
    fn is_mostly(&self, color: u32) -> bool;
    /// The middle of all pixels of a colour.
    fn centre_of(&self, color: u32) -> Option<(i32, i32)>;
    /// Whether it is probe.py's picture, upright and filling the screen.
    fn is_probe(&self) -> bool;
}

impl Screen for Screenshot {
    fn is_mostly(&self, color: u32) -> bool {
        let (width, height) = self.size();
        self.count(color) * 2 > (width * height) as usize
    }

    fn centre_of(&self, color: u32) -> Option<(i32, i32)> {
        let width = i64::from(self.size().0);
        let found = (0i64..).zip(self.pixels()).filter(|&(_, pixel)| pixel == color);
        let (count, x, y) = found.fold((0, 0, 0), |sum, (at, _)| (sum.0 + 1, sum.1 + at % width, sum.2 + at / width));
        let mean = |total: i64| ((total + count / 2) / count) as i32;
        (count > 0).then(|| (mean(x), mean(y)))
    }

    fn is_probe(&self) -> bool {
        self.is_mostly(BLUE) && self.centre_of(RED) == Some(MARKER)
    }
}
