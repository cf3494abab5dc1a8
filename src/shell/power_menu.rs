//! Suspend, restart and power off.

use std::cell::RefCell;
use std::rc::Rc;

use super::context::Context;
use super::controls::SystemBus;
use super::controls::power::{self, Action};
use super::glyph::Glyph;
use super::theme;
use super::worker::Worker;
use crate::client::{Align, Dialog, View, Window};
use crate::protocol::client::lamina_shell_v1::DeviceState;
use crate::wm::WindowType;

pub struct PowerMenu {
    context: Rc<Context>,
    worker: Worker<SystemBus>,
    window: RefCell<Option<Window>>,
}

impl PowerMenu {
    pub fn new(context: Rc<Context>) -> Rc<Self> {
        Rc::new(Self { worker: Worker::new(&context.wm), context, window: RefCell::default() })
    }

    pub fn open(self: &Rc<Self>) {
        let this = self.clone();
        self.worker.run(power::allowed, move |actions| {
            this.show(match actions[..] {
                [] => Dialog::new("Power")
                    .message("This user may not suspend, restart or power off. That takes logind and polkit."),
                _ => Dialog::new("Power").content(View::row().children(actions.iter().map(|it| this.button(*it)))),
            });
        });
    }

    pub fn close(&self) {
        self.window.take().inspect(Window::remove);
    }

    fn show(&self, dialog: Dialog) {
        self.close();
        if !self.context.is(DeviceState::Dark) {
            let shown = dialog.window_type(WindowType::KEYGUARD_DIALOG).show(&self.context.wm);
            self.window.replace(shown.inspect_err(|error| tracing::warn!("no power menu: {error}")).ok());
        }
    }

    fn button(self: &Rc<Self>, action: Action) -> View {
        let (glyph, label, color) = match action {
            Action::Suspend => (Glyph::Moon, "Suspend", theme::TEXT),
            Action::Reboot => (Glyph::Restart, "Restart", theme::ACCENT),
            Action::PowerOff => (Glyph::Power, "Power off", theme::WARNING),
        };
        let disc =
            View::row().size(64, 64).radius(32).center().background(color).child(glyph.view(28, theme::BACKDROP));
        let button = View::column().grow(1.0).align(Align::Center).gap(8).padding_xy(0, 8).radius(16);
        let this = self.clone();
        button.children([disc, View::text(label).font_size(14.0)]).on_click(move |_| {
            this.close();
            let menu = this.clone();
            let complain = move |cause| menu.show(Dialog::new(format!("{label} failed")).message(cause));
            this.worker.run(move |bus| power::take(bus, action), move |result| result.unwrap_or_else(complain));
        })
    }
}
