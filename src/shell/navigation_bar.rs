//! Back, home and recents.

use std::rc::Rc;

use super::context::Context;
use super::glyph::Glyph;
use super::options::Options;
use super::theme;
use crate::client::{Align, Display, Length, View};
use crate::protocol::client::lamina_shell_v1::LaminaShellV1;
use crate::wm::{Extent, Flags, Gravity, LayoutParams, Rotation, WindowType};

const THICKNESS: i32 = 48;
const BUTTON_LENGTH: i32 = 96;
/// On its side, a display lower than this has no height to spare.
const PHONE_SIDE: i32 = 600;

pub fn params() -> LayoutParams {
    LayoutParams {
        height: Extent::Fixed(THICKNESS),
        gravity: Gravity::BOTTOM,
        flags: Flags::NOT_FOCUSABLE,
        title: "Navigation bar".into(),
        ..LayoutParams::new(WindowType::NAVIGATION_BAR)
    }
}

pub fn view(context: &Rc<Context>, display: &str, options: &Options, taskbar: View) -> View {
    let button = |glyph: Glyph, press: fn(&LaminaShellV1)| {
        let (context, display) = (context.clone(), display.to_owned());
        let button = View::row().radius(THICKNESS / 2).center();
        button.child(glyph.view(20, theme::TEXT)).on_click(move |_| press(context.remote_on(&display)))
    };
    // An empty slot keeps home in the middle.
    let recents = if options.no_recents { View::row() } else { button(Glyph::Recents, LaminaShellV1::recents) };
    // Some apps never say that they have a text field.
    let remote = context.remote.clone();
    let home = button(Glyph::Home, LaminaShellV1::home).on_long_click(move |_| remote.toggle_keyboard());
    let buttons = [button(Glyph::Back, LaminaShellV1::back), home, recents];
    View::row().justify(Align::Center).color(theme::TEXT).on_resize(move |bar, size| {
        let (length, across) = (Length::Fixed(BUTTON_LENGTH), Length::FILL);
        let line = match size.width >= size.height {
            true => View::row().children(buttons.iter().map(|button| button.size(length, across))),
            false => {
                View::column().width(across).children(buttons.iter().rev().map(|button| button.size(across, length)))
            }
        };
        match size.width >= size.height {
            // The buttons stay in the middle until the taskbar needs the room.
            true => bar.set_children([&taskbar, &line, &View::row().width(0).grow(1.0)]),
            false => bar.set_children([line.justify(Align::Center)]),
        };
    })
}

/// How much of a bar of this width the buttons leave.
pub fn room_beside_buttons(width: i32) -> i32 {
    width - 3 * BUTTON_LENGTH
}

/// On a phone that has been turned, the bar stays at the phone's foot. Over the shell's own lock screen it keeps its
/// room, so that no app is resized, but is not seen or touched.
pub fn place(bar: &View, turned: Option<Display>, stands_back: bool) {
    let mut params = params();
    if let Some(display) =
        turned.filter(|it| it.size.height < it.size.width.min(PHONE_SIDE) && it.rotation != Rotation::Deg0)
    {
        (params.width, params.height) = (Extent::Fixed(THICKNESS), Extent::Match);
        params.gravity = if display.rotation == Rotation::Deg90 { Gravity::RIGHT } else { Gravity::LEFT };
    }
    if stands_back {
        (params.alpha, params.flags) = (0.0, params.flags | Flags::NOT_TOUCHABLE);
    }
    if let Some(Err(error)) = bar.window().map(|window| window.update(params)) {
        tracing::debug!("the navigation bar stays as it is: {error}");
    }
}
