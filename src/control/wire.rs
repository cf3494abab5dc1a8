//! What travels on the control socket: one line of JSON each way, then pixels or events if the command has any.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Reply;
use super::monkey::Step;
use super::report::{DisplayList, FrameReport, FullDump};
use crate::wm::report::WindowReport;

/// The longest request, in bytes.
pub const MAX_REQUEST: usize = 64 << 10;

/// The control socket of the compositor that listens at `wayland_socket`.
pub fn socket_beside(wayland_socket: &Path) -> PathBuf {
    // Not a suffix, as scripts look for displays with `wayland-*`.
    let mut name = OsString::from("lamina.");
    name.push(wayland_socket.file_name().unwrap_or_default());
    wayland_socket.with_file_name(name)
}

/// Where a `WAYLAND_DISPLAY` of this value points.
pub(super) fn wayland_socket(display: &Path) -> anyhow::Result<PathBuf> {
    match std::env::var_os("XDG_RUNTIME_DIR") {
        _ if display.is_absolute() => Ok(display.to_owned()),
        Some(folder) => Ok(Path::new(&folder).join(display)),
        None => anyhow::bail!("XDG_RUNTIME_DIR is not set; set it to the folder with the compositor's socket"),
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Response {
    Error(String),
    Done,
    Text(String),
    Windows(Vec<WindowReport>),
    Dump(Box<FullDump>),
    Displays(DisplayList),
    Frames(Vec<FrameReport>),
    Step(Step),
    /// Premultiplied RGBA rows follow.
    Picture {
        width: u32,
        height: u32,
    },
}

/// `value` as a line of JSON.
pub(super) fn line(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec(value).unwrap_or_else(|error| {
        tracing::error!("cannot encode a control message: {error}");
        b"null".to_vec()
    });
    bytes.push(b'\n');
    bytes
}

pub(super) fn encode(result: Result<Reply, String>) -> Vec<u8> {
    line(&match result {
        Err(cause) => Response::Error(cause),
        Ok(Reply::Done) => Response::Done,
        Ok(Reply::Text(text)) => Response::Text(text),
        Ok(Reply::Windows(windows)) => Response::Windows(windows),
        Ok(Reply::Dump(dump)) => Response::Dump(dump),
        Ok(Reply::Displays(displays)) => Response::Displays(displays),
        Ok(Reply::Frames(frames)) => Response::Frames(frames),
        Ok(Reply::Step(step)) => Response::Step(step),
        Ok(Reply::Picture(picture)) => {
            let mut bytes = line(&Response::Picture { width: picture.width(), height: picture.height() });
            bytes.extend_from_slice(picture.data());
            return bytes;
        }
    })
}
