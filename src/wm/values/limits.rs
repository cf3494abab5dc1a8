//! How much one client may ask of the model. docs/limits.md lists them.

/// Windows in one session.
pub const WINDOWS_PER_SESSION: usize = 16_384;
/// Activities and explicit tokens that one session has made.
pub const TOKENS_PER_SESSION: usize = 16_384;
/// Bytes of a title, an app id or a toast. Longer text is cut.
pub const TEXT_BYTES: usize = 1024;
/// Virtual displays in one session.
pub const VIRTUAL_DISPLAYS_PER_SESSION: usize = 4;
/// Virtual displays in all.
pub const VIRTUAL_DISPLAYS: usize = 16;
/// Virtual displays made in [`VIRTUAL_DISPLAY_PERIOD`], in all. Every client hears of each one's end.
pub const VIRTUAL_DISPLAYS_PER_PERIOD: usize = 32;
/// See [`VIRTUAL_DISPLAYS_PER_PERIOD`].
pub const VIRTUAL_DISPLAY_PERIOD: std::time::Duration = std::time::Duration::from_secs(10);
/// Pixels along a virtual display's side.
pub const VIRTUAL_DISPLAY_SIDE: i32 = 4096;
/// Launches that are waiting for their first window.
pub const PENDING_LAUNCHES: usize = 32;
/// The largest size or offset; anything beyond is clamped.
pub const COORDINATE: i32 = 100_000;

/// The pixels that a window must show to count as something to see.
pub const VISIBLE_AREA: i32 = 64;
/// The opacity that they must have.
pub const VISIBLE_ALPHA: f32 = 0.1;

/// Cuts `text` to [`TEXT_BYTES`], between characters.
pub fn cut(text: &mut String) {
    let end = (0..=TEXT_BYTES.min(text.len())).rfind(|end| text.is_char_boundary(*end));
    text.truncate(end.unwrap_or(0));
}

/// Brings a size or an offset within [`COORDINATE`].
pub fn clamp(value: i32) -> i32 {
    value.clamp(-COORDINATE, COORDINATE)
}
