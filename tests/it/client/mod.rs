//! The client library, in the test's own process, and `lamina window`.

mod activities;
mod drawing;
mod input;
mod text_field;
mod window_command;
mod windows;

use std::cell::RefCell;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Duration;

use lamina::client::{ActivityContext, Color, Extent, Gravity, LayoutParams, View, Window, WindowManager, WindowType};

use crate::fixture::*;

/// A compositor, and a session of the library on it.
struct App {
    lamina: Lamina,
    wm: WindowManager,
}

impl App {
    fn start() -> Self {
        Self::on(Lamina::start())
    }

    fn on(lamina: Lamina) -> Self {
        let wm = WindowManager::connect(UnixStream::connect(lamina.socket()).unwrap()).unwrap();
        Self { lamina, wm }
    }

    /// Runs the library's loop until `condition` holds.
    #[track_caller]
    fn until<O: Outcome>(&self, what: &str, mut condition: impl FnMut() -> O) -> O::Value {
        self.lamina.wait_for(what, || {
            self.wm.dispatch(Some(Duration::ZERO)).unwrap();
            condition()
        })
    }

    /// Delivers everything that the compositor has to say about what has happened so far.
    fn catch_up(&self) {
        for _ in 0..3 {
            self.wm.sync().unwrap();
            self.wm.dispatch(Some(Duration::ZERO)).unwrap();
        }
    }

    /// Runs `lamina msg`, and delivers the events that it caused.
    #[track_caller]
    fn msg(&self, line: &str) {
        self.lamina.msg(line);
        self.catch_up();
    }

    #[track_caller]
    fn until_pixel(&self, x: i32, y: i32, color: u32) -> Screenshot {
        self.until(&format!("{color:06x} at {x},{y}"), || {
            Some(self.lamina.screenshot()).filter(|shot| shot.pixel(x, y) == color)
        })
    }

    /// Shows `view` in an activity that fills the display, and waits until it takes input.
    #[track_caller]
    fn show(&self, view: &View) -> Window {
        let content = view.clone();
        self.wm.start_activity("test", move |activity: &ActivityContext| activity.set_content_view(&content)).unwrap();
        self.until_ready(&self.until("the window", || view.window()))
    }

    #[track_caller]
    fn until_ready(&self, window: &Window) -> Window {
        self.until("the window to show and have focus", || window.is_visible() && window.has_focus());
        self.catch_up();
        window.clone()
    }

    #[track_caller]
    fn tap(&self, view: &View) {
        let (x, y) = middle(view);
        self.msg(&format!("input tap {x} {y}"));
    }
}

/// The middle of `view` on its display.
fn middle(view: &View) -> (i32, i32) {
    let (frame, bounds) = (view.window().unwrap().frame(), view.bounds());
    (frame.x + bounds.x + bounds.width / 2, frame.y + bounds.y + bounds.height / 2)
}

fn block(color: u32) -> View {
    View::column().background(Color::hex(color))
}

/// An overlay in the display's top left corner.
fn overlay(width: i32, height: i32) -> LayoutParams {
    LayoutParams {
        width: Extent::Fixed(width),
        height: Extent::Fixed(height),
        gravity: Gravity::TOP | Gravity::LEFT,
        ..LayoutParams::new(WindowType::APPLICATION_OVERLAY)
    }
}

/// What callbacks have reported, in order.
#[derive(Clone, Default)]
struct Log(Rc<RefCell<Vec<String>>>);

impl Log {
    fn push(&self, entry: impl ToString) {
        self.0.borrow_mut().push(entry.to_string());
    }

    /// A click callback that logs `entry`.
    fn on_click<T: ToString + 'static>(&self, entry: T) -> impl FnMut(&View) + use<T> {
        let log = self.clone();
        move |_| log.push(entry.to_string())
    }

    fn has(&self, entry: &str) -> bool {
        self.0.borrow().iter().any(|logged| logged == entry)
    }

    fn take(&self) -> Vec<String> {
        self.0.take()
    }
}
