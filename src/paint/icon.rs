//! Draws the icons that a theme finds, and stand-ins for those that it lacks.

use std::path::PathBuf;

use tiny_skia::{Pixmap, Transform};

use super::{Color, Fit, Image, TextAlign, TextLayout, TextStyle, blank, fill_rounded_rect};
use crate::desktop::IconFolders;

/// The user's icon theme with those that it inherits from.
#[derive(Debug)]
pub struct IconTheme(IconFolders);

impl IconTheme {
    /// The theme that `LAMINA_ICON_THEME` or GTK's settings name, then Adwaita and hicolor.
    pub fn load() -> Self {
        Self(IconFolders::load())
    }

    /// The best file for drawing `icon`, a name or an absolute path, at `pixels` square.
    pub fn find(&self, icon: &str, pixels: u32) -> Option<PathBuf> {
        self.0.find(icon, pixels)
    }

    /// Draws `icon` at `pixels` square, if it can be found and read.
    pub fn render(&self, icon: &str, pixels: u32) -> Option<Pixmap> {
        Some(Image::open(self.find(icon, pixels)?).ok()?.render(pixels, pixels, Fit::Contain))
    }
}

/// A stand-in icon: the initial of `name` on a tile whose colour follows from the name.
pub fn letter_icon(name: &str, pixels: u32) -> Pixmap {
    const TILES: [u32; 8] = [0x4f7cf0, 0x1f9e8e, 0xd9694a, 0x8d62d9, 0xcf5288, 0x4d9a51, 0xc08a24, 0x3794c4];
    let hash = name.bytes().fold(0usize, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    let mut pixmap = blank(pixels, pixels);
    let side = pixmap.width() as f32;
    let tile = [side * 0.06, side * 0.06, side * 0.88, side * 0.88];
    let color = Color::hex(TILES[hash % TILES.len()]);
    fill_rounded_rect(&mut pixmap.as_mut(), tile, side * 0.22, color, Transform::identity());
    let initial = name.chars().find(|character| character.is_alphanumeric()).unwrap_or('?').to_uppercase().to_string();
    let style = TextStyle::new(side * 0.46, Color::WHITE).bold().align(TextAlign::Center);
    let text = TextLayout::new(&initial, &style, None).aligned_in(side);
    text.draw(&mut pixmap.as_mut(), 0.0, (side - text.height()) / 2.0, 1.0, None);
    pixmap
}
