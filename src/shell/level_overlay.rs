//! The slider that shows for a moment when a key changes the volume or the brightness.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use super::context::Context;
use super::controls::{Level, Turn};
use super::{slider, status_bar, theme};
use crate::client::{Timer, View};
use crate::protocol::client::lamina_shell_v1::DeviceState;
use crate::wm::{Extent, Flags, Gravity, LayoutParams, WindowType};

const STAY: Duration = Duration::from_secs(2);
const WIDTH: i32 = 280;

pub struct LevelOverlay {
    context: Rc<Context>,
    root: View,
    timer: RefCell<Option<Timer>>,
    is_needless: Box<dyn Fn() -> bool>,
}

impl LevelOverlay {
    /// `is_needless` while the same sliders show elsewhere.
    pub fn new(
        context: Rc<Context>,
        volume: &Rc<Level>,
        brightness: &Rc<Level>,
        is_needless: impl Fn() -> bool + 'static,
    ) -> Rc<Self> {
        let root = View::column().width(WIDTH).padding(8).radius(32).background(theme::SURFACE);
        let overlay = Rc::new(Self { context, root, timer: RefCell::default(), is_needless: Box::new(is_needless) });
        for (level, slider) in [(volume, slider::for_volume(volume)), (brightness, slider::for_brightness(brightness))]
        {
            let this = overlay.clone();
            level.listen(move |reading, turn| match turn {
                Turn::Steps(_) | Turn::ToggleMute if reading.is_some() => this.show(&slider),
                Turn::To(_) if slider.window().is_some() => this.show(&slider),
                _ => {}
            });
        }
        overlay
    }

    fn show(self: &Rc<Self>, slider: &View) {
        if self.context.is(DeviceState::Dark) || (self.is_needless)() {
            return;
        }
        self.root.set_children([slider]);
        let params = LayoutParams {
            width: Extent::Wrap,
            height: Extent::Wrap,
            gravity: Gravity::TOP | Gravity::CENTER_HORIZONTAL,
            y: status_bar::HEIGHT,
            flags: Flags::NOT_FOCUSABLE,
            title: "Level".into(),
            ..LayoutParams::new(WindowType::VOLUME_OVERLAY)
        };
        if self.root.window().is_none()
            && let Err(error) = self.context.wm.add_view(&self.root, params)
        {
            return tracing::warn!("no volume overlay: {error}");
        }
        let this = self.clone();
        self.timer.replace(Some(self.context.wm.post_delayed(STAY, move || this.hide()))).inspect(Timer::cancel);
    }

    pub fn hide(&self) {
        self.root.window().inspect(|window| window.remove());
    }
}
