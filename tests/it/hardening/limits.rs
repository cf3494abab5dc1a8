//! Past a limit the offender is refused, quickly and in words, and a client that floods or stalls
//! holds up nobody. The compositor runs under a cap on its memory throughout.

use std::fs::File;
use std::io::Read;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicBool, Ordering};

use lamina::wm::{AddError, Rect, WindowType, limits};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::process::Signal;
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_seat::WlSeat;

use super::wire::{Argument, DISPLAY, Wire, encode, words};
use super::{Bystander, open_files};
use crate::fixture::*;

fn capped(extra: &str) -> Lamina {
    Lamina::builder().output("200x150").wrapper(&format!("prlimit --data={} {extra}", 768 << 20)).start()
}

fn wire(lamina: &Lamina) -> Wire {
    Wire::new(UnixStream::connect(lamina.socket()).unwrap())
}

fn pool_file() -> File {
    let file = File::from(memfd_create("pool", MemfdFlags::CLOEXEC).unwrap());
    file.set_len(1 << 17).unwrap();
    file
}

fn create_pool(wire: &mut Wire, shm: u32, file: &File) -> u32 {
    let pool = wire.new_id();
    wire.write(&encode(shm, 0, &words(&[pool, 1 << 17])), &[file.as_fd()]);
    pool
}

#[test]
fn each_limit_is_refused_in_words() {
    type Offence = fn(&mut Wire, u32);
    fn subsurface(wire: &mut Wire, compositor: u32, subcompositor: u32, parent: u32) -> u32 {
        let surface = wire.create(compositor, 0, &[]);
        wire.create(subcompositor, 1, &[surface, parent]);
        surface
    }
    let offences: [(&str, Offence); 14] = [
        ("nested 32 deep", |wire, compositor| {
            let (subcompositor, root) = (wire.bind("wl_subcompositor"), wire.create(compositor, 0, &[]));
            (0..40).fold(root, |parent, _| subsurface(wire, compositor, subcompositor, parent));
        }),
        ("1024 surfaces in a window", |wire, compositor| {
            let (subcompositor, root) = (wire.bind("wl_subcompositor"), wire.create(compositor, 0, &[]));
            (0..1100).for_each(|_| _ = subsurface(wire, compositor, subcompositor, root));
        }),
        ("commits waiting", |wire, compositor| {
            let (subcompositor, root) = (wire.bind("wl_subcompositor"), wire.create(compositor, 0, &[]));
            let child = subsurface(wire, compositor, subcompositor, root);
            (0..1100).for_each(|_| wire.send(child, 6, &[]));
        }),
        ("4096 rectangles", |wire, compositor| {
            let region = wire.create(compositor, 1, &[]);
            (0..4100).for_each(|at| wire.send(region, 1, &words(&[at, at, 1, 1])));
        }),
        ("16384 pixels", |wire, _| {
            let shm = wire.bind("wl_shm");
            let pool = create_pool(wire, shm, &pool_file());
            wire.create(pool, 0, &[0, 20_000, 1, 80_000, 0]);
        }),
        ("262144 objects", |wire, compositor| {
            let requests: Vec<_> = (0..270_000).flat_map(|_| encode(compositor, 1, &words(&[wire.new_id()]))).collect();
            wire.write(&requests, &[]);
        }),
        ("bound globals", |wire, _| (0..2100).for_each(|_| _ = wire.bind("wl_subcompositor"))),
        ("keymaps and format tables that it has not read", |wire, _| {
            let seat = wire.bind("wl_seat");
            // Twice the limit, as it begins to read when it has sent them all.
            for _ in 0..600 {
                let keyboard = wire.create(seat, 1, &[]);
                wire.send(keyboard, 0, &[]);
            }
        }),
        ("output objects", |wire, _| {
            let (manager, output) = (wire.bind("zxdg_output_manager_v1"), wire.bind("wl_output"));
            (0..2100).for_each(|_| _ = wire.create(manager, 1, &[output]));
        }),
        ("not committed", |wire, _| {
            let (manager, folder) = (wire.bind("wp_security_context_manager_v1"), tempfile::tempdir().unwrap());
            let listener = std::os::unix::net::UnixListener::bind(folder.path().join("sandbox")).unwrap();
            for _ in 0..20 {
                let request = encode(manager, 1, &words(&[wire.new_id()]));
                wire.write(&request, &[listener.as_fd(); 2]);
            }
        }),
        ("descriptors that no request uses", |wire, compositor| {
            let (region, file) = (wire.create(compositor, 1, &[]), pool_file());
            (0..12).for_each(|_| _ = wire.write(&encode(region, 1, &words(&[0, 0, 1, 1])), &[file.as_fd(); 28]));
        }),
        ("a string is null", |wire, _| {
            let manager = wire.bind("lamina_wm_v1");
            wire.send(manager, 5, &[Argument::Text(None)]);
        }),
        ("its length is out of range", |wire, _| {
            _ = wire.write(&[DISPLAY, 0xfff0_0000].map(u32::to_ne_bytes).concat(), &[])
        }),
        ("a pool cannot shrink", |wire, _| {
            let shm = wire.bind("wl_shm");
            let pool = create_pool(wire, shm, &pool_file());
            wire.send(pool, 2, &words(&[0]));
        }),
    ];
    let lamina = capped("");
    let mut bystander = Bystander::new(&lamina);
    let files = open_files(lamina.pid());
    for (refusal, offend) in offences {
        let mut offender = wire(&lamina);
        let compositor = offender.bind("wl_compositor");
        offend(&mut offender, compositor);
        let said = offender.expect_error();
        assert!(said.contains(refusal), "expected {refusal:?}, got {said:?}");
    }
    lamina.wait_for("the offenders' descriptors to be closed", || open_files(lamina.pid()) <= files);
    bystander.assert_served();
}

