//! What the bell does: a sound if that is wanted and can be played, else a flash.

use std::cell::Cell;
use std::process::{Command, Stdio};
use std::rc::Rc;

use super::worker::Worker;
use crate::client::WindowManager;

const SOUND: &str = "/usr/share/sounds/freedesktop/stereo/bell.oga";
/// The first goes by the user's sound theme.
const PLAYERS: [&[&str]; 3] = [&["canberra-gtk-play", "--id=bell"], &["pw-play", SOUND], &["paplay", SOUND]];

fn play() -> bool {
    PLAYERS.iter().any(|player| {
        let status = Command::new(player[0]).args(&player[1..]).stdin(Stdio::null()).stderr(Stdio::null()).status();
        status.is_ok_and(|status| status.success())
    })
}

pub struct Bell {
    player: Worker<()>,
    is_playing: Rc<Cell<bool>>,
}

impl Bell {
    pub fn new(wm: &WindowManager) -> Self {
        Self { player: Worker::new(wm), is_playing: Rc::default() }
    }

    pub fn ring(&self, with_sound: bool, flash: impl FnOnce() + 'static) {
        if !with_sound || self.is_playing.replace(true) {
            return flash();
        }
        let is_playing = self.is_playing.clone();
        self.player.run(
            |()| play(),
            move |was_heard| {
                is_playing.set(false);
                (!was_heard).then(flash);
            },
        );
    }
}
