//! A limit counts what a client holds now, never what it has made over its life.

use std::collections::HashSet;
use std::io::{Read, Write};
use std::os::unix::net::UnixStream;

use lamina::control::socket_beside;
use lamina::wm::limits;

use super::wire::{Argument, DISPLAY, Event, Global, REGISTRY, Wire, words};
use crate::fixture::*;

const DELETE_ID: (u32, usize) = (DISPLAY, 1);
const GLOBAL: usize = 0;

fn start() -> (Lamina, Wire) {
    let lamina = Lamina::builder().output("200x150").start();
    let wire = Wire::new(UnixStream::connect(lamina.socket()).unwrap());
    (lamina, wire)
}

fn global(wire: &Wire, interface: &str) -> Global {
    wire.globals.iter().find(|global| global.interface == interface).unwrap().clone()
}

fn bind_through(wire: &mut Wire, registry: u32, global: &Global, version: u32) -> u32 {
    let id = wire.new_id();
    let name = Argument::Word(global.name);
    wire.send(registry, 0, &[name, global.interface.as_str().into(), Argument::Word(version), Argument::Word(id)]);
    id
}

/// The events so far, with those that the turn's end brings.
#[track_caller]
fn events(wire: &mut Wire) -> Vec<Event> {
    let mut events = Vec::new();
    (0..2).for_each(|_| wire.roundtrip(|event| events.push(event)).unwrap());
    events
}

fn freed_ids(events: Vec<Event>) -> HashSet<u32> {
    events.into_iter().filter(|event| (event.object, event.opcode) == DELETE_ID).map(|mut event| event.word()).collect()
}

/// Does something `times` times, reading now and then as a program does. Gives the ids that were freed.
#[track_caller]
fn repeat(wire: &mut Wire, times: usize, mut step: impl FnMut(&mut Wire)) -> HashSet<u32> {
    let mut freed = HashSet::new();
    for done in 1..=times {
        step(wire);
        if done % 50 == 0 || done == times {
            freed.extend(freed_ids(events(wire)));
        }
    }
    freed
}

#[test]
fn an_app_may_ask_for_the_registry_without_end() {
    let (lamina, mut wire) = start();
    let (shm, mut registries) = (global(&wire, "wl_shm"), Vec::new());
    let freed = repeat(&mut wire, 3000, |wire| {
        let registry = wire.create(DISPLAY, 1, &[]);
        bind_through(wire, registry, &shm, 1);
        registries.push(registry);
    });
    let (retired, kept): (Vec<u32>, Vec<u32>) = registries.iter().partition(|id| freed.contains(id));
    assert_eq!(kept.len(), 1023, "with the first, that is all that we keep");

    lamina.msg("plug 100x100");
    let told: Vec<_> = events(&mut wire).iter().filter(|event| event.opcode == GLOBAL).map(|it| it.object).collect();
    assert!(told.contains(&registries[0]) && told.contains(&registries[2999]));
    assert_eq!(wire.globals.iter().filter(|global| global.interface == "wl_output").count(), 2);

    // One that was let go still binds, and can still be destroyed.
    let bound = bind_through(&mut wire, retired[0], &shm, 1);
    let fixes = wire.bind("wl_fixes");
    wire.send(fixes, 1, &words(&[retired[0]]));
    bind_through(&mut wire, REGISTRY, &shm, 1);
    assert!(events(&mut wire).iter().any(|event| event.object == bound), "the new wl_shm lists its formats");
}

#[test]
fn wl_fixes_destroys_a_registry() {
    let (lamina, mut wire) = start();
    let (fixes, kept) = (wire.bind("wl_fixes"), wire.create(DISPLAY, 1, &[]));
    let mut destroyed = Vec::new();
    let freed = repeat(&mut wire, 1500, |wire| {
        let registry = wire.create(DISPLAY, 1, &[]);
        wire.send(fixes, 1, &words(&[registry]));
        destroyed.push(registry);
    });
    assert!(destroyed.iter().all(|id| freed.contains(id)) && !freed.contains(&kept));
    lamina.msg("plug 100x100");
    let told: Vec<_> = events(&mut wire).iter().map(|event| event.object).filter(|id| *id != DISPLAY).collect();
    assert_eq!(told, [kept]);
}

