//! The clipboard and the primary selection.

use std::io::{Read, Write};
use std::os::fd::AsFd;

use wayland_client::protocol::{wl_data_device, wl_data_device_manager::WlDataDeviceManager, wl_data_source};
use wayland_protocols::ext::data_control::v1::client::{
    ext_data_control_device_v1 as control, ext_data_control_manager_v1::ExtDataControlManagerV1,
};
use wayland_protocols::wp::primary_selection::zv1::client::{
    zwp_primary_selection_device_manager_v1::ZwpPrimarySelectionDeviceManagerV1,
    zwp_primary_selection_source_v1 as primary_source,
};

use super::probe::*;
use crate::fixture::*;

const STRICT: &str = "[permissions]\nmode = \"strict\"";

fn copy(lamina: &Lamina, options: &str, text: &str) -> Guest {
    let owner = lamina.spawn(&format!("wl-copy --foreground {options} {text}"));
    lamina.wait_for("the selection", || lamina.run(&format!("wl-paste -n {options}")).stdout == text);
    owner
}

#[test]
fn a_terminal_pastes_both_selections_from_wl_copy() {
    let lamina = Lamina::start();
    let _foot = terminal(&lamina);
    let _owners = [copy(&lamina, "--type text/plain", "clipboard"), copy(&lamina, "--primary", "primary")];
    for (paste, typed) in [("key Ctrl+Shift+v", "clipboard\n"), ("click 400 300 middle", "clipboard\nprimary\n")] {
        lamina.msg(&format!("input {paste}"));
        // foot holds keys back until a paste is complete.
        lamina.msg("input key Return");
        wait_until_typed(&lamina, typed);
    }
}

#[test]
fn wl_paste_reads_an_apps_primary_selection() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let manager = app.bind::<ZwpPrimarySelectionDeviceManagerV1>();
    let source = manager.create_source(&app.qh, ());
    source.offer("text/plain".into());
    manager.get_device(&app.seat, &app.qh, ()).set_selection(Some(&source), 0);
    app.roundtrip();
    let mut paste = lamina.spawn("wl-paste --primary -n");
    app.wait_event(&source, |_| true);
    let Some(primary_source::Event::Send { fd, .. }) = app.take_events(&source).pop() else { panic!("no request") };
    std::fs::File::from(fd).write_all(b"selected").unwrap();
    assert_eq!(paste.wait().stdout, "selected");
}

#[test]
fn a_watcher_learns_at_once_that_the_owner_died_and_ends_with_its_permission() {
    let lamina = Lamina::start();
    let mut watcher = Probe::new(lamina.client());
    let device = watcher.bind::<ExtDataControlManagerV1>().get_data_device(&watcher.seat, &watcher.qh, ());
    let mut owner = copy(&lamina, "", "watched");
    let offer = watcher.wait_event(&device, |event| match event {
        control::Event::Selection { id } => id.clone(),
        _ => None,
    });
    let (mut reader, writer) = std::io::pipe().unwrap();
    offer.receive("text/plain".into(), writer.as_fd());
    watcher.roundtrip();
    drop(writer);
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    assert_eq!(text, "watched");

    watcher.clear_events();
    owner.kill();
    watcher.wait_event(&device, |event| matches!(event, control::Event::Selection { id: None }));
    lamina.reconfigure(STRICT);
    watcher.wait_event(&device, |event| matches!(event, control::Event::Finished));
}

#[test]
fn without_the_permission_only_the_focused_app_sets_or_sees_the_clipboard() {
    let lamina = Lamina::with_config(STRICT);
    let mut apps = ["back", "front"].map(|name| {
        let (mut app, _) = Probe::with_app(&lamina, name);
        let manager = app.bind::<WlDataDeviceManager>();
        let (device, source) =
            (manager.get_data_device(&app.seat, &app.qh, ()), manager.create_data_source(&app.qh, ()));
        source.offer("text/plain".into());
        (app, device, source)
    });
    let has_offer = |(app, device, _): &mut (Probe, _, _)| {
        app.roundtrip();
        app.take_events::<wl_data_device::WlDataDevice>(device)
            .iter()
            .any(|event| matches!(event, wl_data_device::Event::Selection { id: Some(_) }))
    };
    apps[0].1.set_selection(Some(&apps[0].2), 0);
    assert_eq!(apps.each_mut().map(has_offer), [false, false]);
    assert!(matches!(apps[0].0.events(&apps[0].2)[..], [wl_data_source::Event::Cancelled]));
    apps[1].1.set_selection(Some(&apps[1].2), 0);
    apps[1].0.roundtrip();
    assert_eq!(apps.each_mut().map(has_offer), [false, true]);
    lamina.msg("next-task");
    assert_eq!(apps.each_mut().map(has_offer), [true, false]);
}

#[test]
fn a_watcher_that_was_blocked_hears_the_last_of_many_changes() {
    let lamina = Lamina::start();
    let mut watcher = Probe::new(lamina.client());
    watcher.bind::<ExtDataControlManagerV1>().get_data_device(&watcher.seat, &watcher.qh, ());
    watcher.roundtrip();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let manager = app.bind::<WlDataDeviceManager>();
    let device = manager.get_data_device(&app.seat, &app.qh, ());
    for round in 0..100 {
        let source = manager.create_data_source(&app.qh, ());
        (0..100).for_each(|number| source.offer(format!("round-{round}/{number:200}")));
        device.set_selection(Some(&source), 0);
        app.roundtrip();
        app.clear_events();
    }
    lamina.wait_for("the last change", || {
        watcher.roundtrip();
        watcher.log().iter().any(|line| line.contains("round-99/"))
    });
    assert!(watcher.log().len() < 5000);
}

#[test]
fn a_flood_of_mime_types_does_not_reach_the_reader() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let manager = app.bind::<WlDataDeviceManager>();
    let source = manager.create_data_source(&app.qh, ());
    source.offer("x".repeat(4000));
    (0..1000).for_each(|number| source.offer(format!("text/{number}")));
    manager.get_data_device(&app.seat, &app.qh, ()).set_selection(Some(&source), 0);
    app.roundtrip();
    assert_eq!(lamina.run("wl-paste --list-types").stdout.lines().count(), 128);
}
