//! `lamina::paint` as it was released.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Range;
use std::path::PathBuf;
use std::str::FromStr;

use lamina::paint::desktop::{Catalog, Entry};
use lamina::paint::{
    Caret, Color, Fit, IconTheme, Image, ImageError, ParseColorError, TextAlign, TextLayout, TextStyle,
};
use lamina::wm::{Rect, Size};
use png::DecodingError;
use tiny_skia::{Paint, Pixmap, PixmapMut, Transform};

// Other names for the same types.
const _: fn(lamina::paint::tiny_skia::Pixmap) -> tiny_skia::Pixmap = |same| same;

structs! {
    closed Color { r: u8, g: u8, b: u8, a: u8 }
    closed Caret { x: f32, y: f32, height: f32 }
    closed TextStyle { size: f32, color: Color, bold: bool, align: TextAlign, max_lines: Option<usize> }
    closed Entry { id: String, name: String, generic_name: Option<String>, keywords: Vec<String>, icon: Option<String>,
        exec: Vec<String>, terminal: bool, directory: Option<String>, startup_class: Option<String>, listed: bool }
}

enums! {
    closed Fit { Contain, Cover }
    closed ImageError { Read(a: std::io::Error), Png(a: DecodingError), Format, TooLarge }
    closed TextAlign { Start, Center, End, Left }
}

traits! {
    tiny_skia::Color => [From<Color>];
    Color =>
        [Clone + Copy + Debug + Default + std::fmt::Display + Eq + FromStr<Err = ParseColorError> + Hash + PartialEq +
        Send + Sync];
    ParseColorError => [Clone + Debug + std::fmt::Display + Eq + std::error::Error + PartialEq + Send + Sync];
    IconTheme => [Debug + Send + Sync];
    Fit, TextAlign => [Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync];
    Image => [Clone + Debug + From<Pixmap> + Send + Sync];
    ImageError =>
        [Debug + std::fmt::Display + std::error::Error + From<DecodingError> + From<std::io::Error> + Send + Sync];
    Caret => [Clone + Copy + Debug + PartialEq + Send + Sync];
    TextLayout => [Clone + Debug + Send + Sync];
    TextStyle => [Clone + Copy + Debug + Default + PartialEq + Send + Sync];
    Entry => [Clone + Debug + Eq + PartialEq + Send + Sync];
    Catalog => [Clone + Debug + Default + Eq + PartialEq + Send + Sync];
}

const _: Color = lamina::paint::chrome::SPLASH_BACKGROUND;
const _: Size = lamina::paint::chrome::SPLASH_SIZE;
const _: i32 = lamina::paint::chrome::TITLE_BAR_HEIGHT;

constants! {
    Color: Color = TRANSPARENT, BLACK, WHITE;
}

functions! { lamina::paint => {
    fn letter_icon(name: &str, pixels: u32) -> Pixmap;
    fn fill_rounded_rect(target: &mut PixmapMut<'_>, rect: [f32; 4], radius: f32, color: Color, transform: Transform);
    fn rounded_rect(at: [f32; 4], radius: f32) -> Option<tiny_skia::Path>;
    fn stroke_lines(target: &mut PixmapMut<'_>, lines: &[&[(f32, f32)]], width: f32, color: Color,
        transform: Transform);
    fn stroke_rounded_rect(target: &mut PixmapMut<'_>, rect: [f32; 4], radius: f32, width: f32, color: Color,
        transform: Transform);
}}

functions! { lamina::paint::chrome => {
    fn splash(name: &str, icon: Option<&str>, scale: f64) -> Pixmap;
    fn title_bar(title: &str, logical_width: i32, focused: bool, scale: f64) -> Pixmap;
    fn toast(text: &str, max_logical_width: i32, scale: f64) -> Pixmap;
    fn divider(logical_size: Size, scale: f64) -> Pixmap;
}}

functions! { lamina::paint::desktop => {
    fn folders() -> Vec<PathBuf>;
}}

methods! { Color => {
    const fn rgb(r: u8, g: u8, b: u8) -> This;
    const fn rgba(r: u8, g: u8, b: u8, a: u8) -> This;
    const fn hex(rgb: u32) -> This;
    const fn with_alpha(this: This, a: u8) -> This;
    const fn is_opaque(this: This) -> bool;
    fn mix(this: This, other: This, amount: f32) -> This;
    fn paint(this: This) -> Paint<'static>;
}}

methods! { IconTheme, Catalog => {
    fn load() -> This;
}}

methods! { IconTheme => {
    fn find(this: &This, icon: &str, pixels: u32) -> Option<PathBuf>;
    fn render(this: &This, icon: &str, pixels: u32) -> Option<Pixmap>;
}}

methods! { Image => {
    fn open(path: impl AsRef<std::path::Path>) -> Result<This, ImageError>;
    fn decode(data: &[u8]) -> Result<This, ImageError>;
    fn size(this: &This) -> (f32, f32);
    fn render(this: &This, width: u32, height: u32, fit: Fit) -> Pixmap;
}}

methods! { TextLayout => {
    fn new(text: &str, style: &TextStyle, max_width: Option<f32>) -> This;
    fn aligned_in(this: This, width: f32) -> This;
    fn set_color(this: &mut This, color: Color);
    fn width(this: &This) -> f32;
    fn height(this: &This) -> f32;
    fn caret(this: &This, index: usize) -> Caret;
    fn hit(this: &This, x: f32, y: f32) -> usize;
    fn selection(this: &This, range: Range<usize>) -> Vec<[f32; 4]>;
    fn draw(this: &This, target: &mut PixmapMut<'_>, x: f32, y: f32, scale: f32, clip: Option<Rect>);
}}

methods! { TextStyle => {
    const fn new(size: f32, color: Color) -> This;
    const fn bold(this: This) -> This;
    const fn align(this: This, align: TextAlign) -> This;
    const fn max_lines(this: This, lines: usize) -> This;
    fn line_height(this: &This) -> f32;
}}

methods! { Entry => {
    fn command(this: &This) -> Option<Vec<String>>;
}}

methods! { Catalog => {
    fn read(folders: &[PathBuf], locale: &str, desktops: &str) -> This;
    fn listed(this: &This) -> impl Iterator<Item = &Entry>;
    fn find_by_app_id['s](this: &'s This, app_id: &str) -> Option<&'s Entry>;
    fn find_by_program['s](this: &'s This, program: &str) -> Option<&'s Entry>;
}}
