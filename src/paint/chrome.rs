//! The compositor's own artwork. Each function takes logical sizes and returns a pixmap with
//! `scale` pixels to a logical one.

use tiny_skia::{Pixmap, PixmapPaint, Transform};

use super::{
    Color, IconTheme, TextAlign, TextLayout, TextStyle, blank, fill_rounded_rect, letter_icon, stroke_lines,
    stroke_rounded_rect,
};
use crate::wm::Size;

/// What fills a starting window around its [`splash`].
pub const SPLASH_BACKGROUND: Color = Color::hex(0x171a22);
/// The logical size of a [`splash`].
pub const SPLASH_SIZE: Size = Size::new(240, 160);
/// The logical height of a [`title_bar`], and the side of each of its buttons.
pub const TITLE_BAR_HEIGHT: i32 = 32;

/// The button of a [`close_bar`].
pub const CLOSE_BUTTON: Color = Color::hex(0xb3363b);

const TEXT: Color = Color::hex(0xf1f3f9);
const MUTED_TEXT: Color = Color::hex(0x99a1b5);

/// A pixmap for a logical size, with the scale brought into range and its transform.
fn canvas(width: f32, height: f32, scale: f64) -> (Pixmap, f32, Transform) {
    let scale = if scale >= 0.1 { scale.min(16.0) as f32 } else { 1.0 };
    let pixmap = blank((width * scale).round() as u32, (height * scale).round() as u32);
    (pixmap, scale, Transform::from_scale(scale, scale))
}

/// An app's icon above its name, on nothing, to be centred on [`SPLASH_BACKGROUND`]. `icon` is an icon
/// name or an absolute path.
pub fn splash(name: &str, icon: Option<&str>, scale: f64) -> Pixmap {
    const ICON: f32 = 96.0;
    let width = SPLASH_SIZE.width as f32;
    let (mut pixmap, scale, _) = canvas(width, SPLASH_SIZE.height as f32, scale);
    let pixels = (ICON * scale).round() as u32;
    let icon = icon.and_then(|icon| IconTheme::load().render(icon, pixels));
    let icon = icon.unwrap_or_else(|| letter_icon(name, pixels));
    let (x, y) = ((width - ICON) / 2.0 * scale, 8.0 * scale);
    pixmap.draw_pixmap(x as i32, y as i32, icon.as_ref(), &PixmapPaint::default(), Transform::identity(), None);
    let style = TextStyle::new(18.0, TEXT).bold().align(TextAlign::Center).max_lines(1);
    let label = TextLayout::new(name, &style, Some(width)).aligned_in(width);
    label.draw(&mut pixmap.as_mut(), 0.0, (ICON + 28.0) * scale, scale, None);
    pixmap
}

/// An opaque title bar. Its right end has three square buttons: minimise, maximise and close.
pub fn title_bar(title: &str, logical_width: i32, focused: bool, scale: f64) -> Pixmap {
    const MARGIN: f32 = 12.0;
    let (width, side) = (logical_width as f32, TITLE_BAR_HEIGHT as f32);
    let (mut pixmap, scale, transform) = canvas(width, side, scale);
    let (background, ink) = if focused { (0x323949, TEXT) } else { (0x20242e, MUTED_TEXT) };
    pixmap.fill(Color::hex(background).into());
    let target = &mut pixmap.as_mut();

    let room = width - 3.0 * side - MARGIN;
    if room > side {
        let label = TextLayout::new(title, &TextStyle::new(13.0, ink).bold().max_lines(1), Some(room));
        label.draw(target, MARGIN * scale, (side - label.height()) / 2.0 * scale, scale, None);
    }
    let button = |from_right: f32| transform.pre_translate(width - from_right * side, 0.0);
    stroke_lines(target, &[&[(11.0, 20.5), (21.0, 20.5)]], 1.3, ink, button(3.0));
    stroke_rounded_rect(target, [11.5, 11.5, 9.0, 9.0], 1.5, 1.3, ink, button(2.0));
    stroke_lines(target, &[&[(11.5, 11.5), (20.5, 20.5)], &[(20.5, 11.5), (11.5, 20.5)]], 1.3, ink, button(1.0));
    pixmap
}

