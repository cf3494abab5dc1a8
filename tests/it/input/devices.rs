//! What only devices can do. A headless binary has none, so the compositor runs on a thread here.

use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::sync::mpsc;

use calloop::channel;
use lamina::backend::{BackendKind, Options, RendererKind};
use lamina::compositor::{Compositor as State, EventLoop};
use lamina::config::Config;
use lamina::input::{Router, Source, Spot, ToolEvent};
use lamina::server::seat::{GestureKind, GestureStep, ToolAxes};
use lamina::wm::{Identity, Permissions, Rotation, Size};
use smithay::backend::input::{
    AbsolutePositionEvent, Device, DeviceCapability, Event, InputBackend, InputEvent, TabletToolCapabilities,
    TabletToolDescriptor, TabletToolType, TouchDownEvent, TouchEvent, TouchSlot, UnusedEvent,
};
use wayland_protocols::wp::pointer_gestures::zv1::client::{
    zwp_pointer_gesture_pinch_v1 as pinch, zwp_pointer_gestures_v1::ZwpPointerGesturesV1,
};
use wayland_protocols::wp::tablet::zv2::client::{zwp_tablet_manager_v2::ZwpTabletManagerV2, zwp_tablet_seat_v2};

use super::probe::*;
use crate::fixture::*;

const KEY_LEFTCTRL: u32 = 29;

type Job = Box<dyn FnOnce(&mut State) + Send>;

struct Compositor(channel::Sender<Job>);

impl Compositor {
    fn start() -> Self {
        let (sender, jobs) = channel::channel::<Job>();
        std::thread::spawn(|| {
            let (backend, renderer) = (BackendKind::Headless, RendererKind::Software);
            let options = Options { backend, renderer, outputs: vec![Size::new(800, 600)] };
            let mut event_loop = EventLoop::try_new().unwrap();
            let mut state = State::new(&event_loop, &options, Config::default()).unwrap();
            let run = |event, _: &mut (), state: &mut State| match event {
                channel::Event::<Job>::Msg(job) => job(state),
                channel::Event::Closed => state.quit(),
            };
            event_loop.handle().insert_source(jobs, run).unwrap();
            state.run(&mut event_loop).unwrap();
        });
        Self(sender)
    }

    fn run(&self, job: impl FnOnce(&mut State) + Send + 'static) {
        let (done, wait) = mpsc::channel();
        let job = move |state: &mut State| {
            job(state);
            done.send(()).unwrap();
        };
        self.0.send(Box::new(job)).unwrap();
        wait.recv_timeout(TIMEOUT).unwrap();
    }

