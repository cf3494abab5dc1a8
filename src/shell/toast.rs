//! Text toasts. The compositor queues and times them; the shell only draws.

use super::theme;
use crate::client::{View, WindowManager};
use crate::wm::{Extent, Flags, Gravity, Handle, LayoutParams, WindowType};

pub fn show(wm: &WindowManager, token: &str, text: &str) {
    let label = View::text(text).font_size(15.0).color(theme::TEXT).max_lines(4);
    let pill = View::column().padding_xy(20, 12).radius(22).max_width(560).background(theme::RAISED).child(&label);
    let params = LayoutParams {
        width: Extent::Wrap,
        height: Extent::Wrap,
        gravity: Gravity::BOTTOM | Gravity::CENTER_HORIZONTAL,
        y: 32,
        flags: Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE,
        title: "Toast".into(),
        ..LayoutParams::new(WindowType::TOAST)
    };
    let root = View::column().padding_xy(16, 0).child(&pill);
    if let Err(error) = wm.with_token(Handle::parse(token)).add_view(&root, params) {
        tracing::debug!("a toast ran out before it was shown: {error}");
    }
}