#[test]
fn globals_that_cannot_be_released_may_be_bound_without_end() {
    let (_lamina, mut wire) = start();
    let kinds = [("wl_compositor", 4), ("wl_output", 2), ("wl_seat", 4), ("wl_data_device_manager", 3)];
    let kinds = kinds.map(|(interface, version)| (global(&wire, interface), version));
    let mut rounds = Vec::new();
    let freed = repeat(&mut wire, 2100, |wire| {
        rounds.push(kinds.each_ref().map(|(global, version)| wire.bind_global(global, *version)));
    });
    let [compositor, output, seat, manager] = rounds[1000];
    assert!(rounds[1000].iter().all(|id| freed.contains(id)));

    // They still work, as objects and as arguments.
    wire.create(compositor, 0, &[]);
    wire.create(manager, 1, &[seat]);
    let (keyboard, xdg_outputs) = (wire.create(seat, 1, &[]), wire.bind("zxdg_output_manager_v1"));
    let xdg_output = wire.create(xdg_outputs, 1, &[output]);
    let told: HashSet<_> = events(&mut wire).iter().map(|event| event.object).collect();
    assert!(told.contains(&keyboard) && told.contains(&xdg_output));
}

#[test]
fn keyboards_may_come_and_go_without_end() {
    const KEY: usize = 3;
    let (lamina, mut wire) = start();
    let seat = global(&wire, "wl_seat");
    let (current, ancient) = (wire.bind_global(&seat, 9), wire.bind_global(&seat, 1));
    repeat(&mut wire, 600, |wire| {
        let keyboard = wire.create(current, 1, &[]);
        wire.send(keyboard, 0, &[]);
        // At this version there is no release.
        (0..3).for_each(|get_device| _ = wire.create(ancient, get_device, &[]));
    });

    let (compositor, base) = (wire.bind("wl_compositor"), wire.bind("xdg_wm_base"));
    let (pixels, surface) = (wire.bind("wp_single_pixel_buffer_manager_v1"), wire.create(compositor, 0, &[]));
    let (xdg, buffer) = (wire.create(base, 2, &[surface]), wire.create(pixels, 1, &[0, 0, 0, u32::MAX]));
    wire.create(xdg, 1, &[]);
    wire.send(surface, 1, &words(&[buffer, 0, 0]));
    wire.send(surface, 6, &[]);
    let latest = [current, ancient].map(|seat| wire.create(seat, 1, &[]));
    lamina.wait_for_window(|window| window.focused);
    lamina.msg("input key a");
    let typed_on: HashSet<_> = events(&mut wire).iter().filter(|it| it.opcode == KEY).map(|it| it.object).collect();
    assert!(latest.iter().all(|keyboard| typed_on.contains(keyboard)));
}

#[test]
fn callbacks_end_with_their_surface() {
    let (_lamina, mut wire) = start();
    let (compositor, subcompositor) = (wire.bind("wl_compositor"), wire.bind("wl_subcompositor"));
    let presentation = wire.bind("wp_presentation");
    let [parent, child] = [(); 2].map(|()| wire.create(compositor, 0, &[]));
    let subsurface = wire.create(subcompositor, 1, &[child, parent]);
    let mut callbacks = Vec::new();
    // The parent's are committed, the child's wait for the parent, and the last of each are pending.
    for (surface, commits) in [(parent, true), (child, true), (parent, false), (child, false)] {
        let (frame, feedback) = (wire.create(surface, 3, &[]), wire.new_id());
        wire.send(presentation, 1, &words(&[surface, feedback]));
        callbacks.extend([frame, feedback]);
        if commits {
            wire.send(surface, 6, &[]);
        }
    }
    let mut freed = freed_ids(events(&mut wire));
    [subsurface, child, parent].into_iter().for_each(|object| wire.send(object, 0, &[]));
    freed.extend(freed_ids(events(&mut wire)));
    assert_eq!(callbacks.iter().map(|id| freed.contains(id)).collect::<Vec<_>>(), [true; 8]);
}

