//! The command line's choice of back end.

use clap::{Args, ValueEnum};

use crate::wm::Size;

/// What GPUs and scan-out engines commonly stop at.
const MAX_SIDE: i32 = 8192;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum BackendKind {
    /// winit inside another desktop, else drm
    #[default]
    Auto,
    /// The machine's own displays and input devices
    Drm,
    /// A window on a Wayland or X11 desktop
    Winit,
    /// Displays in memory
    Headless,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum RendererKind {
    /// gles where there is a GPU, else software
    #[default]
    Auto,
    /// OpenGL ES
    Gles,
    /// The CPU
    Software,
}

#[derive(Debug, Clone, Default, Args)]
pub struct Options {
    /// Where displays and input come from
    #[arg(long, value_enum, default_value_t)]
    pub backend: BackendKind,
    /// What composes frames
    #[arg(long, value_enum, default_value_t)]
    pub renderer: RendererKind,
    /// The size of a headless display (may be repeated), or of the winit window
    #[arg(long = "output", value_name = "WxH", value_parser = parse_size)]
    pub outputs: Vec<Size>,
}

/// Reads a display's size, such as `1280x800`.
pub fn parse_size(text: &str) -> Result<Size, String> {
    let size =
        text.split_once('x').and_then(|(width, height)| Some(Size::new(width.parse().ok()?, height.parse().ok()?)));
    check_size(size.ok_or("expected WIDTHxHEIGHT, such as 1280x800")?)
}

pub(super) fn check_size(size: Size) -> Result<Size, String> {
    let fits = !size.is_empty() && size.width.max(size.height) <= MAX_SIDE;
    fits.then_some(size).ok_or_else(|| format!("each side of a display must be from 1 to {MAX_SIDE} pixels"))
}
