//! X11 programs, through Xwayland. It starts when the first of them connects, and again after it has ended.
//!
//! `manager` is X's window manager, on a thread of its own: X answers when its clients let it. The rest runs on the
//! loop, and makes sessions, windows, selections and drags of what that reports.

mod bridge;
mod clipboard;
mod drag_in;
mod drag_out;
mod mailbox;
mod manager;
mod messages;
mod sessions;
mod sizing;
mod socket;
mod windows;

use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use calloop::channel::{self, sync_channel};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction, RegistrationToken};

use self::bridge::Bridge;
use self::mailbox::Mailbox;
use self::manager::Look;
use self::messages::Report;
use self::sessions::Sessions;
use self::socket::Socket;
use crate::config::Config;
use crate::desktop::is_installed;
use crate::server::Server;
use crate::server::seat::PressPath;
use crate::system::{PeerProcess, Sources};
use crate::wm::{Identity, SessionId};

const PROGRAM: &str = "Xwayland";
/// The thread waits while the loop is this many reports behind.
const MAX_UNREAD_REPORTS: usize = 128;
/// Between a start that failed and the next.
const REST: Duration = Duration::from_secs(1);

struct Run {
    bridge: Bridge,
    session: SessionId,
    process: Option<PeerProcess>,
    source: RegistrationToken,
    reports: VecDeque<Report>,
    has_ended: bool,
}

pub struct Xwayland {
    sources: Sources<Self>,
    socket: Option<Socket>,
    /// Waits for a client while Xwayland is not running.
    watch: Option<RegistrationToken>,
    is_wanted: bool,
    run: Option<Run>,
    /// X clients' processes that have ended.
    ended_pids: Vec<i32>,
    has_said_it_is_missing: bool,
}

impl Xwayland {
    pub fn new(sources: Sources<Self>) -> Self {
        let (socket, watch, is_wanted, run, ended_pids, has_said_it_is_missing) = Default::default();
        Self { sources, socket, watch, is_wanted, run, ended_pids, has_said_it_is_missing }
    }

    /// Opens or closes the X display as the config says, and gives its name.
    pub fn configure(&mut self, server: &mut Server, config: &Config) -> Option<String> {
        if !config.runs_x11() {
            self.stop(server);
            self.watch.take().into_iter().for_each(|watch| self.sources.remove(watch));
            (self.socket, self.is_wanted) = (None, false);
        } else if self.socket.is_none() && is_installed(PROGRAM) {
            self.socket = Socket::claim().inspect_err(|error| tracing::warn!("cannot open an X display: {error}")).ok();
            self.wait_for_client();
        } else if self.socket.is_none() && !std::mem::replace(&mut self.has_said_it_is_missing, true) {
            tracing::info!("X11 programs cannot run, as {PROGRAM} is not installed");
        }
        self.socket.as_ref().map(Socket::name)
    }

    /// Whether an X client is waiting for [`Self::start`].
    pub fn is_wanted(&self) -> bool {
        self.is_wanted
    }

