//! Starts the compositor as the `lamina` command does: with its sockets, its config file and its children.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{Compositor, EventLoop};
use crate::process::Program;
use crate::{backend, config, server};

/// What the command line says about the compositor.
pub struct Options {
    pub backend: backend::Options,
    pub socket: Option<String>,
    pub config_path: Option<PathBuf>,
    pub command: Vec<OsString>,
}

pub fn run(options: Options) -> Result<()> {
    let config = config::load(options.config_path.as_deref())?;
    // Before the back end, so that a taken socket does not cost the console a mode switch.
    let (socket, name) = server::bind_socket(options.socket.as_deref())?;
    let mut event_loop = EventLoop::try_new().context("cannot create the event loop")?;
    let mut compositor = Compositor::new(&event_loop, &options.backend, config)?;
    compositor.config_path.clone_from(&options.config_path);

    let Compositor { server, control, children, services, backend, config, .. } = &mut compositor;
    server.session_lock.restore(&mut server.wm, &name);
    server.listen(socket)?;
    control.listen(&name)?;
    config::watch(&event_loop.handle(), options.config_path, |compositor| {
        // The failure has been logged and shown.
        let _ = compositor.reload_config();
    });
    children.start(&name)?;
    children.configure(&config.input);
    if !options.command.is_empty() {
        children.spawn(&Program::new(&options.command)).map_err(anyhow::Error::msg)?;
    }
    children.sync_services(services.wanted_by(config));
    children.announce(backend.driver::<backend::drm::Drm>().is_some());
    tracing::info!("listening on {}", name.display());
    compositor.run(&mut event_loop)
}