/// A kiosk's opaque bar, `logical_size.height` high, with a title and a square close button at its right end.
pub fn close_bar(title: &str, logical_size: Size, scale: f64) -> Pixmap {
    const MARGIN: f32 = 16.0;
    const ARM: f32 = 8.0;
    let (width, side) = (logical_size.width as f32, logical_size.height as f32);
    let (mut pixmap, scale, transform) = canvas(width, side, scale);
    pixmap.fill(Color::hex(0x323949).into());
    let target = &mut pixmap.as_mut();
    let room = width - side - 2.0 * MARGIN;
    if room > side {
        let label = TextLayout::new(title, &TextStyle::new(16.0, TEXT).bold().max_lines(1), Some(room));
        label.draw(target, MARGIN * scale, (side - label.height()) / 2.0 * scale, scale, None);
    }
    fill_rounded_rect(target, [width - side, 0.0, side, side], 0.0, CLOSE_BUTTON, transform);
    let middle = transform.pre_translate(width - side / 2.0, side / 2.0);
    stroke_lines(target, &[&[(-ARM, -ARM), (ARM, ARM)], &[(ARM, -ARM), (-ARM, ARM)]], 2.5, TEXT, middle);
    pixmap
}

/// A heading, which is the first line of `text`, above the rest, to be centred on [`SPLASH_BACKGROUND`].
pub fn notice(text: &str, max_logical_width: i32, scale: f64) -> Pixmap {
    const GAP: f32 = 12.0;
    let width = max_logical_width.clamp(1, 720) as f32;
    let (heading, detail) = text.split_once('\n').unwrap_or((text, ""));
    let lines = |text, style: TextStyle| {
        TextLayout::new(text, &style.align(TextAlign::Center).max_lines(4), Some(width)).aligned_in(width)
    };
    let (heading, detail) =
        (lines(heading, TextStyle::new(26.0, TEXT).bold()), lines(detail, TextStyle::new(17.0, MUTED_TEXT)));
    let (mut pixmap, scale, _) = canvas(width, heading.height() + GAP + detail.height(), scale);
    heading.draw(&mut pixmap.as_mut(), 0.0, 0.0, scale, None);
    detail.draw(&mut pixmap.as_mut(), 0.0, (heading.height() + GAP) * scale, scale, None);
    pixmap
}

/// A text toast of at most four lines, as wide as its text needs. Its corners are transparent.
pub fn toast(text: &str, max_logical_width: i32, scale: f64) -> Pixmap {
    const PADDING: (f32, f32) = (20.0, 12.0);
    let room = (max_logical_width.min(560) as f32 - 2.0 * PADDING.0).max(1.0);
    let label = TextLayout::new(text, &TextStyle::new(15.0, TEXT).max_lines(4), Some(room));
    let (width, height) = (label.width().min(room) + 2.0 * PADDING.0, label.height() + 2.0 * PADDING.1);
    let (mut pixmap, scale, transform) = canvas(width, height, scale);
    let target = &mut pixmap.as_mut();
    fill_rounded_rect(target, [0.0, 0.0, width, height], 22.0, Color::hex(0x323949), transform);
    label.draw(target, PADDING.0 * scale, PADDING.1 * scale, scale, None);
    pixmap
}

/// The opaque bar between the halves of a split screen, with a grip in its middle.
pub fn divider(logical_size: Size, scale: f64) -> Pixmap {
    let (width, height) = (logical_size.width as f32, logical_size.height as f32);
    let (mut pixmap, _, transform) = canvas(width, height, scale);
    pixmap.fill(Color::hex(0x0c0e13).into());
    let (grip_width, grip_height) = if width > height { (48.0, 4.0) } else { (4.0, 48.0) };
    let grip = [(width - grip_width) / 2.0, (height - grip_height) / 2.0, grip_width, grip_height];
    fill_rounded_rect(&mut pixmap.as_mut(), grip, 2.0, MUTED_TEXT, transform);
    pixmap
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size(pixmap: &Pixmap) -> (u32, u32) {
        (pixmap.width(), pixmap.height())
    }

    #[test]
    fn artwork_follows_the_scale() {
        assert_eq!(size(&splash("Maps", Some("no-such-icon"), 2.0)), (480, 320));
        assert_eq!(size(&title_bar("Maps", 300, true, 1.5)), (450, 48));
        assert_eq!(size(&divider(Size::new(8, 100), 2.0)), (16, 200));
        assert!(toast(&"word ".repeat(10_000), 300, 2.0).width() <= 600);
    }

    #[test]
    fn senseless_sizes_still_give_a_pixmap() {
        for (width, scale) in [(i32::MIN, 1.0), (0, f64::NAN), (i32::MAX, 1.0), (3, -1.0)] {
            assert!(title_bar("a\u{2029}א", width, false, scale).width() >= 1);
            assert!(toast("a\u{2029}א", width, scale).width() >= 1);
            assert!(close_bar("a", Size::new(width, 48), scale).width() >= 1);
            assert!(notice("a\n\u{2029}א", width, scale).width() >= 1);
            assert!(divider(Size::new(width, 8), scale).width() >= 1);
        }
    }
}
