//! Fetches the icons that windows have given themselves, one at a time.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use tiny_skia::{IntSize, Pixmap};

use crate::protocol::client::lamina_shell_v1::LaminaShellV1;

#[derive(Debug, Clone)]
pub struct OwnIcon {
    /// Tells it from every other.
    serial: u64,
    pub name: Option<String>,
    pub pixels: Option<Rc<Pixmap>>,
}

impl PartialEq for OwnIcon {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl Eq for OwnIcon {}

impl Hash for OwnIcon {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.serial.hash(state);
    }
}

#[derive(Default)]
pub struct IconFetcher {
    /// The first has been asked for.
    tasks: VecDeque<u32>,
    bytes: Vec<u8>,
    fetched: u64,
}

impl IconFetcher {
    pub fn fetch(&mut self, remote: &LaminaShellV1, task: u32) {
        if self.tasks.is_empty() {
            remote.get_icon(task);
        }
        self.tasks.push_back(task);
    }

    pub fn take_pixels(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
    }

    pub fn finish(&mut self, remote: &LaminaShellV1, name: Option<String>) -> Option<OwnIcon> {
        self.tasks.pop_front();
        self.tasks.front().inspect(|task| remote.get_icon(**task));
        self.fetched += 1;
        let bytes = std::mem::take(&mut self.bytes);
        let side = (bytes.len() as u32 / 4).isqrt();
        let pixels = IntSize::from_wh(side, side).and_then(|size| Pixmap::from_vec(bytes, size)).map(Rc::new);
        // What a client claims may name a themed icon, but never a file.
        let name = name.filter(|name| !name.contains('/'));
        (name.is_some() || pixels.is_some()).then_some(OwnIcon { serial: self.fetched, name, pixels })
    }
}
