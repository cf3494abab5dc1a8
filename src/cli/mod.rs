//! The `lamina` command line.

mod check;
mod logging;
mod manual;
mod monkey;
mod msg;
mod output;
mod window;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::{backend, compositor, config, control, process, shell};

const MORE_HELP: &str = "\
Environment:
  XDG_RUNTIME_DIR  The folder for the sockets
  WAYLAND_DISPLAY  The compositor that msg, window and shell talk to
  RUST_LOG         What to log, such as debug or lamina::input=trace

Files:
  ~/.config/lamina/config.toml   The config
  /etc/lamina/config.toml        The config of a user who has none
  /usr/share/lamina/config.toml  Every default, with comments
  /usr/share/doc/lamina/         The manual";

/// A Wayland compositor with Android's window model
#[derive(Parser)]
#[command(name = "lamina", version, args_conflicts_with_subcommands = true, after_long_help = MORE_HELP)]
#[command(subcommand_value_name = "TOOL", subcommand_help_heading = "Tools")]
struct Cli {
    #[command(flatten)]
    compositor: Compositor,
    #[command(subcommand)]
    tool: Option<Tool>,
}

#[derive(Args)]
struct Compositor {
    #[command(flatten)]
    backend: backend::Options,
    /// The Wayland socket's name; the first free wayland-N by default
    #[arg(long, value_name = "NAME")]
    socket: Option<String>,
    #[command(flatten)]
    config: ConfigFile,
    /// Run COMMAND as a kiosk's one app, and restart it whenever it ends
    #[arg(long)]
    kiosk: bool,
    /// A program to start once the socket is up
    #[arg(last = true)]
    command: Vec<OsString>,
}

#[derive(Args)]
struct ConfigFile {
    /// The config file; $XDG_CONFIG_HOME/lamina/config.toml by default, else /etc/lamina/config.toml
    #[arg(long = "config", short = 'c', value_name = "FILE")]
    path: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Tool {
    /// Check the config file
    Check {
        #[command(flatten)]
        config: ConfigFile,
        /// The same as --config FILE
        #[arg(conflicts_with = "path")]
        file: Option<PathBuf>,
        /// Read it as `lamina --kiosk` does
        #[arg(long)]
        kiosk: bool,
    },
    /// Ask or tell the running compositor something
    Msg {
        #[command(subcommand)]
        command: control::Command,
    },
    /// Show a window of any type, until killed
    Window(window::Options),
    /// Run the bundled wallpaper, bars, launcher and recents
    Shell(shell::Options),
    /// Print completions for a shell
    #[command(hide = true)]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, or write every page into a folder
    #[command(hide = true)]
    Man { folder: Option<PathBuf> },
}

/// Runs the program.
pub fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|mut error| {
        // cage takes its app without the dashes.
        if std::env::args_os().any(|word| word == "--kiosk")
            && matches!(
                error.kind(),
                ErrorKind::UnknownArgument | ErrorKind::InvalidSubcommand | ErrorKind::ArgumentConflict
            )
        {
            let tip = ContextValue::StyledStrs(vec!["the app goes after two dashes: lamina --kiosk -- COMMAND".into()]);
            error.insert(ContextKind::Suggested, tip);
        }
        error.exit()
    });
    logging::start();
    match run(cli) {
        Ok(code) => code,
        Err(error) if error.is::<output::ReaderGone>() => ExitCode::SUCCESS,
        Err(error) => {
            // Not Debug, which would add a backtrace, and not eprintln, which panics if nobody listens.
            let _ = writeln!(io::stderr(), "lamina: {}", output::terminal_safe(&format!("{error:#}")));
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli) -> Result<ExitCode> {
    match cli.tool {
        None => {
            let Compositor { backend, socket, config, kiosk, command } = cli.compositor;
            let config = config::Source { path: config.path, is_kiosk: kiosk, command };
            process::raise_file_limit();
            compositor::run(compositor::Options { backend, socket, config })?;
        }
        Some(Tool::Check { config, file, kiosk }) => check::run(file.or(config.path).as_deref(), kiosk)?,
        Some(Tool::Msg { command }) => msg::run(command)?,
        Some(Tool::Window(options)) => return window::run(options),
        Some(Tool::Shell(options)) => return shell::run(options),
        Some(Tool::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "lamina", &mut script);
            output::print(script)?;
        }
        Some(Tool::Man { folder }) => manual::run(Cli::command(), folder.as_deref())?,
    }
    Ok(ExitCode::SUCCESS)
}
