//! Input devices through libinput: their events, options and LEDs.

use std::io;
use std::os::fd::{AsFd, OwnedFd};

use anyhow::anyhow;
use smithay::backend::input::InputEvent;
use smithay::backend::libinput::{LibinputInputBackend, PointerScrollAxis};
use smithay::input::keyboard::LedState;
use smithay::reexports::input::event::gesture::{GestureHoldEvent, GesturePinchEvent, GestureSwipeEvent};
use smithay::reexports::input::event::{
    DeviceEvent, Event, EventTrait, GestureEvent, KeyboardEvent, PointerEvent, SwitchEvent, TabletToolEvent, TouchEvent,
};
use smithay::reexports::input::{
    AccelProfile, ClickMethod, Device, DeviceConfigResult, Libinput, ScrollMethod, SendEventsMode,
};
use tracing::{debug, info, warn};

use super::seat::Seat;
use crate::config;

pub struct Inputs {
    context: Libinput,
    devices: Vec<Device>,
    config: config::Input,
    leds: LedState,
}

impl Inputs {
    pub fn new(seat: &Seat) -> anyhow::Result<Self> {
        let mut context = Libinput::new_with_udev(seat.clone());
        context
            .udev_assign_seat(&seat.name())
            .map_err(|()| anyhow!("libinput cannot list devices; is udev running?"))?;
        Ok(Self { context, devices: Vec::new(), config: config::Input::default(), leds: LedState::default() })
    }

    /// A descriptor that is readable when a device has events. Those that libinput makes itself on starting,
    /// pausing and resuming do not show on it, which is why smithay's event source is no use to us.
    pub fn poll_fd(&self) -> io::Result<OwnedFd> {
        self.context.as_fd().try_clone_to_owned()
    }

    pub fn take_events(&mut self) -> Vec<InputEvent<LibinputInputBackend>> {
        if let Err(error) = self.context.dispatch() {
            warn!("cannot read the input devices: {error}");
        }
        let events: Vec<_> = self.context.by_ref().filter_map(translate).collect();
        for event in &events {
            match event {
                InputEvent::DeviceAdded { device } => self.added(device.clone()),
                InputEvent::DeviceRemoved { device } => self.devices.retain(|known| known != device),
                _ => {}
            }
        }
        events
    }

    pub fn configure(&mut self, config: &config::Input) {
        self.config = config.clone();
        self.devices.iter_mut().for_each(|device| configure_device(device, config));
    }

    fn added(&mut self, mut device: Device) {
        info!("input device {:?} is ready", device.name());
        configure_device(&mut device, &self.config);
        device.led_update(self.leds.into());
        self.devices.push(device);
    }

    pub fn set_leds(&mut self, leds: LedState) {
        if std::mem::replace(&mut self.leds, leds) != leds {
            self.devices.iter_mut().for_each(|device| device.led_update(leds.into()));
        }
    }

    pub fn pause(&mut self) {
        self.context.suspend();
    }

    pub fn resume(&mut self) {
        if self.context.resume().is_err() {
            warn!("libinput cannot open the input devices again");
        }
    }
}

fn translate(event: Event) -> Option<InputEvent<LibinputInputBackend>> {
    use InputEvent::*;
    Some(match event {
        Event::Device(DeviceEvent::Added(event)) => DeviceAdded { device: event.device() },
        Event::Device(DeviceEvent::Removed(event)) => DeviceRemoved { device: event.device() },
        Event::Keyboard(KeyboardEvent::Key(event)) => Keyboard { event },
        Event::Pointer(PointerEvent::Motion(event)) => PointerMotion { event },
        Event::Pointer(PointerEvent::MotionAbsolute(event)) => PointerMotionAbsolute { event },
        Event::Pointer(PointerEvent::Button(event)) => PointerButton { event },
        Event::Pointer(PointerEvent::ScrollWheel(event)) => PointerAxis { event: PointerScrollAxis::Wheel(event) },
        Event::Pointer(PointerEvent::ScrollFinger(event)) => PointerAxis { event: PointerScrollAxis::Finger(event) },
        Event::Pointer(PointerEvent::ScrollContinuous(event)) => {
            PointerAxis { event: PointerScrollAxis::Continuous(event) }
        }
        Event::Touch(TouchEvent::Down(event)) => TouchDown { event },
        Event::Touch(TouchEvent::Motion(event)) => TouchMotion { event },
        Event::Touch(TouchEvent::Up(event)) => TouchUp { event },
        Event::Touch(TouchEvent::Cancel(event)) => TouchCancel { event },
        Event::Touch(TouchEvent::Frame(event)) => TouchFrame { event },
        Event::Gesture(GestureEvent::Swipe(GestureSwipeEvent::Begin(event))) => GestureSwipeBegin { event },
        Event::Gesture(GestureEvent::Swipe(GestureSwipeEvent::Update(event))) => GestureSwipeUpdate { event },
        Event::Gesture(GestureEvent::Swipe(GestureSwipeEvent::End(event))) => GestureSwipeEnd { event },
        Event::Gesture(GestureEvent::Pinch(GesturePinchEvent::Begin(event))) => GesturePinchBegin { event },
        Event::Gesture(GestureEvent::Pinch(GesturePinchEvent::Update(event))) => GesturePinchUpdate { event },
        Event::Gesture(GestureEvent::Pinch(GesturePinchEvent::End(event))) => GesturePinchEnd { event },
        Event::Gesture(GestureEvent::Hold(GestureHoldEvent::Begin(event))) => GestureHoldBegin { event },
        Event::Gesture(GestureEvent::Hold(GestureHoldEvent::End(event))) => GestureHoldEnd { event },
        Event::Tablet(TabletToolEvent::Axis(event)) => TabletToolAxis { event },
        Event::Tablet(TabletToolEvent::Proximity(event)) => TabletToolProximity { event },
        Event::Tablet(TabletToolEvent::Tip(event)) => TabletToolTip { event },
        Event::Tablet(TabletToolEvent::Button(event)) => TabletToolButton { event },
        Event::Switch(SwitchEvent::Toggle(event)) => SwitchToggle { event },
        _ => return None,
    })
}

