//! Turns a back end's events into calls of the entry points that all input shares.

use smithay::backend::input::{
    AbsolutePositionEvent, Axis, AxisSource, ButtonState, Device, DeviceCapability, Event, GestureBeginEvent,
    GestureEndEvent, GesturePinchUpdateEvent, GestureSwipeUpdateEvent, InputBackend, InputEvent, KeyState,
    KeyboardKeyEvent, PointerAxisEvent, PointerButtonEvent, PointerMotionEvent, ProximityState, Switch, SwitchState,
    SwitchToggleEvent, TabletToolButtonEvent, TabletToolEvent, TabletToolProximityEvent, TabletToolTipEvent,
    TabletToolTipState, TouchEvent,
};
use smithay::input::pointer::AxisFrame;
use smithay::reexports::wayland_server::protocol::wl_seat::Capability;

use super::Router;
use super::key_state::EVDEV_OFFSET;
use super::pointer::PIXELS_PER_CLICK;
use super::tablet::ToolEvent;
use super::{Action, FingerId, Source, Spot};
use crate::server::seat::{GestureKind, GestureStep, TabletInfo, ToolAxes, WHEEL_CLICK};
use crate::wm::DisplayId;

fn source_of<B: InputBackend>(event: &impl Event<B>) -> Source {
    Source::Device(event.device().id())
}

/// A pen is a mouse to the clients that know no better.
fn kinds_of(device: &impl Device) -> Capability {
    let kinds = [
        (DeviceCapability::Keyboard, Capability::Keyboard),
        (DeviceCapability::Pointer, Capability::Pointer),
        (DeviceCapability::TabletTool, Capability::Pointer),
        (DeviceCapability::Touch, Capability::Touch),
    ];
    kinds.into_iter().filter(|(sign, _)| device.has_capability(*sign)).map(|(_, kind)| kind).collect()
}

fn finger_of<B: InputBackend>(event: &impl TouchEvent<B>) -> FingerId {
    FingerId { source: source_of(event), slot: i32::from(event.slot()).cast_unsigned() }
}

fn scroll_of<B: InputBackend>(event: &B::PointerAxisEvent) -> AxisFrame {
    let mut frame = AxisFrame::new(event.time_msec()).source(event.source());
    for axis in [Axis::Horizontal, Axis::Vertical] {
        let v120 = event.amount_v120(axis);
        match event.amount(axis).or(v120.map(|v120| v120 * PIXELS_PER_CLICK / f64::from(WHEEL_CLICK))) {
            Some(0.0) if event.source() == AxisSource::Finger => frame = frame.stop(axis),
            Some(0.0) | None => {}
            Some(amount) => {
                frame = frame.relative_direction(axis, event.relative_direction(axis)).value(axis, amount);
                frame = v120.map_or(frame, |v120| frame.v120(axis, v120 as i32));
            }
        }
    }
    frame
}

