//! Debian's capture programs.

use super::*;

#[test]
fn grim_gets_an_upright_picture() {
    let lamina = small("software", "[[display]]\nname = '*'\nrotation = 90");
    let mut client = lamina.client();
    let app = client.toplevel("app", WHITE);
    attach_quarters(&mut client, &app.surface, (100, 200));
    client.wait_frame(&app.surface);
    let finished = lamina.run("grim shot.png");
    assert!(finished.status.success(), "{finished:?}");
    assert!(Screenshot::load(lamina.path("shot.png")) == lamina.screenshot());
}

/// Redraws until `done`, as recorders get frames only while something changes.
fn keep_drawing(client: &mut Client, app: &Toplevel, mut done: impl FnMut() -> bool) {
    wait_for("the recorder", || {
        attach_quarters(client, &app.surface, (200, 100));
        client.wait_frame(&app.surface);
        done()
    });
}

fn from_bgrx(bytes: &[u8], x: usize, y: usize) -> u32 {
    u32::from_le_bytes(bytes[(y * 200 + x) * 4..][..4].try_into().unwrap()) & WHITE
}

#[test]
fn wf_recorder_records_frames() {
    const FRAME: usize = 200 * 100 * 4;
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", WHITE);
    keep_drawing(&mut client, &app, || true);
    let _recorder = lamina.spawn("wf-recorder -c rawvideo -m rawvideo -x bgr0 -f video.raw");
    let video = || std::fs::read(lamina.path("video.raw")).unwrap_or_default();
    keep_drawing(&mut client, &app, || video().len() >= 5 * FRAME);
    let fifth = &video()[4 * FRAME..];
    assert_eq!([(50, 25), (150, 25), (50, 75), (150, 75)].map(|(x, y)| from_bgrx(fifth, x, y)), QUARTERS);
}

#[test]
fn wayvnc_serves_the_screen_as_it_changes() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    client.wait_frame(&app.surface);
    let mut viewer = lamina.vnc_viewer((200, 100));
    wait_for("the first picture", || viewer.sees(RED));
    client.paint(&app.surface, 200, 100, GREEN);
    wait_for("the change", || viewer.sees(GREEN));
}
