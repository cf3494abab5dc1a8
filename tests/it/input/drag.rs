//! Drag and drop.

use std::os::fd::AsFd;

use lamina::wm::{Flags, Rect, WindowType};
use wayland_client::WEnum;
use wayland_client::protocol::wl_data_device::{self, WlDataDevice};
use wayland_client::protocol::wl_data_device_manager::{DndAction, WlDataDeviceManager};
use wayland_client::protocol::wl_data_offer::WlDataOffer;
use wayland_client::protocol::wl_data_source::{self, WlDataSource};
use wayland_protocols::xdg::toplevel_drag::v1::client::xdg_toplevel_drag_manager_v1::XdgToplevelDragManagerV1;

use super::probe::*;
use crate::fixture::*;

/// An app that fills the display and has begun a drag, and a window at 400, 100 to drop on.
struct Scene {
    app: Probe,
    source: WlDataSource,
    target: Probe,
    device: WlDataDevice,
}

impl Scene {
    fn begin(lamina: &Lamina, press: &[&str]) -> Self {
        let (mut app, window) = Probe::with_app(lamina, "app");
        let frame = Rect::new(400, 100, 200, 200);
        let (mut target, _) = Probe::with_window(lamina, WindowType::SYSTEM_DIALOG, frame, Flags::NOT_FOCUSABLE);
        let device = target.bind::<WlDataDeviceManager>().get_data_device(&target.seat, &target.qh, ());
        target.roundtrip();
        for injection in press {
            lamina.msg(&format!("input {injection}"));
        }
        app.pointing();
        app.touches();
        let (manager, icon) = (app.bind::<WlDataDeviceManager>(), app.surface());
        let source = manager.create_data_source(&app.qh, ());
        source.offer("text/plain".into());
        source.set_actions(DndAction::Copy | DndAction::Move);
        manager.get_data_device(&app.seat, &app.qh, ()).start_drag(
            Some(&source),
            &window.surface,
            Some(&icon),
            app.serial,
        );
        icon.offset(-10, -10);
        app.paint(&icon, 20, 20, YELLOW);
        Self { app, source, target, device }
    }

    fn accept(&mut self) -> WlDataOffer {
        let offer = self.target.wait_event(&self.device, |event| match event {
            wl_data_device::Event::Enter { x: 50.0, y: 60.0, id, .. } => id.clone(),
            _ => None,
        });
        offer.accept(0, Some("text/plain".into()));
        offer.set_actions(DndAction::Copy | DndAction::Move, DndAction::Move);
        self.target.roundtrip();
        offer
    }

    fn was_dropped(&mut self) -> bool {
        self.target.roundtrip();
        self.target.events(&self.device).iter().any(|event| matches!(event, wl_data_device::Event::Drop))
    }
}

#[test]
fn a_pointer_and_a_finger_each_drag_an_icon_and_drop() {
    for (press, slide, release) in [
        (&["move 100 100", "press left"][..], "move 450 160", "release left"),
        (&["down 1 100 100"], "slide 1 450 160", "up 1"),
    ] {
        let lamina = Lamina::start();
        let mut scene = Scene::begin(&lamina, press);
        lamina.msg(&format!("input {slide}"));
        let offer = scene.accept();
        let icon = lamina.wait_for_window(|window| window.window_type == WindowType::DRAG);
        assert_eq!(icon.frame, Rect::new(440, 150, 20, 20));
        lamina.wait_for_pixel(441, 151, YELLOW);

        lamina.msg(&format!("input {release}"));
        assert!(scene.was_dropped());
        assert_eq!(scene.app.touches(), if release == "up 1" { &["up 0"][..] } else { &[] });
        offer.receive("text/plain".into(), memory_file(b"").as_fd());
        offer.finish();
        scene.target.roundtrip();
        scene.app.roundtrip();
        let events = scene.app.events(&scene.source);
        use wl_data_source::Event::{Action, DndDropPerformed, DndFinished, Send};
        let [.., Action { dnd_action }, DndDropPerformed, Send { .. }, DndFinished] = events[..] else {
            panic!("{events:?}")
        };
        assert_eq!(*dnd_action, WEnum::Value(DndAction::Move));
        lamina.wait_for_pixel(441, 151, GREEN);
    }
}

