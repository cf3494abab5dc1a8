//! A question in a window of its own.

use std::cell::Cell;
use std::rc::Rc;

use smithay_client_toolkit::seat::keyboard::Keysym;

use super::error::Result;
use super::event::WindowEvent;
use super::manager::WindowManager;
use super::theme;
use super::view::{Align, View};
use super::window::Window;
use crate::paint::Color;
use crate::wm::{Extent, Flags, Insets, LayoutParams, WindowType};

const MAX_WIDTH: i32 = 400;
const SCREEN_MARGIN: i32 = 24;

type Action = Box<dyn FnOnce()>;

/// A title, a message, any content and a row of buttons, centred over a dimmed background.
///
/// ```no_run
/// # use lamina::client::{ActivityContext, Dialog, Result};
/// # fn ask(activity: &ActivityContext) -> Result<()> {
/// let closing = activity.clone();
/// Dialog::new("Discard the draft?")
///     .button("Keep", || {})
///     .button("Discard", move || closing.finish())
///     .show(activity.window_manager())?;
/// # Ok(())
/// # }
/// ```
#[must_use = "a dialog does nothing until it is shown"]
pub struct Dialog {
    title: String,
    body: Vec<View>,
    buttons: Vec<(String, Action)>,
    window_type: WindowType,
    cancelable: bool,
    on_cancel: Option<Action>,
}

impl Dialog {
    /// A dialog with only a title.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            body: Vec::new(),
            buttons: Vec::new(),
            window_type: WindowType::APPLICATION,
            cancelable: true,
            on_cancel: None,
        }
    }

    /// Adds a paragraph below the title.
    pub fn message(self, message: impl Into<String>) -> Self {
        self.content(View::text(message).font_size(15.0).color(theme::MUTED_TEXT))
    }

    /// Adds a view below the title.
    pub fn content(mut self, view: impl AsRef<View>) -> Self {
        self.body.push(view.as_ref().clone());
        self
    }

    /// Adds a button that closes the dialog and calls `action`. The last one stands out.
    pub fn button(mut self, label: impl Into<String>, action: impl FnOnce() + 'static) -> Self {
        self.buttons.push((label.into(), Box::new(action)));
        self
    }

    /// Makes it a system window, which needs no activity. The default is `application`.
    pub fn window_type(self, window_type: WindowType) -> Self {
        Self { window_type, ..self }
    }

    /// Says whether back, Escape and a touch outside close it, as they do by default.
    pub fn cancelable(self, cancelable: bool) -> Self {
        Self { cancelable, ..self }
    }

    /// Calls `action` if back, Escape or a touch outside closes it.
    pub fn on_cancel(self, action: impl FnOnce() + 'static) -> Self {
        Self { on_cancel: Some(Box::new(action)), ..self }
    }

    /// Shows the dialog. [`Window::remove`] dismisses it.
    ///
    /// # Errors
    ///
    /// An `application` dialog is refused with `bad-app-token` unless `manager` is an activity's.
    pub fn show(self, manager: &WindowManager) -> Result<Window> {
        let count = self.buttons.len();
        let buttons = self.buttons.into_iter().enumerate().map(|(index, (label, action))| {
            let mut action = Some(action);
            let button = View::button(label, move |button| {
                button.window().inspect(Window::remove);
                if let Some(action) = action.take() {
                    action();
                }
            });
            if index + 1 == count { button } else { button.background(Color::TRANSPARENT).color(theme::ACCENT) }
        });
        let buttons = View::row().wrap(true).gap(8).justify(Align::End).children(buttons).visible(count > 0);
        let card = View::column()
            .name("dialog")
            .width(MAX_WIDTH)
            .padding(24)
            .gap(14)
            .radius(26)
            .background(theme::SURFACE)
            .child(View::text(&self.title).font_size(20.0).bold(true).max_lines(3))
            .child(View::list().gap(14).children(&self.body).visible(!self.body.is_empty()))
            .child(buttons.margin_each(Insets { top: 6, ..Insets::NONE }));
        // On a narrow screen the card gives way, and this padding keeps it off the edges.
        let root = View::row().padding_xy(SCREEN_MARGIN, 0).child(card.shrink(1.0));

        let params = LayoutParams {
            width: Extent::Wrap,
            height: Extent::Wrap,
            flags: Flags::DIM_BEHIND,
            dim_amount: 0.55,
            title: self.title,
            ..LayoutParams::new(self.window_type)
        };
        let window = manager.add_view(&root, params)?;
        if self.cancelable {
            close_on_cancel(&window, self.on_cancel);
        } else {
            window.on_back(|_| true);
        }
        Ok(window)
    }
}

/// Makes back, Escape and a touch outside remove `window`.
pub(super) fn close_on_cancel(window: &Window, on_cancel: Option<Action>) {
    let on_cancel = Cell::new(on_cancel);
    let cancel = Rc::new(move |window: &Window| {
        window.remove();
        if let Some(action) = on_cancel.take() {
            action();
        }
    });
    let on_back = cancel.clone();
    window.on_back(move |window| {
        on_back(window);
        true
    });
    window.on_event(move |window, event| match event {
        WindowEvent::OutsideTouch(_) => cancel(window),
        WindowEvent::Key(key) if key.pressed && key.keysym == Keysym::Escape => cancel(window),
        _ => {}
    });
}
