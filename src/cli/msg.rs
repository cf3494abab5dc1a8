//! `lamina msg`. The compositor sends data; text, pictures and files are made here.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::output::{print, print_line};
use crate::control::{Command, Reply, Requester};
use crate::inspect;
use crate::wm::report::{DisplayReport, Dump, NodeReport};

pub fn run(mut command: Command) -> Result<()> {
    let file = match &mut command {
        Command::Monkey { seed, steps, delay, display } => {
            return super::monkey::run(*seed, *steps, Duration::from_millis(*delay), display.take());
        }
        Command::Screenshot { file, .. } | Command::Inspect { file, .. } => std::mem::take(file),
        Command::Launch { command, .. } | Command::Spawn { command } => {
            anchor_program(command);
            PathBuf::new()
        }
        _ => PathBuf::new(),
    };
    let mut compositor = Requester::connect()?;
    match (compositor.request(&command)?, command) {
        (Reply::Done, Command::Events) => {
            while let Some(event) = compositor.next_event()? {
                print_line(&event)?;
            }
            Ok(())
        }
        (Reply::Done, _) => Ok(()),
        (Reply::Text(text), _) => print_line(&text),
        (Reply::Windows(windows), Command::Windows { json: true }) => print_json(&windows),
        (Reply::Windows(windows), _) => print_line(inspect::windows_table(&windows).trim_end()),
        (Reply::Dump(dump), Command::Dump { json: true }) => print_json(&dump),
        (Reply::Dump(dump), Command::Inspect { display, .. }) => {
            save(&file, &exploded_stack(&dump.model, display.as_deref(), &file)?)
        }
        (Reply::Dump(dump), _) => {
            print_line((inspect::dump_tree(&dump.model) + &inspect::planes_tree(&dump.planes)).trim_end())
        }
        (Reply::Displays(list), Command::Displays { json: true }) => print_json(&list.displays),
        (Reply::Displays(list), _) => print_line(&inspect::display_list(&list)),
        (Reply::Frames(frames), Command::Frames { json: true, .. }) => print_json(&frames),
        (Reply::Frames(frames), _) => print_line(inspect::frames_table(&frames).trim_end()),
        (Reply::Step(step), _) => print_line(&step.to_string()),
        (Reply::Picture(picture), _) => save(&file, &picture.encode_png()?),
    }
}

/// PNG if `file` is named so, and else SVG.
fn exploded_stack(dump: &Dump, name: Option<&str>, file: &Path) -> Result<Vec<u8>> {
    let display = match name {
        Some(name) => dump.displays.iter().find(|display| display.name == name).with_context(|| {
            let names: Vec<_> = dump.displays.iter().map(|display| display.name.as_str()).collect();
            format!("no display is named {name:?}; there is {}", names.join(", "))
        })?,
        None => {
            let best = dump.displays.iter().min_by_key(|display| (!has_focus(display), !display.default));
            best.context("there is no display")?
        }
    };
    match file.extension().map(OsStr::to_ascii_lowercase) {
        Some(extension) if extension == "png" => Ok(inspect::png(display, dump).encode_png()?),
        Some(extension) if extension != "svg" => bail!("{} must end in .svg or .png", file.display()),
        _ => Ok(inspect::svg(display, dump).into_bytes()),
    }
}

fn has_focus(display: &DisplayReport) -> bool {
    let tokens = display.children.iter().flat_map(|node| match node {
        NodeReport::Task(task) => &task.activities[..],
        NodeReport::Token(token) => std::slice::from_ref(token),
    });
    tokens.flat_map(|token| &token.windows).any(|window| window.focused)
}

/// `./program` means from here, and the compositor is in another folder.
fn anchor_program(command: &mut [String]) {
    if let Some(program) = command.first_mut().filter(|program| program.contains('/'))
        && let Ok(absolute) = std::path::absolute(&program)
        && let Some(absolute) = absolute.to_str()
    {
        *program = absolute.to_owned();
    }
}

fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print_line(&serde_json::to_string_pretty(value)?)
}

/// `-` is standard output.
fn save(file: &Path, bytes: &[u8]) -> Result<()> {
    if file == Path::new("-") {
        return print(bytes);
    }
    std::fs::write(file, bytes).with_context(|| format!("cannot write {}", file.display()))
}
