//! What the command line says of the config: which file, and whether it is a kiosk's.

use std::ffi::OsString;
use std::path::PathBuf;

use super::Config;
use super::file::{self, Error};
use crate::wm::PermissionMode;

#[derive(Debug, Clone, Default)]
pub struct Source {
    pub path: Option<PathBuf>,
    pub is_kiosk: bool,
    /// On a kiosk this is the app, whatever the file says.
    pub command: Vec<OsString>,
}

impl Source {
    /// A kiosk with a command of its own does not pick up the config of its user's desktop.
    pub fn reads_a_file(&self) -> bool {
        self.path.is_some() || !self.is_kiosk || self.command.is_empty()
    }

    pub fn load(&self) -> Result<Config, Error> {
        let path = file::locate(self.path.as_deref()).filter(|_| self.reads_a_file());
        let mut config = match &path {
            Some(path) => file::load_from(path, self.is_kiosk)?,
            None => Config::defaults(self.is_kiosk),
        };
        let Some(kiosk) = &mut config.kiosk else { return Ok(config) };
        if !self.command.is_empty() {
            kiosk.command.clone_from(&self.command);
        }
        if kiosk.command.is_empty() {
            let cause = "a kiosk needs an app: give it as `lamina --kiosk -- COMMAND`, or as command under [kiosk]";
            return Err(Error::new(&path.unwrap_or_else(|| "--kiosk".into()), None, cause));
        }
        Ok(config)
    }

    /// Reads the file again. One that has vanished, or that was cut short, must not open a strict device.
    pub fn reload(&self, running: &Config) -> Result<Config, Error> {
        let explicit = self.path.as_deref();
        let path = file::locate(explicit).unwrap_or_else(|| file::candidates(explicit).swap_remove(0));
        let config = self.load()?;
        if running.permission_mode == Some(PermissionMode::Strict) && config.permission_mode.is_none() {
            let cause = "the running config is strict and this one does not say; to leave strict mode, \
                put mode = \"open\" under [permissions]";
            return Err(Error::new(&path, None, cause));
        }
        Ok(config)
    }
}
