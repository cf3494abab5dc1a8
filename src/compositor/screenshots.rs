//! Screenshots that commands ask for.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use tiny_skia::Pixmap;

use super::Compositor;
use super::operands::display_named;
use crate::server::{Camera, Server};

/// One at a time, so that a stuck key cannot pile up pictures in memory.
static IS_SAVING: AtomicBool = AtomicBool::new(false);

fn pictures_folder() -> Option<PathBuf> {
    let home = std::env::home_dir();
    let named = std::env::var_os("XDG_PICTURES_DIR").map(PathBuf::from);
    [named, home.as_ref().map(|home| home.join("Pictures")), home].into_iter().flatten().find(|it| it.is_dir())
}

impl Compositor {
    pub(super) fn screenshot(&mut self, display: Option<String>) -> Result<Pixmap, String> {
        let Server { wm, windows, composer, scenes, .. } = &mut self.server;
        let display = display_named(wm, display)?;
        scenes.update(wm, windows, composer);
        Camera::new(composer, self.backend.panels()).screenshot(display).map_err(|error| format!("{error:#}"))
    }

    /// Returns the file's path. Encoding takes many frames' time, so a thread does that.
    pub(super) fn save_screenshot(&mut self) -> Result<String, String> {
        if IS_SAVING.load(Ordering::Acquire) {
            return Err("the last screenshot is still being saved".into());
        }
        let (picture, folder) = (self.screenshot(None)?, pictures_folder().ok_or("there is no home folder")?);
        let path = folder.join(jiff::ZonedDateTime::now().strftime("Screenshot %F %H-%M-%S%.3f.png").to_string());
        let mut file = File::create_new(&path).map_err(|error| format!("cannot create {}: {error}", path.display()))?;
        let save = move || {
            let saved = picture.encode_png().map_err(std::io::Error::other).and_then(|png| file.write_all(&png));
            saved.unwrap_or_else(|error| tracing::warn!("cannot save the screenshot: {error}"));
            IS_SAVING.store(false, Ordering::Release);
        };
        IS_SAVING.store(true, Ordering::Release);
        if let Err(error) = std::thread::Builder::new().spawn(save) {
            IS_SAVING.store(false, Ordering::Release);
            return Err(format!("cannot save the screenshot: {error}"));
        }
        self.server.wm.announce(format!("The screenshot is in {}", folder.display()));
        Ok(path.display().to_string())
    }
}