    fn route(&self, events: impl FnOnce(&mut Router<'_>) + Send + 'static) {
        self.run(|state| state.route(events));
    }

    fn app(&self) -> (Probe, Toplevel) {
        let (ours, theirs) = UnixStream::pair().unwrap();
        self.run(|state| {
            drop(state.server.add_private_client(theirs, Identity::default(), Permissions::all()).unwrap())
        });
        let mut probe = Probe::new(Client::new(ours));
        let window = probe.toplevel("app", RED);
        probe.keys();
        (probe, window)
    }
}

/// A back end, and its one device: a touchscreen with a pen.
#[derive(PartialEq, Eq, Hash)]
struct Panel;

/// A finger, at fractions of the panel.
struct Touch(f64, f64);

impl Device for Panel {
    fn id(&self) -> String {
        "event0".into()
    }
    fn name(&self) -> String {
        "Panel".into()
    }
    fn has_capability(&self, capability: DeviceCapability) -> bool {
        matches!(capability, DeviceCapability::Touch | DeviceCapability::TabletTool)
    }
    fn usb_id(&self) -> Option<(u32, u32)> {
        None
    }
    fn syspath(&self) -> Option<PathBuf> {
        None
    }
}

impl Event<Panel> for Touch {
    fn time(&self) -> u64 {
        0
    }
    fn device(&self) -> Panel {
        Panel
    }
}

impl AbsolutePositionEvent<Panel> for Touch {
    fn x(&self) -> f64 {
        self.0
    }
    fn y(&self) -> f64 {
        self.1
    }
    fn x_transformed(&self, width: i32) -> f64 {
        self.0 * f64::from(width)
    }
    fn y_transformed(&self, height: i32) -> f64 {
        self.1 * f64::from(height)
    }
}

impl TouchEvent<Panel> for Touch {
    fn slot(&self) -> TouchSlot {
        None.into()
    }
}

impl TouchDownEvent<Panel> for Touch {}

macro_rules! unused {
    ($($event:ident)*) => { $(type $event = UnusedEvent;)* };
}

impl InputBackend for Panel {
    type Device = Self;
    type TouchDownEvent = Touch;
    unused! {
        KeyboardKeyEvent PointerAxisEvent PointerButtonEvent PointerMotionEvent PointerMotionAbsoluteEvent
        GestureSwipeBeginEvent GestureSwipeUpdateEvent GestureSwipeEndEvent GesturePinchBeginEvent
        GesturePinchUpdateEvent GesturePinchEndEvent GestureHoldBeginEvent GestureHoldEndEvent TouchUpEvent
        TouchMotionEvent TouchCancelEvent TouchFrameEvent TabletToolAxisEvent TabletToolProximityEvent
        TabletToolTipEvent TabletToolButtonEvent SwitchToggleEvent SpecialEvent
    }
}

fn spot(input: &Router<'_>, x: f64, y: f64) -> Spot {
    input.spot_at((x, y).into()).unwrap()
}

/// Hovers a pen, draws a short line and takes it away.
fn stroke(input: &mut Router<'_>) {
    let tool = TabletToolDescriptor {
        tool_type: TabletToolType::Pen,
        hardware_serial: 1,
        hardware_id_wacom: 0,
        capabilities: TabletToolCapabilities::PRESSURE,
    };
    for (x, tip, pressure) in [(100.0, None, None), (100.0, Some(true), Some(1.0)), (120.0, Some(false), None)] {
        let (axes, spot) = (ToolAxes { pressure, ..ToolAxes::default() }, spot(input, x, 50.0));
        input.move_tool(ToolEvent { tablet: Panel.id(), tool: tool.clone(), spot, axes, tip, button: None, time: 0 });
    }
    input.tool_away(0);
}

#[test]
fn touch_follows_rotation_and_is_cancelled_by_unplugging() {
    let compositor = Compositor::start();
    let (mut app, window) = compositor.app();
    for (rotation, down) in Rotation::ALL.iter().zip(["200,60", "60,600", "600,540", "540,200"]) {
        compositor.run(|state| state.server.wm.rotate(state.server.wm.default_display().id, *rotation));
        app.roundtrip();
        app.draw_toplevel(&window, RED);
        compositor.route(|input| input.process::<Panel>(None, InputEvent::TouchDown { event: Touch(0.25, 0.1) }));
        assert_eq!(app.touches(), [format!("down 0 {down}")]);
        compositor.route(|input| input.process::<Panel>(None, InputEvent::DeviceRemoved { device: Panel }));
        assert_eq!(app.touches(), ["cancel"]);
    }
}

#[test]
fn real_keyboards_share_modifiers_and_none_sticks_after_leaving_the_terminal() {
    let compositor = Compositor::start();
    let (mut app, _window) = compositor.app();
    let key = |device: &'static str, key, pressed| {
        compositor.route(move |input| input.key(&Source::Device(device.into()), key, pressed, 0));
    };
    key("left", KEY_LEFTCTRL, true);
    key("right", KEY_A, true);
    compositor.route(|input| input.release_devices());
    key("left", KEY_LEFTCTRL, false);
    key("right", KEY_A, true);
    assert_eq!(app.keys(), ["+Control_L", "+Ctrl+a", "-Ctrl+a", "-Ctrl+Control_L", "+a"]);
}

#[test]
fn a_pen_is_the_pointer_until_the_client_speaks_the_tablet_protocol() {
    let compositor = Compositor::start();
    let (mut app, _window) = compositor.app();
    compositor.route(|input| input.process::<Panel>(None, InputEvent::DeviceAdded { device: Panel }));
    compositor.route(stroke);
    assert_eq!(app.pointing(), ["enter 100,50", "press", "move 120,50", "release", "leave"]);

    let seat = app.bind::<ZwpTabletManagerV2>().get_tablet_seat(&app.seat, &app.qh, ());
    app.roundtrip();
    compositor.route(stroke);
    assert_eq!(app.pointing(), NOTHING);
    let tool = app.wait_event(&seat, |event| match event {
        zwp_tablet_seat_v2::Event::ToolAdded { id } => Some(id.clone()),
        _ => None,
    });
    let name = |event| format!("{event:?}").split(' ').next().unwrap().to_owned();
    let events: Vec<_> = app.take_events(&tool).into_iter().map(name).skip_while(|name| name != "Done").collect();
    let expected = "Done ProximityIn Motion Frame Motion Pressure Down Frame Motion Up Frame ProximityOut Frame";
    assert_eq!(events.join(" "), expected);
}

#[test]
fn a_pinch_goes_to_the_surface_under_the_pointer_and_is_cancelled_when_that_is_covered() {
    let compositor = Compositor::start();
    let (mut app, _window) = compositor.app();
    let listener = app.bind::<ZwpPointerGesturesV1>().get_pinch_gesture(&app.pointer, &app.qh, ());
    app.roundtrip();
    compositor.route(|input| {
        input.move_pointer_to(spot(input, 100.0, 100.0), 0);
        input.pointer_gesture(GestureStep::Begin { kind: GestureKind::Pinch, fingers: 2 }, 0);
        input.pointer_gesture(GestureStep::Update { delta: (1.0, 0.0).into(), scale: 1.5, rotation: 0.0 }, 0);
    });
    let _cover = compositor.app();
    app.roundtrip();
    use pinch::Event::{Begin, End, Update};
    let events = app.events(&listener);
    assert!(matches!(events[..], [Begin { fingers: 2, .. }, Update { scale: 1.5, .. }, End { cancelled: 1, .. }]));
}