#[test]
fn subsurfaces_may_come_and_go_under_a_parent_that_never_commits() {
    let (_lamina, mut wire) = start();
    let (compositor, subcompositor) = (wire.bind("wl_compositor"), wire.bind("wl_subcompositor"));
    let parent = wire.create(compositor, 0, &[]);
    let freed = repeat(&mut wire, 4200, |wire| {
        let surface = wire.create(compositor, 0, &[]);
        let subsurface = wire.create(subcompositor, 1, &[surface, parent]);
        wire.send(subsurface, 1, &words(&[5, 5]));
        wire.send(subsurface, 3, &words(&[parent]));
        wire.send(subsurface, 0, &[]);
        wire.send(surface, 0, &[]);
    });
    assert!(freed.len() >= 2 * 4200);
}

#[test]
fn windows_and_their_activities_may_come_and_go_without_end() {
    let (lamina, mut wire) = start();
    let (compositor, base) = (wire.bind("wl_compositor"), wire.bind("xdg_wm_base"));
    let open = |wire: &mut Wire| {
        let surface = wire.create(compositor, 0, &[]);
        let xdg = wire.create(base, 2, &[surface]);
        let toplevel = wire.create(xdg, 1, &[]);
        wire.send(surface, 6, &[]);
        [toplevel, xdg, surface]
    };
    let times = limits::WINDOWS_PER_SESSION.max(limits::TOKENS_PER_SESSION) + 1;
    repeat(&mut wire, times, |wire| open(wire).into_iter().for_each(|object| wire.send(object, 0, &[])));
    open(&mut wire);
    events(&mut wire);
    assert_eq!(lamina.windows().len(), 1);
}

#[test]
fn captures_that_were_given_up_leave_room_at_once() {
    const BUFFER_SIZE: usize = 0;
    let (lamina, mut wire) = start();
    let (sources, output) = (wire.bind("ext_output_image_capture_source_manager_v1"), wire.bind("wl_output"));
    let (manager, source) = (wire.bind("ext_image_copy_capture_manager_v1"), wire.create(sources, 0, &[output]));
    // So that they all arrive in one turn.
    lamina.signal(rustix::process::Signal::STOP);
    for _ in 0..40 {
        let session = wire.create(manager, 0, &[source, 0]);
        wire.send(session, 1, &[]);
    }
    let session = wire.create(manager, 0, &[source, 0]);
    lamina.signal(rustix::process::Signal::CONT);
    assert_eq!(events(&mut wire).iter().find(|event| event.object == session).map(|it| it.opcode), Some(BUFFER_SIZE));
}

#[test]
fn an_old_display_tool_outlives_any_number_of_hot_plugs_and_set_ups() {
    let (lamina, mut wire) = start();
    let manager = wire.bind_global(&global(&wire, "zwlr_output_manager_v1"), 2);
    let heads = |wire: &mut Wire| -> Vec<u32> {
        events(wire).into_iter().filter(|it| (it.object, it.opcode) == (manager, 0)).map(|mut it| it.word()).collect()
    };
    let first = heads(&mut wire)[0];
    let configuration = wire.create(manager, 0, &[0]);
    let configured = wire.create(configuration, 0, &[first]);
    wire.send(configuration, 4, &[]);
    assert!(freed_ids(events(&mut wire)).contains(&configured));

    // A process for each would take most of a minute.
    let command = |json: &str| {
        let (mut control, mut answer) = (UnixStream::connect(socket_beside(&lamina.socket())).unwrap(), String::new());
        writeln!(control, "{json}").and_then(|()| control.read_to_string(&mut answer)).unwrap();
        assert!(!answer.contains("error"), "{answer}");
    };
    let mut ids = HashSet::new();
    let is_reused = (0..600).any(|_| {
        command(r#"{"plug":{"size":"16x16"}}"#);
        let is_reused = !ids.insert(heads(&mut wire)[0]);
        command(r#"{"unplug":{"display":"HEADLESS-2"}}"#);
        is_reused
    });
    assert!(is_reused && ids.len() > 100, "ids come free again, but not at once");
}
