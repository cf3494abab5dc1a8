//! Planes on the kernel's own vkms. It is here because fetching the kernel's source takes a while.

use lamina::control::PlaneContent::{self, Client, Composed};

use crate::vm::image::vkms_driver;
use crate::vm::session::Session;

const CARD: &str = "/dev/dri/by-path/platform-vkms-card";

/// By Lamina's account, and then by the kernel's.
fn wait_for_planes(session: &mut Session, wanted: &[PlaneContent]) {
    let planes = session.wait_for(&format!("the planes to show {wanted:?}"), |session| {
        Some(session.planes()).filter(|planes| planes.iter().map(|plane| &plane.content).eq(wanted))
    });
    let state = session
        .root("/box/cat /sys/kernel/debug/dri/$(cd /sys/devices/platform/vkms/drm; echo card* | /box/cut -c5-)/state");
    let in_use: Vec<_> = state.split("plane[").skip(1).filter(|plane| !plane.contains("\tfb=0\n")).collect();
    assert_eq!(in_use.len(), planes.len(), "{state}");
    for (plane, state) in planes.iter().zip(in_use) {
        let place =
            format!("crtc-pos={}x{}+{}+{}", plane.frame.width, plane.frame.height, plane.frame.x, plane.frame.y);
        assert!(state.starts_with(&format!("{}]", plane.id)) && state.contains(&place), "{plane:?} is not {state}");
    }
}

#[test]
#[ignore = "needs scripts/test --devices"]
fn video_and_its_controls_get_overlays() {
    let driver = vkms_driver();
    let mut session = Session::prepare();
    session.machine().share(&driver);
    session.root("/box/insmod /share/vkms.ko enable_overlay=1; udevadm settle");
    session.start_with(&format!("LAMINA_DRM_DEVICES={CARD}"), "--renderer gles");
    session.spawn("video", &format!("python3 -S /share/video.py {CARD} xrgb"));
    wait_for_planes(&mut session, &[Composed, Client]);
    let options = "--flags not-focusable --size 100x40 --gravity top,left --offset 220,220 --alpha 0.5";
    session.spawn("controls", &format!("lamina window --type system-dialog {options}"));
    wait_for_planes(&mut session, &[Composed, Client, Composed]);
    assert_eq!(session.stop("TERM"), 0);
    session.root("/box/rmmod vkms");
}
