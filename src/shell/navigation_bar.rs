//! Back, home and recents.

use std::rc::Rc;

use super::context::Context;
use super::glyph::Glyph;
use super::options::Options;
use super::theme;
use crate::client::{Align, Length, View};
use crate::protocol::client::lamina_shell_v1::LaminaShellV1;
use crate::wm::{Extent, Flags, Gravity, LayoutParams, WindowType};

const HEIGHT: i32 = 48;
const BUTTON_WIDTH: i32 = 96;

pub fn params() -> LayoutParams {
    LayoutParams {
        height: Extent::Fixed(HEIGHT),
        gravity: Gravity::BOTTOM,
        flags: Flags::NOT_FOCUSABLE,
        title: "Navigation bar".into(),
        ..LayoutParams::new(WindowType::NAVIGATION_BAR)
    }
}

pub fn view(context: &Rc<Context>, display: &str, options: &Options) -> View {
    let button = |glyph: Glyph, press: fn(&LaminaShellV1)| {
        let (context, display) = (context.clone(), display.to_owned());
        let button = View::row().width(BUTTON_WIDTH).height(Length::FILL).radius(HEIGHT / 2).center();
        button.child(glyph.view(20, theme::TEXT)).on_click(move |_| press(context.remote_on(&display)))
    };
    // An empty slot keeps home in the middle.
    let recents = match options.no_recents {
        true => View::row().width(BUTTON_WIDTH),
        false => button(Glyph::Recents, LaminaShellV1::recents),
    };
    // Some apps never say that they have a text field.
    let remote = context.remote.clone();
    let home = button(Glyph::Home, LaminaShellV1::home).on_long_click(move |_| remote.toggle_keyboard());
    let buttons = [button(Glyph::Back, LaminaShellV1::back), home, recents];
    View::row().justify(Align::Center).color(theme::TEXT).children(&buttons)
}

/// Over the shell's own lock screen it keeps its room, so that no app is resized, but is not seen or touched.
pub fn stand_back(bar: &View, stands_back: bool) {
    let Some(window) = bar.window() else { return };
    let (alpha, flags) = if stands_back { (0.0, Flags::NOT_TOUCHABLE) } else { (1.0, Flags::empty()) };
    if let Err(error) = window.update(LayoutParams { alpha, flags: params().flags | flags, ..params() }) {
        tracing::debug!("the navigation bar stays as it is: {error}");
    }
}
