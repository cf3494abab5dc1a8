//! Debian's capture programs.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;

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

/// Just enough of VNC to see the screen.
struct Viewer(UnixStream);

impl Viewer {
    fn read(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        self.0.read_exact(&mut bytes).unwrap();
        bytes
    }

    fn number(&mut self, len: usize) -> usize {
        self.read(len).into_iter().fold(0, |number, byte| number << 8 | usize::from(byte))
    }

    fn greet(stream: UnixStream) -> Self {
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        let mut viewer = Self(stream);
        let version = viewer.read(12);
        viewer.0.write_all(&version).unwrap();
        let methods = viewer.number(1);
        viewer.read(methods);
        // No authentication, and a shared session.
        viewer.0.write_all(&[1]).unwrap();
        assert_eq!(viewer.number(4), 0);
        viewer.0.write_all(&[1]).unwrap();
        assert_eq!((viewer.number(2), viewer.number(2)), (200, 100));
        viewer.read(16);
        let name = viewer.number(4);
        viewer.read(name);
        // Little-endian XRGB, in the raw encoding.
        viewer.0.write_all(&[0, 0, 0, 0, 32, 24, 0, 1, 0, 255, 0, 255, 0, 255, 16, 8, 0, 0, 0, 0]).unwrap();
        viewer.0.write_all(&[2, 0, 0, 1, 0, 0, 0, 0]).unwrap();
        viewer
    }

    /// Whether the next update has a pixel of this colour.
    fn sees(&mut self, color: u32) -> bool {
        self.0.write_all(&[3, 1, 0, 0, 0, 0, 0, 200, 0, 100]).unwrap();
        assert_eq!(self.number(2), 0);
        let mut pixels = Vec::new();
        for _ in 0..self.number(2) {
            let [_, _, width, height] = [(); 4].map(|()| self.number(2));
            assert_eq!(self.number(4), 0);
            pixels.extend(self.read(width * height * 4));
        }
        (0..pixels.len() / 4).any(|index| from_bgrx(&pixels, index, 0) == color)
    }
}

#[test]
fn wayvnc_serves_the_screen_as_it_changes() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    client.wait_frame(&app.surface);
    let _server = lamina.spawn("wayvnc --unix-socket vnc");
    let mut viewer = Viewer::greet(wait_for("wayvnc", || UnixStream::connect(lamina.path("vnc")).ok()));
    wait_for("the first picture", || viewer.sees(RED));
    client.paint(&app.surface, 200, 100, GREEN);
    wait_for("the change", || viewer.sees(GREEN));
}
