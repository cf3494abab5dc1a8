//! The properties of a connector, a CRTC or a plane, by name.

use std::collections::HashMap;

use smithay::backend::drm::DrmDeviceFd;
use smithay::reexports::drm::control::property::{self, ValueType};
use smithay::reexports::drm::control::{Device, ResourceHandle};

pub struct Properties(HashMap<String, (property::Info, u64)>);

impl Properties {
    pub fn of(card: &DrmDeviceFd, object: impl ResourceHandle) -> std::io::Result<Self> {
        let named = card.get_properties(object)?.into_iter().filter_map(|(handle, value)| {
            let info = card.get_property(handle).ok()?;
            Some((info.name().to_str().ok()?.to_owned(), (info, value)))
        });
        Ok(Self(named.collect()))
    }

    pub fn handle(&self, name: &str) -> Option<property::Handle> {
        self.0.get(name).map(|(info, _)| info.handle())
    }

    /// 0 if there is no such property.
    pub fn value(&self, name: &str) -> u64 {
        self.0.get(name).map_or(0, |&(_, value)| value)
    }

    /// The value that stands for one of an enum property's choices.
    pub fn choice(&self, name: &str, choice: &str) -> Option<u64> {
        let ValueType::Enum(choices) = self.0.get(name)?.0.value_type() else { return None };
        choices.values().1.iter().find(|it| it.name().to_bytes() == choice.as_bytes()).map(|it| it.value())
    }
}
