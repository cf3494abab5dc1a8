//! Memory and descriptors stay flat, however many clients come and go.

use std::time::{Duration, Instant};

use lamina::wm::{Rect, WindowType};
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer;

use super::{memory, open_files, setting};
use crate::fixture::*;

/// What the allocator may take for itself, in KiB. Over the default run it is a leak of 1 KiB a client.
const SLACK: usize = 512;

/// Connects, maps a bit of everything, and vanishes without destroying any of it.
fn come_and_go(lamina: &Lamina, cycle: u64) {
    let mut client = lamina.client();
    let (seat, qh) = (client.bind::<WlSeat>(), client.qh.clone());
    let _devices = (seat.get_keyboard(&qh, ()), seat.get_pointer(&qh, ()), seat.get_touch(&qh, ()));
    client.bind::<WlDataDeviceManager>().get_data_device(&seat, &qh, ());
    let window = client.toplevel("soak", RED);
    window.surface.frame(&qh, ());
    match cycle % 4 {
        0 => drop(client.popup(&window.xdg, Rect::new(1, 1, 8, 8), GREEN)),
        1 => drop(client.layer(Layer::Top, "soak", GREEN, |layer| layer.set_size(8, 8))),
        2 => drop(client.native(WindowType::APPLICATION_OVERLAY, GREEN, |window| window.set_size(8, 8))),
        _ => {
            let child = client.surface();
            client.bind::<WlSubcompositor>().get_subsurface(&child, &window.surface, &qh, ()).set_position(2, 2);
            client.paint(&child, 8, 8, GREEN);
        }
    }
}

/// The compositor's private memory and open files, once its clients are gone.
fn at_rest(lamina: &Lamina, sessions: usize) -> (usize, usize) {
    lamina.wait_for("the clients to be gone", || lamina.dump().sessions.len() <= sessions);
    // A control connection that has just been answered may not be closed yet.
    (memory(lamina.pid(), "RssAnon"), (0..20).map(|_| open_files(lamina.pid())).min().unwrap())
}

#[track_caller]
fn assert_flat(lamina: &Lamina, sessions: usize, before: (usize, usize), slack: usize) {
    lamina.wait_for("descriptors to be closed", || at_rest(lamina, sessions).1 <= before.1);
    let after = at_rest(lamina, sessions);
    println!("private memory {} -> {} KiB, descriptors {} -> {}", before.0, after.0, before.1, after.1);
    assert!(after.0 <= before.0 + slack, "memory grew from {} to {} KiB", before.0, after.0);
}

#[test]
fn clients_that_come_and_go_leave_nothing_behind() {
    let lamina = Lamina::builder().output("64x48").start();
    (0..50).for_each(|cycle| come_and_go(&lamina, cycle));
    let before = at_rest(&lamina, 0);
    (0..setting("LAMINA_SOAK_CYCLES", 500)).for_each(|cycle| come_and_go(&lamina, cycle));
    assert_flat(&lamina, 0, before, SLACK);
}

#[test]
fn a_mixed_run_stays_flat() {
    let lamina =
        Lamina::builder().output("320x240").config("[shell]\nenabled = true\n[animation]\nscale = 0.3").start();
    lamina.wait_for_window(|window| window.window_type == WindowType::NAVIGATION_BAR);
    let round = |cycle: u64| {
        let foot = lamina.spawn("foot cat");
        lamina.wait_for_window(|window| window.pid == foot.pid() && window.focused);
        come_and_go(&lamina, cycle);
        let display = lamina.msg("plug 160x120");
        let steps = "input text soak|input click 100 100|input swipe 0 100 150 100|rotate 90|mode freeform|rotate 0|recents|home|next-task|move-to-display next|screenshot shot.png";
        // A gesture may have left no task in front, which is as good a state as any.
        steps.split('|').for_each(|step| _ = lamina.try_msg(step));
        lamina.msg(&format!("unplug {}", display.trim()));
        let mut locker = lamina.client();
        locker.lock(BLUE).lock.unlock_and_destroy();
        locker.roundtrip();
    };
    (0..3).for_each(round);
    // The shell, and the compositor itself while it shows something.
    let before = at_rest(&lamina, 2);
    let end = Instant::now() + Duration::from_secs(setting("LAMINA_SOAK_SECONDS", 0));
    let rounds = (0..).take_while(|cycle| *cycle < 4 || Instant::now() < end).map(round).count();
    println!("{rounds} rounds");
    assert_flat(&lamina, 2, before, 8 * SLACK);
}
