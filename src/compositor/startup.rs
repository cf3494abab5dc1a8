//! Starts the compositor as the `lamina` command does: with its sockets, its config file and its children.

use anyhow::{Context, Result};

use super::{Compositor, EventLoop};
use crate::process::Program;
use crate::wm::LockOccasions;
use crate::{backend, config, server};

/// What the command line says about the compositor.
pub struct Options {
    pub backend: backend::Options,
    pub socket: Option<String>,
    pub config: config::Source,
}

pub fn run(options: Options) -> Result<()> {
    let config = options.config.load()?;
    // Before the back end, so that a taken socket does not cost the console a mode switch.
    let (socket, name) = server::bind_socket(options.socket.as_deref())?;
    let mut event_loop = EventLoop::try_new().context("cannot create the event loop")?;
    let mut compositor = Compositor::new(&event_loop, &options.backend, config)?;
    compositor.config_source.clone_from(&options.config);

    let Compositor { server, control, children, services, backend, config, xwayland, .. } = &mut compositor;
    server.session_lock.restore(&mut server.wm, &name);
    server.wm.lock_on(LockOccasions::START);
    server.listen(socket)?;
    control.listen(&name)?;
    if options.config.reads_a_file() {
        config::watch(&event_loop.handle(), options.config.path.clone(), |compositor| {
            // The failure has been logged and shown.
            let _ = compositor.reload_config();
        });
    }
    children.start(&name)?;
    children.configure(&config.input);
    children.set_x_display(xwayland.configure(server, config));
    if !options.config.command.is_empty() && config.kiosk.is_none() {
        children.spawn(&Program::new(&options.config.command)).map_err(anyhow::Error::msg)?;
    }
    children.sync_services(services.wanted_by(config));
    children.announce(backend.driver::<backend::drm::Drm>().is_some());
    tracing::info!("listening on {}", name.display());
    compositor.run(&mut event_loop)
}
