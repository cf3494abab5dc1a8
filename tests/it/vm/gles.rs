//! GBM and GLES, on Mesa's software driver.

use super::*;

/// The size and position of each plane that is in use, by the kernel's account.
fn planes(session: &mut Session) -> Vec<String> {
    let state = session.kernel_state();
    let in_use = state.split("plane[").skip(1).filter(|plane| !plane.contains("\tfb=0\n"));
    in_use.filter_map(|plane| Some(plane.split_once("crtc-pos=")?.1.lines().next()?.to_owned())).collect()
}

/// One session serves all the checks, as llvmpipe takes long to start under emulation.
#[test]
fn gles_draws_scans_out_and_serves_a_second_card() {
    let mut session = Session::with_probe("--renderer gles");
    let log = session.log("lamina");
    assert!(log.contains("drawing with GLES") && !log.contains("frames are copied"));
    the_cursor_gets_its_own_plane(&mut session);
    a_vt_switch_is_survived(&mut session);
    a_fullscreen_dmabuf_is_scanned_out_until_something_covers_it(&mut session);
    buffers_are_freed_while_the_screen_is_off(&mut session);
    a_card_that_cannot_share_buffers_gets_copies(&mut session);
}

fn the_cursor_gets_its_own_plane(session: &mut Session) {
    assert_eq!(planes(session), ["640x480+0+0"]);
    session.machine().point(400, 300);
    let first = session.wait_for("a cursor plane", |session| planes(session).into_iter().nth(1));
    assert!(first.starts_with("64x64+"), "{first}");
    session.machine().point(200, 100);
    session.wait_for("the plane to move", |session| planes(session).get(1).is_some_and(|plane| *plane != first));
    assert_eq!(session.machine().screen(Monitor::First).count(BLUE), (WIDTH * HEIGHT - 20 * 20) as usize);
}

fn a_vt_switch_is_survived(session: &mut Session) {
    session.root("chvt 2");
    session.wait_for_screen(Monitor::First, "the console", |screen| screen.count(BLUE) == 0);
    session.root("chvt 1");
    session.wait_for_probe(Monitor::First);
}

fn a_fullscreen_dmabuf_is_scanned_out_until_something_covers_it(session: &mut Session) {
    session.spawn("dmabuf", &format!("{PROBE} /dev/dri/card0 --capture"));
    session.wait_for_log("dmabuf", "zero-copy", 1);
    session.wait_for_log("dmabuf", "captured ff0000 0000ff", 1);
    session.wait_for_log("dmabuf", "copied ff0000 0000ff", 1);
    session.wait_for_probe(Monitor::First);
    show_window_over_probe(session, Monitor::First, "Virtual-1");
}

fn buffers_are_freed_while_the_screen_is_off(session: &mut Session) {
    let held = |session: &mut Session| session.root("grep '^Total.*objects' /sys/kernel/debug/dma_buf/bufinfo");
    session.user("lamina msg screen off");
    session.wait_for("the planes to go off", |session| planes(session).is_empty());
    let before = held(session);
    let app = session.spawn("dark", &format!("{PROBE} /dev/dri/card0"));
    session.wait_for("its buffer", |session| held(session) != before);
    session.root(&format!("kill -KILL -{app}"));
    session.wait_for("its buffer to be freed", |session| held(session) == before);
    session.user("lamina msg screen on");
}

fn a_card_that_cannot_share_buffers_gets_copies(session: &mut Session) {
    let name = session.plug_bochs();
    session.wait_for_displays(&["Virtual-1", &name]);
    session.user(&format!("lamina msg move-to-display {name}"));
    session.wait_for_probe(Monitor::Bochs);
    assert!(session.log("lamina").contains("frames are copied"));
    show_window_over_probe(session, Monitor::Bochs, &name);
}
