//! Which cursors get the cursor plane, which is 64x64 here. A screen dump shows only those that do not.

use super::*;

const MIDDLE: (i32, i32) = (WIDTH / 2, HEIGHT / 2);
const RIGHT: i32 = WIDTH - 1;
const BOTTOM: i32 = HEIGHT - 1;
/// Each differs from the one before in how much of a cursor shows.
const CORNERS_AND_EDGES: [(i32, i32); 8] = [
    (RIGHT, BOTTOM),
    (MIDDLE.0, BOTTOM),
    (0, BOTTOM),
    (0, MIDDLE.1),
    (0, 0),
    (MIDDLE.0, 0),
    (RIGHT, 0),
    (RIGHT, MIDDLE.1),
];

struct Plane {
    framebuffer: String,
    position: (i32, i32),
}

/// By the kernel's account, if it is in use.
fn cursor_plane(session: &mut Session) -> Option<Plane> {
    let state = session.kernel_state();
    let plane = state.split("plane[").find(|plane| plane.contains("crtc-pos=64x64") && !plane.contains("\tfb=0\n"))?;
    let value = |key| plane.split_once(key)?.1.lines().next();
    let position = value("crtc-pos=64x64")?;
    let (x, y) = position.split_at(position.rfind(['+', '-'])?);
    Some(Plane { framebuffer: value("\tfb=")?.to_owned(), position: (x.parse().ok()?, y.parse().ok()?) })
}

/// Starts cursor.py, with the pointer in the middle of the screen.
fn show_cursor(session: &mut Session, side: i32, stride: i32, shown: i32) {
    let name = format!("cursor-{side}-{stride}-{shown}");
    session.machine().point(MIDDLE.0, MIDDLE.1);
    session.spawn(&name, &format!("python3 -S cursor.py {side} {stride} {shown}"));
    session.wait_for_log(&name, "entered", 1);
}

/// The pointer lies between pixels, so a cursor may be one off each way.
fn wait_for_drawn_cursor(session: &mut Session, side: i32, (x, y): (i32, i32)) {
    let inside = |at: i32, length: i32| ((at + side / 2).min(length) - (at - side / 2).max(0)) as usize;
    let (width, height) = (inside(x, WIDTH), inside(y, HEIGHT));
    let areas = (width - 1) * (height - 1)..=(width + 1) * (height + 1);
    session.wait_for_screen(Monitor::First, &format!("a cursor of {side} pixels at {x},{y}"), |screen| {
        let green = screen.count(GREEN);
        areas.contains(&green) && screen.pixel(x, y) == GREEN && green + screen.count(BLUE) == (WIDTH * HEIGHT) as usize
    });
}

/// One session serves all the checks, as llvmpipe takes long to start under emulation.
#[test]
fn a_cursor_that_fits_gets_the_plane() {
    let mut session = Session::prepare();
    session.write("cursor.py", include_str!("../../vm/cursor.py"));
    session.start("--renderer gles");
    session.wait_for_log("lamina", "\"QEMU Virtio Tablet\" is ready", 1);
    a_large_cursor_is_drawn_however_little_of_it_shows(&mut session);
    a_buffer_that_holds_more_than_the_cursor_is_copied_to_the_plane(&mut session);
    a_small_cursor_keeps_the_plane_over_every_edge(&mut session);
    the_plane_turns_with_the_display(&mut session);
}

fn a_large_cursor_is_drawn_however_little_of_it_shows(session: &mut Session) {
    show_cursor(session, 96, 96 * 4, 96);
    for (x, y) in [MIDDLE].into_iter().chain(CORNERS_AND_EDGES) {
        session.machine().point(x, y);
        wait_for_drawn_cursor(session, 96, (x, y));
    }
}

fn a_buffer_that_holds_more_than_the_cursor_is_copied_to_the_plane(session: &mut Session) {
    // Cropped, then cropped with rows as long as the plane's, then with padded rows.
    for (side, stride, shown) in [(96, 96 * 4, 40), (64, 64 * 4, 20), (64, 128 * 4, 64)] {
        show_cursor(session, side, stride, shown);
        session.wait_for(&format!("{shown} pixels a side on the plane"), |session| {
            let count = format!("python3 -S /share/framebuffer.py {} ff00ff00", cursor_plane(session)?.framebuffer);
            session.machine().try_run(&count).ok().filter(|green| *green == (shown * shown).to_string())
        });
    }
}

fn a_small_cursor_keeps_the_plane_over_every_edge(session: &mut Session) {
    show_cursor(session, 32, 32 * 4, 32);
    for (x, y) in CORNERS_AND_EDGES {
        session.machine().point(x, y);
        session.wait_for(&format!("the plane at {x},{y}"), |session| {
            cursor_plane(session)
                .filter(|Plane { position, .. }| position.0.abs_diff(x - 16) <= 1 && position.1.abs_diff(y - 16) <= 1)
        });
    }
    assert_eq!(session.machine().screen(Monitor::First).count(GREEN), 0);
}

fn the_plane_turns_with_the_display(session: &mut Session) {
    let upright = cursor_plane(session).unwrap().framebuffer;
    session.user("lamina msg rotate 180");
    session.wait_for("a new picture", |session| cursor_plane(session).filter(|plane| plane.framebuffer != upright));
}