impl Router<'_> {
    /// With a `display`, the event's position is in that one's panel pixels, whatever its device.
    pub fn process<B: InputBackend>(&mut self, display: Option<DisplayId>, event: InputEvent<B>) {
        match event {
            InputEvent::DeviceAdded { device } => {
                self.input.devices.insert(device.id(), (device.name(), kinds_of(&device)));
                self.count_devices();
                if device.has_capability(DeviceCapability::TabletTool) {
                    self.seat.tablets.add(TabletInfo { id: device.id(), name: device.name(), usb_id: device.usb_id() });
                }
            }
            InputEvent::DeviceRemoved { device } => {
                self.remove_source(&Source::Device(device.id()));
                self.seat.tablets.remove(&device.id());
                self.input.mounts.remove(&device.id());
                self.input.devices.remove(&device.id());
                self.count_devices();
                self.move_lid(device.id(), false);
            }
            InputEvent::Keyboard { event } => {
                let key = event.key_code().raw().saturating_sub(EVDEV_OFFSET);
                self.key(&source_of(&event), key, event.state() == KeyState::Pressed, event.time_msec());
            }

            InputEvent::PointerMotion { event } => {
                self.note_mouse(source_of(&event));
                self.move_pointer_by(event.delta(), event.delta_unaccel(), event.time())
            }
            InputEvent::PointerMotionAbsolute { event } => {
                self.note_mouse(source_of(&event));
                if let Some(spot) = self.spot_of(display, &event) {
                    self.move_pointer_to(spot, event.time_msec());
                }
            }
            InputEvent::PointerButton { event } => {
                self.note_mouse(source_of(&event));
                let pressed = event.state() == ButtonState::Pressed;
                self.pointer_button(&source_of(&event), event.button_code(), pressed, event.time_msec());
            }
            InputEvent::PointerAxis { event } => {
                self.note_mouse(source_of(&event));
                self.scroll(&scroll_of::<B>(&event));
            }

            InputEvent::GestureSwipeBegin { event } => self.begin_gesture(GestureKind::Swipe, &event),
            InputEvent::GesturePinchBegin { event } => self.begin_gesture(GestureKind::Pinch, &event),
            InputEvent::GestureHoldBegin { event } => self.begin_gesture(GestureKind::Hold, &event),
            InputEvent::GestureSwipeUpdate { event } => {
                let step = GestureStep::Update { delta: event.delta(), scale: 1.0, rotation: 0.0 };
                self.pointer_gesture(step, event.time_msec());
            }
            InputEvent::GesturePinchUpdate { event } => {
                let step =
                    GestureStep::Update { delta: event.delta(), scale: event.scale(), rotation: event.rotation() };
                self.pointer_gesture(step, event.time_msec());
            }
            InputEvent::GestureSwipeEnd { event } => self.end_gesture(&event),
            InputEvent::GesturePinchEnd { event } => self.end_gesture(&event),
            InputEvent::GestureHoldEnd { event } => self.end_gesture(&event),

            InputEvent::TouchDown { event } => {
                if let Some(spot) = self.spot_of(display, &event) {
                    self.touch_down(finger_of(&event), spot, event.time_msec());
                }
            }
            InputEvent::TouchMotion { event } => {
                if let Some(spot) = self.spot_of(display, &event) {
                    self.touch_slide(&finger_of(&event), spot.position, event.time_msec());
                }
            }
            InputEvent::TouchUp { event } => self.touch_up(&finger_of(&event), event.time_msec()),
            InputEvent::TouchCancel { event } => self.touch_cancel(&finger_of(&event)),
            // winit sends none; the end of the loop turn stands in.
            InputEvent::TouchFrame { .. } => self.touch_frame(),

            InputEvent::TabletToolProximity { event } if event.state() == ProximityState::Out => {
                self.tool_away(event.time_msec());
            }
            InputEvent::TabletToolProximity { event } => self.tool_event(display, &event, None, None),
            InputEvent::TabletToolAxis { event } => self.tool_event(display, &event, None, None),
            InputEvent::TabletToolTip { event } => {
                self.tool_event(display, &event, Some(event.tip_state() == TabletToolTipState::Down), None);
            }
            InputEvent::TabletToolButton { event } => {
                self.tool_event(
                    display,
                    &event,
                    None,
                    Some((event.button(), event.button_state() == ButtonState::Pressed)),
                );
            }

            InputEvent::SwitchToggle { event } if event.switch() == Some(Switch::Lid) => {
                self.move_lid(event.device().id(), event.state() == SwitchState::On);
            }
            InputEvent::SwitchToggle { .. } | InputEvent::Special(_) => {}
        }
    }

    pub(super) fn count_devices(&mut self) {
        let enabled =
            self.input.devices.values().filter(|(name, _)| self.config.input.options_for(name).enabled != Some(false));
        self.seat.capabilities.set_devices(enabled.map(|(_, kinds)| *kinds).collect());
    }

    fn move_lid(&mut self, device: String, is_closed: bool) {
        self.input.closed_lids.remove(&device);
        self.input.closed_lids.extend(is_closed.then_some(device));
        if self.wm.set_lid_closed(!self.input.closed_lids.is_empty()) {
            self.input.actions.push_back(Action::LidMoved);
        }
    }

    fn spot_of<B: InputBackend>(
        &self,
        display: Option<DisplayId>,
        event: &impl AbsolutePositionEvent<B>,
    ) -> Option<Spot> {
        if let Some(display) = display {
            // smithay's winit back end scales a touch's y by the window's width, so use its pixels.
            let panel = self.wm.display(display)?.spec.panel;
            let fractions = (event.x() / f64::from(panel.width), event.y() / f64::from(panel.height));
            return Spot::on_panel(self.wm, display, fractions);
        }
        let display = self.input.display_of(self.wm, self.config, &event.device().id(), &event.device().name())?;
        Spot::on_panel(self.wm, display, (event.x_transformed(1), event.y_transformed(1)))
    }

    fn begin_gesture<B: InputBackend>(&mut self, kind: GestureKind, event: &impl GestureBeginEvent<B>) {
        self.pointer_gesture(GestureStep::Begin { kind, fingers: event.fingers() }, event.time_msec());
    }

    fn end_gesture<B: InputBackend>(&mut self, event: &impl GestureEndEvent<B>) {
        self.pointer_gesture(GestureStep::End { cancelled: event.cancelled() }, event.time_msec());
    }

    fn tool_event<B: InputBackend>(
        &mut self,
        display: Option<DisplayId>,
        event: &impl TabletToolEvent<B>,
        tip: Option<bool>,
        button: Option<(u32, bool)>,
    ) {
        let Some(spot) = self.spot_of(display, event) else { return };
        let axes = ToolAxes {
            pressure: event.pressure_has_changed().then(|| event.pressure()),
            distance: event.distance_has_changed().then(|| event.distance()),
            tilt: event.tilt_has_changed().then(|| event.tilt()),
            rotation: event.rotation_has_changed().then(|| event.rotation()),
            slider: event.slider_has_changed().then(|| event.slider_position()),
            wheel: event.wheel_has_changed().then(|| (event.wheel_delta(), event.wheel_delta_discrete())),
        };
        let (tablet, tool, time) = (event.device().id(), event.tool(), event.time_msec());
        self.move_tool(ToolEvent { tablet, tool, spot, axes, tip, button, time });
    }
}
