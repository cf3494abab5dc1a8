//! The parts that are not tied to one display: the lock screen, notifications, the shade, the levels, the power menu
//! and the search.

use std::cell::OnceCell;
use std::rc::Rc;

use super::context::Context;
use super::controls::{Level, Turn};
use super::device::Device;
use super::finder::Finder;
use super::level_overlay::LevelOverlay;
use super::lock::LockScreen;
use super::notifications::Notifications;
use super::options::Options;
use super::power_menu::PowerMenu;
use super::quick_settings::QuickSettings;
use super::screen::Screen;
use super::shade::Shade;
use super::{navigation_bar, theme};
use crate::protocol::client::lamina_shell_v1::{DeviceState, SystemKey};

pub struct SystemUi {
    context: Rc<Context>,
    volume: Rc<Level>,
    brightness: Rc<Level>,
    pub notifications: Option<Rc<Notifications>>,
    lock_screen: Rc<OnceCell<Rc<LockScreen>>>,
    new_lock_screen: Box<dyn Fn() -> Rc<LockScreen>>,
    shade: Option<Rc<Shade>>,
    overlay: Option<Rc<LevelOverlay>>,
    power_menu: Option<Rc<PowerMenu>>,
    finder: Option<Rc<Finder>>,
}

impl SystemUi {
    /// `on_change` is called whenever the bars may have to follow.
    pub fn new(context: Rc<Context>, options: &Options, on_change: impl Fn() + Clone + 'static) -> Self {
        let (volume, brightness) = (Level::volume(&context.wm), Level::brightness(&context.wm));
        let notifications = options.notifications.then(|| Notifications::start(context.clone()));
        let new_lock_screen = {
            let (context, rules, on_change) = (context.clone(), options.pam_file.clone(), on_change.clone());
            Box::new(move || LockScreen::start(context.clone(), rules.clone(), on_change.clone()))
        };
        let lock_screen =
            Rc::new(options.lock_screen.then(&new_lock_screen).map_or_else(OnceCell::new, OnceCell::from));
        if options.lock_screen || options.spare_lock_screen {
            context.remote.handle_lock();
        }
        if let Some(all) = &notifications {
            let (counted, lock_screen) = (all.clone(), lock_screen.clone());
            let on_change = on_change.clone();
            all.listen(move |_| {
                lock_screen.get().inspect(|it| it.show_notifications(counted.all().len()));
                on_change();
            });
        }
        let settings = options
            .quick_settings
            .then(|| QuickSettings::new(context.clone(), notifications.clone(), &volume, &brightness));
        let has_shade = options.notifications || options.quick_settings;
        let shade = has_shade.then(|| Shade::new(context.clone(), notifications.clone(), settings, on_change));
        let with_sliders = shade.clone().filter(|_| options.quick_settings);
        let is_needless = move || with_sliders.as_ref().is_some_and(|shade| shade.is_open());
        Self {
            shade,
            overlay: options
                .volume_overlay
                .then(|| LevelOverlay::new(context.clone(), &volume, &brightness, is_needless)),
            power_menu: options.power_menu.then(|| PowerMenu::new(context.clone())),
            finder: (!options.no_launcher).then(|| Finder::new(context.clone())),
            context,
            volume,
            brightness,
            notifications,
            lock_screen,
            new_lock_screen,
        }
    }

    /// Makes a spare lock screen, if there is none yet. It has then to be told of the displays and the time.
    pub fn start_lock_screen(&self) -> bool {
        let is_new = self.lock_screen.get().is_none();
        let lock_screen = self.lock_screen.get_or_init(&self.new_lock_screen);
        self.notifications.iter().for_each(|all| lock_screen.show_notifications(all.all().len()));
        is_new
    }

    pub fn tells_time(&self) -> bool {
        self.lock_screen.get().is_some() || self.shade.is_some()
    }

    pub fn set_displays(&self, displays: &[String]) {
        self.lock_screen.get().inspect(|lock_screen| lock_screen.set_displays(displays));
    }

    pub fn adopt(&self, screen: &Screen, display: &str) {
        if let Some((shade, bar)) = self.shade.as_ref().zip(screen.status_bar.as_ref()) {
            shade.hang_from(&bar.root, display);
        }
    }

    pub fn update_bars(&self, screen: &Screen, display: &str) {
        if let Some((all, bar)) = self.notifications.as_ref().zip(screen.status_bar.as_ref()) {
            let badges = if self.context.is(DeviceState::Locked) { Vec::new() } else { all.badges() };
            bar.show_notices(&self.context, badges, all.is_quiet());
        }
        if let Some(bar) = &screen.navigation_bar {
            let turned =
                self.context.wm.on_display(display).display().filter(|_| self.context.is(DeviceState::CanAutoRotate));
            navigation_bar::place(bar, turned, self.lock_screen.get().is_some_and(|it| it.covers(display)));
            if self.shade.as_ref().is_some_and(|shade| shade.is_open()) {
                bar.background(theme::BACKDROP);
            }
        }
    }

    pub fn show_status(&self, now: &jiff::ZonedDateTime, device: Device) {
        self.lock_screen.get().inspect(|lock_screen| lock_screen.show_status(now, device));
        self.shade.iter().for_each(|shade| shade.show_status(now, device));
    }

    pub fn follow_device(&self, state: DeviceState) {
        let begun = state - self.context.state.replace(state);
        if begun.intersects(DeviceState::Locked | DeviceState::Dark) {
            self.shade.iter().for_each(|shade| shade.withdraw());
            self.overlay.iter().for_each(|overlay| overlay.hide());
            self.make_way();
        }
        self.shade.iter().for_each(|shade| shade.update());
        self.lock_screen.get().inspect(|lock_screen| lock_screen.update());
    }

    /// For home, the recent apps or a call.
    pub fn make_way(&self) {
        self.shade.iter().for_each(|shade| shade.close());
        self.finder.iter().for_each(|finder| finder.close());
        self.power_menu.iter().for_each(|menu| menu.close());
    }

    pub fn press(&self, key: SystemKey, display: &str) {
        match key {
            SystemKey::VolumeUp => self.volume.turn(Turn::Steps(1)),
            SystemKey::VolumeDown => self.volume.turn(Turn::Steps(-1)),
            SystemKey::Mute => self.volume.turn(Turn::ToggleMute),
            SystemKey::BrightnessUp => self.brightness.turn(Turn::Steps(1)),
            SystemKey::BrightnessDown => self.brightness.turn(Turn::Steps(-1)),
            SystemKey::PowerMenu => self.power_menu.iter().for_each(PowerMenu::open),
            SystemKey::Search => self.finder.iter().for_each(|finder| finder.toggle(display)),
            SystemKey::Shade => self.shade.iter().for_each(|shade| shade.toggle(display)),
        }
    }
}
