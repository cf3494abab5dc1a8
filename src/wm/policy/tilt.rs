//! The accelerometer, and the rotation lock.

use crate::wm::tree::WindowManager;
use crate::wm::values::Rotation;

impl WindowManager {
    /// Whether the sensor is to be read. It costs power, so not in the dark.
    pub fn wants_tilt(&self) -> bool {
        self.displays().any(|display| display.traits.auto_rotate && !self.is_dark(display))
    }

    /// Says which turn of its picture would be upright as the device is held, or that it has no sensor.
    pub fn set_tilt(&mut self, tilt: Option<Rotation>) {
        self.needs_placement |= std::mem::replace(&mut self.tilt, tilt) != tilt;
    }

    /// Whether some display would turn with the device, but for the rotation lock.
    pub fn can_auto_rotate(&self) -> bool {
        self.tilt.is_some() && self.displays().any(|display| display.traits.auto_rotate)
    }

    /// Whether the displays ignore the sensor, unless an app asks for it.
    pub fn is_rotation_locked(&self) -> bool {
        self.is_rotation_locked
    }

    /// Keeps the displays as they are turned just now, or lets them follow the sensor again.
    pub fn set_rotation_locked(&mut self, is_locked: bool) {
        self.place();
        if !std::mem::replace(&mut self.is_rotation_locked, is_locked) && is_locked {
            self.displays.values_mut().filter(|it| it.traits.auto_rotate).for_each(|it| it.user_rotation = it.rotation);
        }
        self.needs_placement = true;
    }
}
