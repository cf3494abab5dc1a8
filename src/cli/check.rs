//! `lamina check`

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::Result;

use super::output::print_line;
use crate::config::{self, Config};
use crate::desktop::is_installed;

pub fn run(explicit: Option<&Path>, is_kiosk: bool) -> Result<()> {
    let Some(path) = config::locate(explicit) else {
        return print_line("there is no config file, so the defaults apply");
    };
    let config = config::check(&path, is_kiosk)?;
    notes(&config).try_for_each(|note| print_line(&format!("note: {note}")))?;
    print_line(&format!("{}: valid, with {} permissions", path.display(), config.permission_mode.unwrap_or_default()))
}

/// What will not work on this machine. They are no errors, as the file may be meant for another.
fn notes(config: &Config) -> impl Iterator<Item = String> {
    let matchers = config.grants.iter().map(|grant| &grant.to).chain(config.rules.iter().map(|rule| &rule.client));
    let executables = matchers.filter_map(|matcher| matcher.exe.as_deref()).filter_map(|exe| {
        if !exe.is_file() {
            return Some(format!("there is no executable {exe:?}"));
        }
        is_script(exe).then(|| format!("{exe:?} is a script, which never matches; name the program that it runs"))
    });
    let programs = config.services.iter().filter_map(|service| service.command.first());
    let missing = programs.filter(|program| !is_installed(program));
    let kiosk = config.kiosk.as_ref().and_then(|kiosk| match kiosk.command.first().map(|it| it.to_string_lossy()) {
        Some(program) => (!is_installed(&program)).then(|| format!("the kiosk's app {program:?} is not installed")),
        None => Some("[kiosk] has no command, so Lamina needs one after --".to_owned()),
    });
    executables.chain(missing.map(|program| format!("the service {program:?} is not installed"))).chain(kiosk)
}

fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!"
}
