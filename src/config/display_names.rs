//! The display names that the config uses, and what they come to among the monitors.

use super::Config;
use super::display::{Display, Monitor};
use crate::wm::{DisplayRole, DisplaySpec, DisplayTraits};

impl Config {
    /// The dedicated displays that windows may be sent to before they are connected. Of a monitor that is matched
    /// by its make and has no alias, that is known only once it has been here and is `away`.
    pub fn dedicated_displays(&self, away: &[Monitor]) -> Vec<(DisplaySpec, DisplayTraits)> {
        let has_alias =
            |entry: &&Display, name| entry.traits.alias.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(name));
        let entry_for =
            |name| self.displays.iter().find(|it| has_alias(it, name)).cloned().unwrap_or_else(|| self.display(name));
        let named = self.destinations().map(|(_, name)| (name, entry_for(name)));
        let all = named.chain(away.iter().map(|monitor| (monitor.connector.as_str(), self.display_for(monitor))));
        let stand_in = |(name, entry): (&str, Display)| {
            let name = if entry.name == "*" { name.to_owned() } else { entry.name };
            let plain = DisplaySpec::placeholder();
            (DisplaySpec { name, panel: entry.mode.map_or(plain.panel, |mode| mode.size), ..plain }, entry.traits)
        };
        all.filter(|(_, entry)| entry.traits.role == DisplayRole::Dedicated).map(stand_in).collect()
    }

    /// A sentence for each name that matches none of these monitors.
    pub fn unmatched_displays(&self, monitors: &[Monitor]) -> Vec<String> {
        let aliases: Vec<_> = monitors.iter().map(|monitor| self.display_for(monitor).traits.alias).collect();
        let names = || monitors.iter().map(|monitor| &monitor.connector).chain(aliases.iter().flatten());
        let entries = self.displays.iter().filter(|entry| monitors.iter().all(|monitor| entry.fit(monitor).is_none()));
        let entries = entries.filter_map(Display::heading);
        let mirrors = self.displays.iter().filter_map(|it| Some(("[[display]] mirror", it.traits.mirror.as_deref()?)));
        let shared = self.input.options.display.as_deref();
        let devices =
            self.input.devices.iter().filter_map(|it| it.options.display.as_deref().filter(|it| Some(*it) != shared));
        let inputs = shared
            .map(|name| ("[input] display", name))
            .into_iter()
            .chain(devices.map(|name| ("[[input.device]] display", name)));
        let uses = self.destinations().chain(mirrors).chain(inputs);
        let unknown = uses.filter(|(_, name)| !names().any(|known| known.eq_ignore_ascii_case(name)));
        let connected = names().map(String::as_str).collect::<Vec<_>>().join(", ");
        let connected =
            if connected.is_empty() { "none is connected".to_owned() } else { format!("there is {connected}") };
        let mut all: Vec<_> = entries.chain(unknown.map(|(key, name)| format!("{key} = {name:?}"))).collect();
        all.dedup();
        all.into_iter().map(|what| format!("{what} matches no display; {connected}")).collect()
    }

    /// Each key that sends windows to a display, with the name that it gives.
    fn destinations(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let services = self.services.iter().filter_map(|it| Some(("[[service]] display", it.display.as_deref()?)));
        services.chain(self.rules.iter().filter_map(|it| Some(("[[rule]] display", it.display.as_deref()?))))
    }
}
