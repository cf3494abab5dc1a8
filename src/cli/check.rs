//! `lamina check`

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::Result;

use super::output::print_line;
use crate::config::{self, Config, Kiosk};
use crate::desktop::is_installed;
use crate::wm::Allowed;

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
    let services = config.services.iter().filter_map(|service| trouble_with("the service", &service.command));
    let locker = config.lock.command.as_ref().and_then(|command| trouble_with("the locker", command));
    let no_rules =
        config.lock.pam_file.iter().filter(|file| !file.is_file()).map(|file| format!("there is no {file:?}"));
    executables.chain(services).chain(locker).chain(no_rules).chain(config.kiosk.iter().flat_map(kiosk_notes))
}

fn kiosk_notes(kiosk: &Kiosk) -> impl Iterator<Item = String> {
    let command: Vec<_> = kiosk.command.iter().map(|word| word.to_string_lossy().into_owned()).collect();
    let no_command = command.is_empty().then(|| "[kiosk] has no command, so Lamina needs one after --".to_owned());
    let unknown = kiosk.allow.iter().filter_map(|allowed| match allowed {
        Allowed::Named(name) if !name.contains('.') && !is_installed(name) => Some(format!(
            "[kiosk] allow has {name:?}, which is neither a program on the path nor like a sandbox's app id"
        )),
        _ => None,
    });
    no_command.or_else(|| trouble_with("the kiosk's app", &command)).into_iter().chain(unknown)
}

fn trouble_with(what: &str, command: &[String]) -> Option<String> {
    let program = command.first()?;
    let is_for_a_shell = |word: &&String| {
        matches!(word.as_str(), "&" | "&&" | "|" | ";" | ">") || word.starts_with("~/") || word.starts_with("$HOME")
    };
    let is_no_program = !is_installed(program);
    let first = Some(program).filter(|it| is_no_program && (*it == "exec" || it.contains(['=', ' '])));
    match first.or_else(|| command.iter().find(is_for_a_shell)) {
        Some(word) => Some(format!(
            "no shell runs {what}, so {word:?} is taken as it is; for one, write [\"sh\", \"-c\", \"...\"]"
        )),
        None => is_no_program.then(|| format!("{what} {program:?} is not installed")),
    }
}

fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!"
}