#[test]
fn a_drag_is_cancelled_if_nobody_accepts_it_or_no_press_is_behind_it() {
    for press in [&["down 1 100 100"][..], &["tap 100 100", "down 1 450 160"]] {
        let lamina = Lamina::start();
        let mut scene = Scene::begin(&lamina, press);
        lamina.msg("input slide 1 450 160");
        lamina.msg("input up 1");
        scene.app.wait_event(&scene.source, |event| matches!(event, wl_data_source::Event::Cancelled));
        assert!(!scene.was_dropped());
    }
}

#[test]
fn locking_cancels_an_accepted_drag() {
    let lamina = Lamina::start();
    let mut scene = Scene::begin(&lamina, &["move 100 100", "press left"]);
    lamina.msg("input move 450 160");
    scene.accept();
    let mut locker = lamina.client();
    let _lock = locker.lock(BLUE);
    assert_eq!(lamina.screenshot().count(BLUE), 800 * 600);
    lamina.msg("input release left");
    scene.app.wait_event(&scene.source, |event| matches!(event, wl_data_source::Event::Cancelled));
    assert!(!scene.was_dropped());
}

#[test]
fn a_drag_ends_with_its_source() {
    let lamina = Lamina::start();
    let mut scene = Scene::begin(&lamina, &["move 100 100", "press left"]);
    lamina.msg("input move 450 160");
    scene.accept();
    scene.source.destroy();
    scene.app.roundtrip();
    scene.target.wait_event(&scene.device, |event| matches!(event, wl_data_device::Event::Leave));
    lamina.wait_for_pixel(441, 151, GREEN);
    lamina.msg("input release left");
    assert!(!scene.was_dropped());
}

#[test]
fn a_torn_off_window_follows_the_drag_lets_it_through_and_stays_where_it_is_put_down() {
    let lamina = Lamina::with_config(FREEFORM);
    let (mut app, browser) = Probe::with_app(&lamina, "browser");
    let frame = lamina.wait_for_window(|window| window.app_id == "browser").frame;
    let (x, y) = (frame.x + 50, frame.y + 50);
    [format!("move {x} {y}"), "press left".into()].iter().for_each(|step| drop(lamina.msg(&format!("input {step}"))));
    app.pointing();
    let manager = app.bind::<WlDataDeviceManager>();
    let (source, device) = (manager.create_data_source(&app.qh, ()), manager.get_data_device(&app.seat, &app.qh, ()));
    let drag = app.bind::<XdgToplevelDragManagerV1>().get_xdg_toplevel_drag(&source, &app.qh, ());
    device.start_drag(Some(&source), &browser.surface, None, app.serial);
    app.roundtrip();

    lamina.msg("input move 100 400");
    let tab = app.new_toplevel("tab");
    drag.attach(&tab.toplevel, 30, 20);
    app.draw_toplevel(&tab, GREEN);
    let corner = || lamina.screenshot().patch_of(GREEN).map(|patch| (patch.x, patch.y));
    assert_eq!(corner(), Some((70, 380)));
    app.clear_events();
    lamina.msg(&format!("input move {x} {y}"));
    assert_eq!(corner(), Some((x - 30, y - 20)));
    app.wait_event(
        &device,
        |it| matches!(it, wl_data_device::Event::Enter { surface, .. } if *surface == browser.surface),
    );

    lamina.msg("input move 550 100");
    lamina.msg("input release left");
    app.roundtrip();
    use wl_data_source::Event::{Cancelled, DndDropPerformed};
    assert!(matches!(
        app.events(&source)[..],
        [.., DndDropPerformed, _, _, Cancelled] | [.., DndDropPerformed, Cancelled]
    ));
    drag.destroy();
    app.pointing();
    lamina.msg("input move 560 110");
    assert_eq!((corner(), app.pointing()), (Some((520, 80)), vec!["move 40,30".to_owned()]));
}
