//! Turning with the accelerometer.

use lamina::wm::{Orientation, Rotation};

use super::*;

const TURNS: &str = "[[display]]\nname = '*'\nauto-rotate = true\n";

#[track_caller]
fn wait_for_rotation(lamina: &Lamina, rotation: Rotation) {
    lamina.wait_for(&format!("{rotation:?}"), || lamina.dump().displays[0].rotation == rotation as i32);
}

#[test]
fn the_display_follows_the_sensor_but_for_the_lock_and_what_apps_ask() {
    let buses = Buses::start();
    let lamina = buses.serve(handheld(Home::default())).config(TURNS).start();
    // The proxy may well start later.
    let _proxy = buses.accelerometer();
    buses.tilt("left-up");
    wait_for_rotation(&lamina, Rotation::Deg270);

    lamina.msg("rotation-lock on");
    let mut client = lamina.client();
    let app = client.app("app", RED);
    let mut ask = |orientation: Orientation| {
        app.activity.set_orientation(orientation as i32);
        client.roundtrip();
    };
    ask(Orientation::FullSensor);
    buses.tilt("bottom-up");
    wait_for_rotation(&lamina, Rotation::Deg180);
    ask(Orientation::SensorLandscape);
    buses.tilt("left-up");
    wait_for_rotation(&lamina, Rotation::Deg270);
    buses.tilt("right-up");
    wait_for_rotation(&lamina, Rotation::Deg90);
    ask(Orientation::User);
    wait_for_rotation(&lamina, Rotation::Deg270);
    lamina.msg("rotation-lock off");
    wait_for_rotation(&lamina, Rotation::Deg90);
    ask(Orientation::Nosensor);
    wait_for_rotation(&lamina, Rotation::Deg0);
}

#[test]
fn the_sensor_is_let_go_of_in_the_dark() {
    let buses = Buses::start();
    let _proxy = buses.accelerometer();
    let calls = buses.spawn("dbus-monitor --system interface=net.hadess.SensorProxy");
    wait_for("the monitor", || calls.stdout().contains("NameLost"));
    let lamina = buses.serve(handheld(Home::default())).config(TURNS).start();
    lamina.wait_for("the claim", || calls.stdout().contains("ClaimAccelerometer"));
    lamina.msg("screen off");
    lamina.wait_for("the release", || calls.stdout().contains("ReleaseAccelerometer"));
    buses.tilt("right-up");
    lamina.msg("screen on");
    wait_for_rotation(&lamina, Rotation::Deg90);
}
