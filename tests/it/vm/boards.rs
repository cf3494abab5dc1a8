//! Cards that are not like a PC's, and drivers that come late.

use lamina::control::PlaneContent;

use super::*;
use crate::fixture::{BLACK, WHITE};

fn wait_for_blinks(session: &mut Session) {
    for color in [BLUE, GREEN, BLUE, GREEN] {
        session.wait_for_screen(Monitor::Board, "a blink", |screen| screen.pixel(0, 0) == color);
    }
}

#[test]
fn an_spi_panel_with_565_no_clock_and_no_events_keeps_up() {
    let mut session = on_board("rgb565=1 dummy_clock=1 mute=1", &format!("-- {PROBE} --blink"));
    session.wait_for_probe(Monitor::Board);
    wait_for_blinks(&mut session);
    show_window_over_probe(&mut session, Monitor::Board, "DSI-1");
    assert_eq!(session.planes()[0].format, "RG16");
    assert!(session.user("wlr-randr").contains("60.000"));
    assert!(!session.log("lamina").contains("cannot show a frame"));
}

#[test]
fn a_mode_that_fails_the_test_commit_is_never_announced_or_set() {
    let mut session = on_board("max_width=640", &format!("-- {PROBE}"));
    assert_eq!(session.wait_for_probe(Monitor::Board).size(), (640, 480));
    assert!(!session.log("lamina").contains("cannot show a frame"));
    assert!(session.try_user("wlr-randr --output DSI-1 --mode 800x600").is_err());
    assert!(session.machine().screen(Monitor::Board).is_probe());
}

#[test]
fn a_monitor_waits_until_the_card_can_drive_it() {
    let mut session = on_board("max_width=100", &format!("-- {PROBE}"));
    session.wait_for_log("lamina", "DSI-1 stays dark", 1);
    session.wait_for_displays(&["none"]);
    session.root("echo 800 >/sys/module/board/parameters/max_width; udevadm trigger --subsystem-match=drm");
    assert_eq!(session.wait_for_probe(Monitor::Board).size(), (800, 600));
}

#[test]
fn a_mode_that_fails_only_when_it_is_set_gives_way_to_a_lesser() {
    for environment in ["", "SMITHAY_USE_LEGACY=1"] {
        let mut session = Session::prepare();
        session.plug_board("sly_limit=1");
        session.start_with(&format!("{environment} LAMINA_DRM_DEVICES={BOARD}"), &format!("-- {PROBE}"));
        session.wait_for_screen(Monitor::Board, "the app", |screen| screen.size() == (640, 480) && screen.is_probe());
        show_window_over_probe(&mut session, Monitor::Board, "DSI-1");
    }
}

#[test]
fn a_service_waits_for_its_graphics_driver() {
    let mut session = Session::prepare();
    session.start_with(&format!("NOTIFY_SOCKET=/run/home/none LAMINA_DRM_DEVICES={BOARD}"), &format!("-- {PROBE}"));
    session.wait_for_displays(&["none"]);
    session.plug_board("");
    session.wait_for_probe(Monitor::Board);
}

/// One session serves all the checks, as llvmpipe takes long to start under emulation.
#[test]
fn a_gpu_on_another_card_draws_into_the_controller_s_memory_and_may_come_and_go() {
    let mut session = on_board("gpu=1", "--renderer gles");
    session.spawn("dmabuf", &format!("{PROBE} {BOARD}"));
    session.wait_for_log("dmabuf", "zero-copy", 1);
    show_window_over_probe(&mut session, Monitor::Board, "DSI-1");
    assert!(!session.log("lamina").contains("frames are copied"));

    let player = session.spawn("video", &format!("python3 -S /share/video.py {BOARD} wl_drm"));
    let shows_video = |screen: &Screenshot| screen.count(WHITE) == 256 * 128;
    session.wait_for_screen(Monitor::Board, "a buffer from wl_drm", shows_video);
    assert!(session.log("video").contains("/dev/dri/renderD"));
    session.root(&format!("kill -KILL -{player}"));
    session
        .wait_for("the player to go", |session| session.planes().iter().all(|it| it.content == PlaneContent::Client));

    session.root("echo board.1 >/sys/bus/platform/drivers/board/unbind");
    session.wait_for_log("lamina", "the GPU has gone", 1);
    session.wait_for_log("lamina", "drawing with GLES", 2);
    session.wait_for_probe(Monitor::Board);
    assert!(!session.log("dmabuf").contains("error"));
    session.spawn("video", &format!("python3 -S /share/video.py {BOARD} xrgb"));
    session.wait_for_screen(Monitor::Board, "a new client's dmabuf", shows_video);
}

#[test]
fn gles_2_draws_whole_on_a_565_panel() {
    const OLD_GPU: &str = "MESA_GLES_VERSION_OVERRIDE=2.0 \
                           MESA_EXTENSION_OVERRIDE='-GL_EXT_instanced_arrays -GL_EXT_draw_instanced'";
    let mut session = Session::prepare();
    session.plug_board("rgb565=1");
    session.start_with(&format!("{OLD_GPU} LAMINA_DRM_DEVICES={BOARD}"), "--renderer gles");
    let places = ["top", "top,right", "left", "center", "right", "bottom,left", "bottom", "bottom,right"];
    let mut covered = 0;
    for (step, place) in places.into_iter().enumerate() {
        let (width, height) = (40 + 7 * step, 30 + 9 * step);
        let options = format!("--flags not-focusable --size {width}x{height} --gravity {place} --color '#ffffff'");
        session.spawn("window", &format!("lamina window --type system-dialog {options}"));
        covered += width * height;
    }
    session.wait_for_screen(Monitor::Board, "the windows", |screen| screen.count(WHITE) == covered);
    let probe = session.spawn("probe", PROBE);
    let rest = (WIDTH * HEIGHT) as usize - covered;
    session.wait_for_screen(Monitor::Board, "all of the app", |screen| screen.count(BLUE) + screen.count(RED) == rest);
    session.root(&format!("kill -KILL -{probe}"));
    session.wait_for_screen(Monitor::Board, "all of the app to go", |screen| screen.count(BLACK) == rest);
    assert!(!session.log("lamina").contains("frames are copied"));
}