    /// `spawn` runs a command with these descriptors left open, of which the first is its Wayland connection.
    pub fn start(
        &mut self,
        server: &mut Server,
        config: &Config,
        spawn: impl FnOnce(&[String], &[BorrowedFd<'_>]) -> Result<Identity, String>,
    ) {
        self.is_wanted = false;
        self.watch.take().into_iter().for_each(|watch| self.sources.remove(watch));
        match self.new_run(server, config, spawn) {
            Ok(run) => self.run.insert(run).bridge.catch_up(server),
            Err(error) => self.rest(&error.to_string()),
        }
    }

    fn new_run(
        &self,
        server: &mut Server,
        config: &Config,
        spawn: impl FnOnce(&[String], &[BorrowedFd<'_>]) -> Result<Identity, String>,
    ) -> io::Result<Run> {
        let socket = self.socket.as_ref().ok_or(io::ErrorKind::NotConnected)?;
        let ((wayland, their_wayland), (x, their_x), mailbox) =
            (UnixStream::pair()?, UnixStream::pair()?, Mailbox::new()?);
        let [listener, manager] = [socket.listener.as_raw_fd(), their_x.as_raw_fd()].map(|fd| fd.to_string());
        let command = [PROGRAM, &socket.name(), "-rootless", "-terminate", "-listenfd", &listener, "-wm", &manager]
            .map(String::from);
        let identity = spawn(&command, &[their_wayland.as_fd(), socket.listener.as_fd(), their_x.as_fd()]);
        let identity = identity.map_err(io::Error::other)?;
        let (process, scale) = (PeerProcess::with_pid(identity.pid), config.xwayland.scale);

        let (sender, reports) = sync_channel(MAX_UNREAD_REPORTS);
        let look =
            Look { scale, cursor_theme: config.input.cursor_theme.clone(), cursor_size: config.input.cursor_size };
        manager::spawn(x, mailbox.clone(), sender, look)?;
        let source = self.sources.insert(reports, |event, (), this: &mut Self| match (event, &mut this.run) {
            (channel::Event::Msg(report), Some(run)) => run.reports.push_back(report),
            (channel::Event::Closed, Some(run)) => run.has_ended = true,
            (_, None) => {}
        })?;
        let session = server.connect_xwayland(wayland, identity, scale).inspect_err(|_| self.sources.remove(source))?;
        let bridge = Bridge::new(&mailbox, Sessions::new(self.sources.clone()), scale);
        Ok(Run { bridge, session, process, source, reports: VecDeque::new(), has_ended: false })
    }

    /// Acts on one thing that the server or X has said. False if there was none.
    pub fn step(&mut self, server: &mut Server) -> bool {
        let Some(run) = &mut self.run else { return false };
        if let Some(notice) = server.x11.take_oldest() {
            run.bridge.windows.follow(server, notice);
        } else if let Some(report) = run.reports.pop_front() {
            server.clock.advance(&mut server.wm);
            // The loop has to hear of a new session first, which may be part of a service or of a kiosk's app.
            match report.arriving_pid().is_some_and(|pid| run.bridge.windows.sessions.meet(server, pid)) {
                true => run.reports.push_front(report),
                false => run.bridge.hear(server, report),
            }
        } else if let Some(pid) = self.ended_pids.pop() {
            run.bridge.windows.sessions.process_ended(server, pid);
        } else if run.has_ended || server.wm.session(run.session).is_none() {
            let has_served = run.bridge.is_ready;
            self.stop(server);
            if has_served {
                tracing::warn!("{PROGRAM} has ended; the next X11 program starts it again");
                self.wait_for_client();
            } else {
                self.rest("it ended at once");
            }
        } else {
            return false;
        }
        true
    }

    /// Whether an X client is dragging something, so that [`Self::steer_drag`] needs to hear of the press.
    pub fn is_dragging(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.bridge.drag_out.is_active())
    }

    pub fn steer_drag(&mut self, server: &mut Server, press: Option<PressPath>) {
        if let Some(run) = &mut self.run {
            run.bridge.drag_out.steer(server, press);
        }
    }

    /// Follows the last placement of a loop turn.
    pub fn catch_up(&mut self, server: &mut Server) {
        self.run.iter_mut().for_each(|run| run.bridge.catch_up(server));
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.run.as_ref()?.bridge.drag_out.deadline()
    }

    fn stop(&mut self, server: &mut Server) {
        let Some(Run { bridge, session, process, source, .. }) = self.run.take() else { return };
        self.sources.remove(source);
        self.ended_pids.clear();
        bridge.close(server);
        server.disconnect_xwayland(session);
        // One that is stuck would go on holding the socket.
        process.iter().for_each(PeerProcess::kill_quietly);
    }

    /// The clients that are waiting would otherwise start it again at once, for ever.
    fn rest(&mut self, cause: &str) {
        tracing::warn!("cannot start {PROGRAM}: {cause}");
        self.socket.iter().for_each(Socket::turn_away);
        self.sources.after(REST, Self::wait_for_client);
    }

    fn wait_for_client(&mut self) {
        let Some(socket) = self.socket.as_ref().filter(|_| self.watch.is_none() && self.run.is_none()) else { return };
        let on_client = |_, _: &mut _, this: &mut Self| {
            this.is_wanted = true;
            Ok(PostAction::Continue)
        };
        let source = socket.listener.try_clone().map(|listener| Generic::new(listener, Interest::READ, Mode::Level));
        let watch = source.and_then(|source| self.sources.insert(source, on_client));
        self.watch = watch.inspect_err(|error| tracing::warn!("cannot wait for X11 programs: {error}")).ok();
    }
}
