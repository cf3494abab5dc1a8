//! The size that an X window is given. Unlike a Wayland client, it has no say once it has stated its hints.

use crate::wm::Size;

/// X's sizes have 16 bits, and a pixmap's have 15.
const LONGEST_SIDE: i32 = 16_384;

/// `WM_NORMAL_HINTS`; 0 on an axis is no hint.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct SizeHints {
    pub least: Size,
    pub most: Size,
    /// Its size is to be this and a whole number of steps, as a terminal's is.
    pub base: Size,
    pub step: Size,
    /// The user has said where it is to be.
    pub has_position: bool,
}

impl SizeHints {
    /// For the size `offered`, where 0 on an axis leaves it `own`. A window that `fills` its frame ignores the steps.
    pub fn size_for(&self, offered: Size, own: Size, fills: bool) -> Size {
        let side = |of: fn(Size) -> i32| {
            let (least, most, base, step) = (of(self.least), of(self.most), of(self.base), of(self.step));
            let length = match of(offered) {
                0 => of(own),
                length if fills || step <= 1 || length <= base => length,
                length => length - (length - base) % step,
            };
            length.min(if most > 0 { most } else { LONGEST_SIDE }).max(least).clamp(1, LONGEST_SIDE)
        };
        Size::new(side(|size| size.width), side(|size| size.height))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_keeps_to_its_cells_unless_it_fills_a_frame() {
        let hints = SizeHints { base: Size::new(4, 4), step: Size::new(6, 13), ..SizeHints::default() };
        let (offered, own) = (Size::new(500, 300), Size::new(484, 316));
        assert_eq!(hints.size_for(offered, own, false), Size::new(496, 290));
        assert_eq!(hints.size_for(offered, own, true), offered);
        assert_eq!(hints.size_for(Size::default(), own, false), own);
    }

    #[test]
    fn senseless_hints_give_a_size_that_x_takes() {
        let hints = SizeHints { least: Size::new(90_000, 50), most: Size::new(10, 20), ..SizeHints::default() };
        assert_eq!(hints.size_for(Size::new(500, 300), Size::default(), true), Size::new(LONGEST_SIDE, 50));
        assert_eq!(SizeHints::default().size_for(Size::default(), Size::default(), false), Size::new(1, 1));
    }
}
