//! Video on planes. The board's driver blends its planes itself, so its screen shows what hardware would.

use lamina::control::PlaneContent::{self, Client, Composed};

use super::machine::BOARD_DEBUGFS;
use super::*;
use crate::fixture::WHITE;

const VIDEO: usize = 256 * 128;

fn play(session: &mut Session, kind: &str) -> u32 {
    let player = session.spawn("video", &format!("python3 -S /share/video.py {BOARD} {kind}"));
    session.wait_for_screen(Monitor::Board, "the video", |screen| screen.count(WHITE) == VIDEO && screen.is_probe());
    player
}

/// Half-transparent black over 40x20 of the video.
fn show_controls(session: &mut Session) -> u32 {
    let options = "--flags not-focusable --size 40x20 --gravity center --color '#000000' --alpha 0.5";
    let controls = session.spawn("controls", &format!("exec lamina window --type system-dialog {options}"));
    let screen =
        session.wait_for_screen(Monitor::Board, "the controls", |screen| screen.count(WHITE) == VIDEO - 40 * 20);
    screen.assert_pixel(WIDTH / 2, HEIGHT / 2, 0x808080);
    assert!(screen.is_probe());
    controls
}

#[track_caller]
fn wait_for_planes(session: &mut Session, wanted: &[(&str, PlaneContent)]) {
    session.wait_for(&format!("the planes to be {wanted:?}"), |session| {
        session.planes().iter().map(|plane| (plane.kind.as_str(), plane.content)).eq(wanted.iter().copied())
    });
}

/// Waits for ten frames of video in a row that leave the composed frame alone.
fn wait_for_video_without_composition(session: &mut Session) {
    let planes = session.planes();
    let flips = |session: &mut Session| {
        let counts = session.root(&format!("/box/cat {BOARD_DEBUGFS}/flips"));
        let of = |id: u32| counts.lines().find_map(|line| line.strip_prefix(&format!("{id} "))?.parse::<u32>().ok());
        [Composed, Client]
            .map(|it| planes.iter().filter(|plane| plane.content == it).filter_map(|plane| of(plane.id)).sum::<u32>())
    };
    let mut since = flips(session);
    session.wait_for("video to play with no composition", |session| {
        let now = flips(session);
        if now[0] != since[0] {
            since = now;
        }
        now[1] >= since[1] + 10
    });
}

#[test]
fn video_gets_an_overlay_and_keeps_one_beneath_its_controls() {
    let mut session = on_board("overlays=2", "--renderer gles");
    for (kind, format) in [("xrgb", "XR24"), ("nv12", "NV12")] {
        let player = play(&mut session, kind);
        wait_for_planes(&mut session, &[("primary", Composed), ("overlay", Client)]);
        wait_for_video_without_composition(&mut session);
        assert!(session.user("lamina msg dump").contains(&format!("DSI-1  client's buffer  {format}")));

        let controls = show_controls(&mut session);
        wait_for_planes(&mut session, &[("primary", Composed), ("overlay", Client), ("overlay", Composed)]);
        wait_for_video_without_composition(&mut session);
        session.root(&format!("kill -KILL -{controls} -{player}"));
        wait_for_planes(&mut session, &[("primary", Composed)]);
    }

    // The card now refuses what it has passed. Every look at the screen meanwhile finds the whole picture.
    play(&mut session, "xrgb");
    wait_for_planes(&mut session, &[("primary", Composed), ("overlay", Client)]);
    session.root("echo 1 >/sys/module/board/parameters/fickle");
    session.wait_for("the video to be composed", |session| {
        let screen = session.machine().screen(Monitor::Board);
        assert!(screen.count(WHITE) == VIDEO && screen.is_probe());
        session.planes().len() == 1
    });
    assert_eq!(session.machine().screen(Monitor::Board).count(WHITE), VIDEO);
}

#[test]
fn video_goes_beneath_the_primary_plane_where_a_card_has_one_there() {
    let mut session = on_board("overlays=1 underlay=1", "--renderer gles");
    play(&mut session, "xrgb");
    wait_for_planes(&mut session, &[("overlay", Client), ("primary", Composed)]);
    show_controls(&mut session);
    wait_for_planes(&mut session, &[("overlay", Client), ("primary", Composed)]);
    wait_for_video_without_composition(&mut session);
}
