//! The shade's switches and sliders. One whose service is missing is not shown.

use std::cell::Cell;
use std::rc::Rc;

use super::context::Context;
use super::controls::{Level, SystemBus, Turn, wifi};
use super::device::Network;
use super::glyph::Glyph;
use super::notifications::Notifications;
use super::worker::Worker;
use super::{slider, theme};
use crate::client::{Align, ToastLength, View};
use crate::protocol::client::lamina_shell_v1::DeviceState;

struct Tile {
    view: View,
    glyph: Glyph,
    label: &'static str,
    is_on: Cell<Option<bool>>,
}

impl Tile {
    fn new(glyph: Glyph, label: &'static str) -> Self {
        let view = View::column().grow(1.0).width(0).height(68).radius(22).center().gap(4).visible(false);
        Self { view, glyph, label, is_on: Cell::new(None) }
    }

    fn show(&self, is_on: Option<bool>) {
        if self.is_on.replace(is_on) == is_on {
            return;
        }
        let (fill, ink) =
            if is_on == Some(true) { (theme::ACCENT, theme::ON_ACCENT) } else { (theme::RAISED, theme::TEXT) };
        let label = View::text(self.label).font_size(12.0).max_lines(1).text_align(Align::Center);
        self.view.visible(is_on.is_some()).background(fill).color(ink).set_children([self.glyph.view(22, ink), label]);
    }

    fn is_on(&self) -> bool {
        self.is_on.get() == Some(true)
    }
}

pub struct QuickSettings {
    pub root: View,
    context: Rc<Context>,
    notifications: Option<Rc<Notifications>>,
    levels: [Rc<Level>; 2],
    worker: Worker<SystemBus>,
    tiles: View,
    wifi: Tile,
    rotation: Tile,
    quiet: Tile,
}

impl QuickSettings {
    pub fn new(
        context: Rc<Context>,
        notifications: Option<Rc<Notifications>>,
        volume: &Rc<Level>,
        brightness: &Rc<Level>,
    ) -> Rc<Self> {
        let wifi = Tile::new(Glyph::Network(Network::Wireless), "Wi-Fi");
        let (rotation, quiet) = (Tile::new(Glyph::Rotate, "Auto-rotate"), Tile::new(Glyph::Quiet, "Do not disturb"));
        let tiles = View::row().gap(8).children([&wifi.view, &rotation.view, &quiet.view]);
        let root = View::column().gap(10).shrink(0.0);
        root.children([&tiles, &slider::for_brightness(brightness), &slider::for_volume(volume)]);
        let (levels, worker) = ([volume.clone(), brightness.clone()], Worker::new(&context.wm));
        let settings = Rc::new(Self { root, context, notifications, levels, worker, tiles, wifi, rotation, quiet });

        let this = settings.clone();
        settings.wifi.view.on_click(move |_| this.switch_wifi());
        let this = settings.clone();
        settings.rotation.view.on_click(move |_| this.context.remote.set_rotation_lock(this.rotation.is_on().into()));
        let this = settings.clone();
        settings
            .quiet
            .view
            .on_click(move |_| this.notifications.iter().for_each(|it| it.set_quiet(!this.quiet.is_on())));
        settings
    }

    /// Asks the services. Nothing is watched while the shade is closed.
    pub fn read(self: &Rc<Self>) {
        self.levels.iter().for_each(|level| level.turn(Turn::Read));
        self.read_wifi();
        self.update();
    }

    /// Shows what the shell knows by itself.
    pub fn update(&self) {
        let can_rotate = self.context.is(DeviceState::CanAutoRotate);
        self.rotation.show(can_rotate.then(|| !self.context.is(DeviceState::RotationLocked)));
        self.quiet.show(self.notifications.as_ref().filter(|it| it.is_serving()).map(|it| it.is_quiet()));
        self.tiles.visible([&self.wifi, &self.rotation, &self.quiet].iter().any(|tile| tile.is_on.get().is_some()));
    }

    fn read_wifi(self: &Rc<Self>) {
        let this = self.clone();
        self.worker.run(wifi::is_on, move |is_on| {
            this.wifi.show(is_on);
            this.update();
        });
    }

    fn switch_wifi(self: &Rc<Self>) {
        let (this, is_on) = (self.clone(), !self.wifi.is_on());
        self.wifi.show(Some(is_on));
        self.worker.run(
            move |bus| wifi::switch(bus, is_on),
            move |result| {
                if let Err(cause) = result {
                    this.context.wm.show_toast(&format!("Cannot switch Wi-Fi: {cause}"), ToastLength::Long);
                    this.read_wifi();
                }
            },
        );
    }
}