/// Applies the config's options. One that is unset goes back to the device's default, as a reload may remove it.
fn configure_device(device: &mut Device, config: &config::Input) {
    let name = device.name().to_owned();
    let options = config.options_for(&name);
    // Shared options reach every device, so one that a device lacks is no cause for a warning.
    let report = |option: &str, result: DeviceConfigResult| {
        if let Err(error) = result {
            debug!("input device {name:?} does not take {option}: {error:?}");
        }
    };

    let events = if options.enabled == Some(false) { SendEventsMode::DISABLED } else { SendEventsMode::ENABLED };
    report("enabled", device.config_send_events_set_mode(events));
    if let Some(matrix) = options.calibration.or(device.config_calibration_default_matrix()) {
        report("calibration", device.config_calibration_set_matrix(matrix));
    } else if device.config_calibration_has_matrix() {
        report("calibration", device.config_calibration_set_matrix([1.0, 0.0, 0.0, 0.0, 1.0, 0.0]));
    }

    let tap = options.tap.unwrap_or(device.config_tap_default_enabled());
    report("tap", device.config_tap_set_enabled(tap));
    let drag = options.tap_and_drag.unwrap_or(device.config_tap_default_drag_enabled());
    report("tap-and-drag", device.config_tap_set_drag_enabled(drag));
    let natural = options.natural_scroll.unwrap_or(device.config_scroll_default_natural_scroll_enabled());
    report("natural-scroll", device.config_scroll_set_natural_scroll_enabled(natural));
    let left_handed = options.left_handed.unwrap_or(device.config_left_handed_default());
    report("left-handed", device.config_left_handed_set(left_handed));
    let middle = options.middle_emulation.unwrap_or(device.config_middle_emulation_default_enabled());
    report("middle-emulation", device.config_middle_emulation_set_enabled(middle));
    let typing = options.disable_while_typing.unwrap_or(device.config_dwt_default_enabled());
    report("disable-while-typing", device.config_dwt_set_enabled(typing));
    let speed = options.accel_speed.unwrap_or(device.config_accel_default_speed());
    report("accel-speed", device.config_accel_set_speed(speed));

    let profile = options.accel_profile.map(|profile| match profile {
        config::AccelProfile::Adaptive => AccelProfile::Adaptive,
        config::AccelProfile::Flat => AccelProfile::Flat,
    });
    if let Some(profile) = profile.or(device.config_accel_default_profile()) {
        report("accel-profile", device.config_accel_set_profile(profile));
    }
    let scrolling = options.scroll_method.map(|method| match method {
        config::ScrollMethod::None => ScrollMethod::NoScroll,
        config::ScrollMethod::TwoFinger => ScrollMethod::TwoFinger,
        config::ScrollMethod::Edge => ScrollMethod::Edge,
        config::ScrollMethod::OnButtonDown => ScrollMethod::OnButtonDown,
    });
    if let Some(method) = scrolling.or(device.config_scroll_default_method()) {
        report("scroll-method", device.config_scroll_set_method(method));
    }
    let clicking = options.click_method.map(|method| match method {
        config::ClickMethod::ButtonAreas => ClickMethod::ButtonAreas,
        config::ClickMethod::Clickfinger => ClickMethod::Clickfinger,
    });
    if let Some(method) = clicking.or(device.config_click_default_method()) {
        report("click-method", device.config_click_set_method(method));
    }
}
