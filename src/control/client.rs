//! The asking end of the control socket.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use tiny_skia::Pixmap;

use super::wire::{self, MAX_REQUEST, Response};
use super::{Command, Reply};

const PATIENCE: Duration = Duration::from_secs(60);

/// A connection, which is good for one command.
pub struct Requester {
    path: PathBuf,
    stream: BufReader<UnixStream>,
}

impl Requester {
    /// Connects to the compositor that `WAYLAND_DISPLAY` names.
    pub fn connect() -> Result<Self> {
        let display = std::env::var_os("WAYLAND_DISPLAY").filter(|display| !display.is_empty());
        let display = display.context("WAYLAND_DISPLAY is not set; set it to Lamina's socket, such as wayland-1")?;
        Self::connect_to(&wire::wayland_socket(Path::new(&display))?)
    }

    /// Connects to the compositor that has this Wayland socket.
    pub fn connect_to(wayland: &Path) -> Result<Self> {
        let path = wire::socket_beside(&wayland.canonicalize().unwrap_or_else(|_| wayland.to_owned()));
        let stream = UnixStream::connect(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::ConnectionRefused => {
                anyhow!("Lamina is not running at {}; start it, or correct WAYLAND_DISPLAY", wayland.display())
            }
            _ => anyhow!("cannot connect to {}: {error}", path.display()),
        })?;
        stream.set_read_timeout(Some(PATIENCE))?;
        Ok(Self { path, stream: BufReader::new(stream) })
    }

    pub fn request(&mut self, command: &Command) -> Result<Reply> {
        let request = wire::line(command);
        ensure!(request.len() <= MAX_REQUEST, "the command is longer than {} KiB", MAX_REQUEST >> 10);
        // JSON has no infinity and no NaN.
        ensure!(serde_json::from_slice::<Command>(&request).is_ok(), "numbers must be finite");
        // A refusal can arrive before the request is out, and is the better error.
        let _ = self.stream.get_mut().write_all(&request);
        let line = self.read_line()?.context("the compositor closed the connection without an answer")?;
        let response = serde_json::from_str(&line).context("the answer makes no sense; is Lamina another version?")?;
        Ok(match response {
            Response::Error(cause) => bail!(cause),
            Response::Done => Reply::Done,
            Response::Text(text) => Reply::Text(text),
            Response::Windows(windows) => Reply::Windows(windows),
            Response::Dump(dump) => Reply::Dump(dump),
            Response::Displays(displays) => Reply::Displays(displays),
            Response::Frames(frames) => Reply::Frames(frames),
            Response::Step(step) => Reply::Step(step),
            Response::Picture { width, height } => {
                let mut picture = Pixmap::new(width, height).context("the picture has an impossible size")?;
                self.stream.read_exact(picture.data_mut()).context("the picture was cut short")?;
                Reply::Picture(picture)
            }
        })
    }

    /// After [`Command::Events`], waits for a line of JSON. `None` when the compositor has ended.
    pub fn next_event(&mut self) -> Result<Option<String>> {
        self.stream.get_ref().set_read_timeout(None)?;
        let line = self.read_line()?;
        ensure!(
            line.is_some() || UnixStream::connect(&self.path).is_err(),
            "the compositor ended the stream: the dump permission was withdrawn, or events were not read in time"
        );
        Ok(line)
    }

    /// A whole line without its end, or `None` if the connection closes first.
    fn read_line(&mut self) -> io::Result<Option<String>> {
        let mut line = Vec::new();
        match self.stream.read_until(b'\n', &mut line) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                Err(io::Error::other(format!("the compositor did not answer in {} s", PATIENCE.as_secs())))
            }
            Err(error) if error.kind() != ErrorKind::ConnectionReset => Err(error),
            _ => Ok(line.strip_suffix(b"\n").map(|line| String::from_utf8_lossy(line).into_owned())),
        }
    }
}