#[test]
fn a_session_has_room_for_over_ten_thousand_windows_and_tokens() {
    let lamina = capped("");
    let mut bystander = Bystander::new(&lamina);
    let mut greedy = wire(&lamina);
    let (compositor, manager) = (greedy.bind("wl_compositor"), greedy.bind("lamina_wm_v1"));
    let mut refusals = Vec::new();
    for _ in 0..=limits::TOKENS_PER_SESSION {
        let token = greedy.new_id();
        greedy.send(
            manager,
            4,
            &[Argument::Word(token), Argument::Word(WindowType::WALLPAPER.0 as u32), Argument::Text(None)],
        );
    }
    greedy
        .roundtrip(|mut event| {
            refusals.extend((event.opcode == 1 && event.object > manager).then(|| (event.word() as i32, event.text())))
        })
        .unwrap();
    assert_eq!(refusals, [(AddError::PermissionDenied as i32, "a session may have 16384 tokens".to_owned())]);

    let base = greedy.bind("xdg_wm_base");
    let add_toplevels = |greedy: &mut Wire, count: usize| {
        let mut requests = Vec::new();
        for _ in 0..count {
            let [surface, xdg, toplevel] = [(); 3].map(|()| greedy.new_id());
            let steps =
                [(compositor, 0, &[surface][..]), (base, 2, &[xdg, surface]), (xdg, 1, &[toplevel]), (surface, 6, &[])];
            requests.extend(
                steps.into_iter().flat_map(|(object, opcode, arguments)| encode(object, opcode, &words(arguments))),
            );
        }
        greedy.write(&requests, &[]);
    };
    add_toplevels(&mut greedy, limits::WINDOWS_PER_SESSION);
    greedy.roundtrip(|_| {}).unwrap();
    // Each of them is configured anew, all in one turn of the loop.
    lamina.msg("rotate 90");
    greedy.roundtrip(|_| {}).unwrap();
    bystander.assert_served();
    add_toplevels(&mut greedy, 1);
    assert!(greedy.expect_error().contains("a session may have 16384 windows"));
    lamina.wait_for("its windows to go", || lamina.windows().len() == 1);
}

#[test]
fn popups_nest_only_so_deep_and_titles_are_cut() {
    let lamina = capped("");
    let mut client = lamina.client();
    let window = client.toplevel("deep", RED);
    window.toplevel.set_title("é".repeat(1900));
    let mut parent = window.xdg.clone();
    for _ in 0..32 {
        parent = client.popup(&parent, Rect::new(1, 1, 8, 8), GREEN).xdg;
    }
    assert_eq!(lamina.windows().last().unwrap().title, "é".repeat(limits::TEXT_BYTES / 2));
    let positioner = client.positioner(Rect::new(1, 1, 8, 8));
    client.new_popup(Some(&parent), &positioner).surface.commit();
    assert!(client.try_roundtrip().is_err());
    assert!(lamina.log().contains("nested 32 deep"));
}

#[test]
fn floods_stall_nobody() {
    let lamina = capped("");
    let mut bystander = Bystander::new(&lamina);
    let (stop, mut silent, chatty) = (AtomicBool::new(false), wire(&lamina), wire(&lamina));
    let compositor = silent.bind("wl_compositor");
    let surface = silent.create(compositor, 0, &[]);
    let damage = encode(surface, 2, &words(&[0, 0, 1, 1])).repeat(4000);
    // The callback's id is free again at once, and the library answers these without telling us.
    let syncs = encode(DISPLAY, 0, &words(&[3])).repeat(4000);
    std::thread::scope(|scope| {
        for (flooder, requests) in [(&silent, &damage), (&chatty, &syncs)] {
            scope.spawn(|| {
                while !stop.load(Ordering::Relaxed) {
                    assert!(flooder.write(requests, &[]), "a flood is slowed, not cut off");
                }
                flooder.stream.shutdown(std::net::Shutdown::Both).unwrap();
            });
        }
        scope.spawn(|| while (&chatty.stream).read(&mut [0; 1 << 16]).is_ok_and(|length| length > 0) {});
        let served =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| (0..10).for_each(|_| bystander.assert_served())));
        stop.store(true, Ordering::Relaxed);
        served.unwrap();
    });
}

