//! Which way up the device is, from iio-sensor-proxy.

use super::follower::Errand;
use super::{Children, Event};
use crate::system::Remote;
use crate::wm::Rotation;

const SENSORS: Remote<'_> =
    Remote { name: "net.hadess.SensorProxy", path: "/net/hadess/SensorProxy", interface: "net.hadess.SensorProxy" };

impl Children {
    /// The proxy powers the sensor only while somebody claims it.
    pub fn claim_accelerometer(&mut self, is_wanted: bool) {
        if self.accelerometer.is_none() && is_wanted {
            let rules = vec![SENSORS.restarts(), SENSORS.signal("PropertiesChanged")];
            self.accelerometer = Some(self.follow("the accelerometer", rules, true, follow));
        }
        self.accelerometer.iter().for_each(|accelerometer| accelerometer.wish(is_wanted));
    }
}

/// The clockwise turn that stands the picture upright. A device that lies flat has none.
fn turn_for(orientation: &str) -> Option<Rotation> {
    match orientation {
        "normal" => Some(Rotation::Deg0),
        "right-up" => Some(Rotation::Deg90),
        "bottom-up" => Some(Rotation::Deg180),
        "left-up" => Some(Rotation::Deg270),
        _ => None,
    }
}

fn follow(errand: &Errand<bool>) {
    let (bus, mut claimed_from, mut reported) = (&errand.bus, None, None);
    for (is_wanted, _) in errand.cues() {
        let proxy = bus.owner_of(SENSORS).filter(|_| bus.get(SENSORS, "HasAccelerometer") == Some(true));
        claimed_from.take_if(|claimed| Some(&*claimed) != proxy.as_ref());
        if proxy.is_some() && is_wanted != claimed_from.is_some() {
            let method = if is_wanted { "ClaimAccelerometer" } else { "ReleaseAccelerometer" };
            if let Err(error) = bus.call::<()>(SENSORS, method, &()) {
                tracing::warn!("iio-sensor-proxy refuses {method}: {error}");
            }
            claimed_from = proxy.clone().filter(|_| is_wanted);
        }
        let orientation = claimed_from.as_ref().and_then(|_| bus.get::<String>(SENSORS, "AccelerometerOrientation"));
        let turn = orientation.as_deref().and_then(turn_for).or(reported).unwrap_or(Rotation::Deg0);
        let tilt = proxy.map(|_| turn);
        if std::mem::replace(&mut reported, tilt) != tilt {
            errand.report(Event::Tilted(tilt));
        }
    }
}
