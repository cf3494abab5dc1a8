//! Menus and other small windows that hang from a view.

use std::cell::RefCell;
use std::rc::Rc;

use super::dialog::close_on_cancel;
use super::error::{Error, Result};
use super::event::{WindowEvent, WindowInsets};
use super::theme;
use super::view::View;
use super::window::Window;
use crate::wm::{Extent, FitInsets, Flags, Gravity, InsetTypes, LayoutParams, Rect, Size, WindowType};

/// The distance between a popup and its anchor.
const GAP: i32 = 4;

/// Shows sub-windows next to a view. Back, Escape and a touch outside close them, and so do
/// [`Window::remove`] and a change in the parent's width, as on rotation.
pub enum Popup {}

impl Popup {
    /// Shows `content` below `anchor`, or above it if there is more room there.
    pub fn show(anchor: &View, content: &View) -> Result<Window> {
        let host = anchor.window().ok_or(Error::NotAdded)?;
        let manager = host.window_manager();
        let parent = manager.session.windows.find(|window| Some(window.handle()) == manager.scope.parent);
        let parent = parent.unwrap_or_else(|| host.clone());

        // An app's popup stays inside the app; that of a bar or a dialog may use the whole display.
        let inside = parent.frame().inset(parent.insets().of(InsetTypes::all()));
        let display = manager.display().filter(|_| parent.params().window_type != WindowType::BASE_APPLICATION);
        let room = display.map_or(inside, |display| Rect::from_size(display.size).union(inside));
        let size = content.measure((Extent::Wrap, Extent::Wrap), room.size(), &WindowInsets::default());
        let frame = place(anchor.bounds().translated(host.frame().x, host.frame().y), size, room);

        let window_type =
            if parent == host { WindowType::APPLICATION_PANEL } else { WindowType::APPLICATION_SUB_PANEL };
        let params = LayoutParams {
            width: Extent::Fixed(frame.width),
            height: Extent::Fixed(frame.height),
            gravity: Gravity::TOP | Gravity::LEFT,
            x: frame.x.saturating_sub(parent.frame().x),
            y: frame.y.saturating_sub(parent.frame().y),
            flags: Flags::LAYOUT_NO_LIMITS,
            fit_insets: Some(FitInsets::of(InsetTypes::empty())),
            ..LayoutParams::new(window_type)
        };
        let popup = manager.add_view(content, params)?;
        popup.mark_anchored();
        close_on_cancel(&popup, None);
        popup.on_event(|popup, event| {
            if *event == WindowEvent::Visibility(false) {
                popup.remove();
            }
        });
        Ok(popup)
    }

    /// Shows a menu of `labels`. Choosing one closes it and calls `on_choice` with its index.
    pub fn menu<S: Into<String>>(
        anchor: &View,
        labels: impl IntoIterator<Item = S>,
        on_choice: impl FnMut(usize) + 'static,
    ) -> Result<Window> {
        let on_choice = Rc::new(RefCell::new(on_choice));
        let items = labels.into_iter().enumerate().map(|(index, label)| {
            let on_choice = on_choice.clone();
            View::text(label).max_lines(1).padding_xy(16, 10).min_height(44).radius(9).on_click(move |item| {
                item.window().inspect(Window::remove);
                on_choice.borrow_mut()(index);
            })
        });
        let menu = View::list().name("menu").min_width(180).padding(6).radius(14).children(items);
        Self::show(anchor, &menu.background(theme::SURFACE).border(1, theme::TEXT.with_alpha(30)))
    }
}

/// Where a popup of `size` goes, for an anchor and within `room`, all in the display's coordinates.
fn place(anchor: Rect, size: Size, room: Rect) -> Rect {
    let (below, above) = (room.bottom() - anchor.bottom() - GAP, anchor.y - room.y - GAP);
    let y = if size.height <= below || below >= above { anchor.bottom() + GAP } else { anchor.y - GAP - size.height };
    let x = if anchor.x + size.width <= room.right() { anchor.x } else { anchor.right() - size.width };
    let x = x.min(room.right() - size.width).max(room.x);
    Rect::new(x, y.min(room.bottom() - size.height).max(room.y), size.width, size.height)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_popup_drops_flips_and_stays_in_the_room() {
        let (room, size) = (Rect::new(0, 20, 400, 600), Size::new(200, 100));
        assert_eq!(place(Rect::new(10, 50, 80, 40), size, room), Rect::new(10, 94, 200, 100));
        assert_eq!(place(Rect::new(350, 560, 40, 40), size, room), Rect::new(190, 456, 200, 100));
        assert_eq!(place(Rect::new(0, 300, 40, 40), Size::new(400, 600), room), room);
    }
}