#[test]
fn a_client_that_stops_reading_is_kept_up_to_a_point() {
    let lamina = capped("");
    let mut bystander = Bystander::new(&lamina);
    let mut deaf = wire(&lamina);
    // Half a megabyte of answers, which is more than a socket holds.
    let syncs = encode(DISPLAY, 0, &words(&[3])).repeat(20_000);
    assert!(deaf.write(&syncs, &[]));
    bystander.assert_served();
    let mut answers = 0;
    deaf.roundtrip(|event| answers += usize::from(event.object == 3)).unwrap();
    assert_eq!(answers, 20_000);
    assert!((0..100).any(|_| !deaf.write(&syncs, &[])), "its events would pile up without end");
    bystander.assert_served();
}

#[test]
fn a_stopped_program_stalls_nobody_and_carries_on() {
    let lamina = capped("");
    let foot = lamina.spawn("foot sh -c 'cat > typed'");
    lamina.wait_for_window(|window| window.app_id == "foot" && window.focused);
    foot.signal(Signal::STOP);
    lamina.msg("input text 'late\n'");
    let mut bystander = Bystander::new(&lamina);
    bystander.assert_served();
    foot.signal(Signal::CONT);
    lamina.wait_for("the keys to arrive", || std::fs::read(lamina.path("typed")).is_ok_and(|typed| typed == b"late\n"));
}

#[test]
fn whoever_hoards_descriptors_pays_for_their_lack() {
    let lamina = capped("--nofile=256:256");
    let mut bystander = Bystander::new(&lamina);
    let (mut hoarder, file) = (wire(&lamina), pool_file());
    let shm = hoarder.bind("wl_shm");
    (0..300).for_each(|_| _ = create_pool(&mut hoarder, shm, &file));
    assert!(hoarder.expect_error().contains("file descriptors"));
    bystander.assert_served();

    // The same behind surfaces, whose buffers and pools are destroyed.
    let mut hider = wire(&lamina);
    let (shm, compositor) = (hider.bind("wl_shm"), hider.bind("wl_compositor"));
    for _ in 0..300 {
        let (pool, surface) = (create_pool(&mut hider, shm, &file), hider.create(compositor, 0, &[]));
        let buffer = hider.create(pool, 0, &[0, 1, 1, 4, 0]);
        let steps = [
            (surface, 1, &[buffer, 0, 0][..]),
            (surface, 6, &[]),
            (surface, 1, &[0, 0, 0]),
            (buffer, 0, &[]),
            (pool, 1, &[]),
        ];
        steps.into_iter().for_each(|(object, opcode, arguments)| hider.send(object, opcode, &words(arguments)));
    }
    assert!(hider.expect_error().contains("its share"));
    bystander.assert_served();

    let crowd: Vec<_> = (0..120).map(|_| UnixStream::connect(lamina.socket()).unwrap()).collect();
    assert_eq!((&crowd[119]).read(&mut [0]).unwrap(), 0, "the last of the crowd is turned away");
    bystander.client.bind::<WlSeat>().get_keyboard(&bystander.client.qh, ());
    bystander.assert_served();
    drop(crowd);
    lamina.wait_for("the crowd to go", || open_files(lamina.pid()) < 100);
    Bystander::new(&lamina).assert_served();
}

#[test]
fn a_burst_of_pastes_does_not_cost_the_clipboards_owner_its_connection() {
    let lamina = capped("");
    let mut bystander = Bystander::new(&lamina);
    let (qh, client) = (&bystander.client.qh.clone(), &mut bystander.client);
    let manager = client.bind::<WlDataDeviceManager>();
    let source = manager.create_data_source(qh, ());
    source.offer("text/plain".to_owned());
    manager.get_data_device(&client.bind::<WlSeat>(), qh, ()).set_selection(Some(&source), 0);
    client.roundtrip();
    let file = pool_file();
    let mut pasters: Vec<_> = (0..3).map(|_| wire(&lamina)).collect();
    let mut bursts = Vec::new();
    for paster in &mut pasters {
        let (control, seat) = (paster.bind("zwlr_data_control_manager_v1"), paster.bind("wl_seat"));
        let (device, mut offer) = (paster.create(control, 1, &[seat]), 0);
        paster
            .roundtrip(|mut event| offer += if (event.object, event.opcode) == (device, 0) { event.word() } else { 0 })
            .unwrap();
        // The descriptors go ahead, so that all the requests fit in one read.
        for _ in 0..9 {
            let carrier = encode(control, 0, &words(&[paster.new_id()]));
            paster.write(&carrier, &[file.as_fd(); 28]);
        }
        paster.roundtrip(|_| {}).unwrap();
        bursts.push(encode(offer, 0, &["text/plain".into()]).repeat(252));
    }
    lamina.signal(Signal::STOP);
    pasters.iter().zip(&bursts).for_each(|(paster, burst)| _ = paster.write(burst, &[]));
    lamina.signal(Signal::CONT);
    pasters.iter_mut().for_each(|paster| paster.roundtrip(|_| {}).unwrap());
    bystander.assert_served();
}
