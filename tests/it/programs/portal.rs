//! Sharing the screen through xdg-desktop-portal-wlr and PipeWire.

use std::fs;

use super::*;
use crate::phone::buses::Buses;

const ROOT: &str = "/org/freedesktop/portal/desktop";

/// The colours of the first frame that a call would get of the first display.
pub fn cast_frame(lamina: &Lamina, buses: &Buses) -> Vec<u32> {
    fs::write(lamina.path("portal.ini"), "[screencast]\nchooser_type=none\noutput_name=HEADLESS-1\n").unwrap();
    let _pipewire = buses.spawn_in(lamina, "pipewire");
    lamina.wait_for("PipeWire", || lamina.path("pipewire-0").exists());
    let _services =
        ["wireplumber", "/usr/libexec/xdg-desktop-portal-wlr -c portal.ini"].map(|it| buses.spawn_in(lamina, it));
    let call = |method: &str, arguments: &str| {
        let line = format!(
            "gdbus call -e -d org.freedesktop.impl.portal.desktop.wlr -o {ROOT} \
                 -m org.freedesktop.impl.portal.ScreenCast.{method} {ROOT}/request/1/{method} {ROOT}/session/1/a '' {arguments}"
        );
        buses.spawn(&line).wait().stdout
    };
    lamina.wait_for("a session", || call("CreateSession", "{}").starts_with("(uint32 0"));
    call("SelectSources", "\"{'types': <uint32 1>}\"");
    let streams = call("Start", "'' {}");
    let node = streams.split_once("[(uint32 ").and_then(|(_, rest)| rest.split_once(',')).expect(&streams).0;
    let pipeline = format!("pipewiresrc path={node} num-buffers=1 ! video/x-raw ! filesink location=frame");
    assert!(buses.spawn_in(lamina, &format!("gst-launch-1.0 {pipeline}")).wait().status.success());
    fs::read(lamina.path("frame")).unwrap().chunks(4).map(|it| u32::from_le_bytes([it[0], it[1], it[2], 0])).collect()
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn a_screen_cast_delivers_frames_with_either_renderer() {
    for renderer in ["software", "gles"] {
        let lamina = Lamina::builder().renderer(renderer).start();
        let mut client = lamina.client();
        let _app = client.toplevel("app", RED);
        assert!(cast_frame(&lamina, &Buses::start()) == [RED; 800 * 600]);
    }
}
