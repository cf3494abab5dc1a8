//! Effects, slowed down enough to catch on a loaded machine.

use super::copy::{grab, grab_until};
use super::*;

const SLOW: &str = "[animation]\nscale = 20";

/// Red at some alpha over a background without red.
fn is_partly_red(shot: &Screenshot) -> bool {
    (8..248).contains(&(shot.pixel(100, 50) >> 16))
}

#[test]
fn a_window_fades_in_over_the_task_that_it_covers() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    client.toplevel("old", BLUE);
    lamina.wait_for_pixel(100, 50, BLUE);
    lamina.msg("animation-scale 20");
    client.toplevel("new", RED);
    let mut reds = Vec::new();
    grab_until(&mut client, "the end of the effect", |shot| {
        let (center, corner) = (shot.pixel(100, 50), shot.pixel(0, 0));
        assert!(((center >> 16) + (center & 0xff)).abs_diff(255) <= 3 && corner != BLACK, "black shows: {center:06x}");
        reds.push(center >> 16);
        shot.count(RED) == 200 * 100
    });
    assert!(reds.is_sorted() && reds.iter().any(|red| (8..248).contains(red)), "{reds:?}");
}

#[test]
fn a_dead_client_leaves_with_its_last_picture() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let (mut observer, mut client) = (lamina.client(), lamina.client());
        observer.toplevel("below", BLUE);
        let app = client.toplevel("app", RED);
        client.wait_frame(&app.surface);
        lamina.msg("animation-scale 20");
        drop((app, client));
        grab_until(&mut observer, "the exit", is_partly_red);
        assert!(lamina.windows().iter().all(|window| window.app_id != "app"));
        lamina.msg("animation-scale 0");
        grab_until(&mut observer, "the window below", |shot| shot.count(BLUE) == 200 * 100);
    }
}

#[test]
fn a_client_that_dies_while_entering_turns_round() {
    let lamina = small("software", SLOW);
    let (mut observer, mut client) = (lamina.client(), lamina.client());
    let app = client.toplevel("app", RED);
    grab_until(&mut observer, "the entrance", is_partly_red);
    drop((app, client));
    lamina.wait_for("the window to go", || lamina.windows().is_empty());
    lamina.update_scenes();
    let mut last = 255;
    grab_until(&mut observer, "an empty display", |shot| {
        let red = shot.pixel(100, 50) >> 16;
        assert!(red <= std::mem::replace(&mut last, red));
        shot.count(BLACK) == 200 * 100
    });
}

#[test]
fn rotation_fades_from_the_old_picture() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    client.wait_frame(&app.surface);
    lamina.msg("animation-scale 20");
    lamina.msg("rotate 90");
    client.draw_toplevel(&app, BLUE);
    let shot = grab_until(&mut client, "the fade", |shot| is_partly_red(shot) && shot.pixel(100, 50) & 0xff > 0);
    assert_eq!(shot.pixel(1, 1), shot.pixel(198, 98));
    lamina.msg("animation-scale 0");
    grab_until(&mut client, "the new picture", |shot| shot.count(BLUE) == 200 * 100);
}

#[test]
fn a_lock_cuts_every_effect_short() {
    let lamina = small("software", SLOW);
    let mut client = lamina.client();
    client.toplevel("app", RED);
    grab_until(&mut client, "the entrance", is_partly_red);
    client.lock(0x8000_8000);
    assert!(grab(&lamina, &mut client).pixels().all(|pixel| pixel >> 16 == 0));
}
