//! The real server, headless and in freeform mode, on a thread of its own.

use std::io;
use std::os::unix::net::UnixStream;
use std::sync::mpsc;
use std::thread::JoinHandle;

use calloop::channel;
use lamina::backend::{BackendKind, Options, RendererKind};
use lamina::compositor::{Compositor as State, EventLoop};
use lamina::config::Config;
use lamina::input::Router;
use lamina::system::identify;
use lamina::wm::{Permissions, Size, WindowingMode};
use wayland_server::Client;

const DISPLAY: Size = Size::new(1280, 1024);

type Job = Box<dyn FnOnce(&mut State) + Send>;

pub struct Compositor {
    remote: Remote,
    thread: JoinHandle<()>,
}

/// Reaches the compositor from the suite's thread.
#[derive(Clone)]
pub struct Remote(channel::Sender<Job>);

impl Compositor {
    pub fn start() -> Self {
        let (sender, jobs) = channel::channel::<Job>();
        let thread = std::thread::spawn(|| {
            let mut config = Config::default();
            config.windowing.mode = WindowingMode::Freeform;
            config.windowing.edge_gestures = false;
            config.animation.scale = 0.0;
            let (backend, renderer) = (BackendKind::Headless, RendererKind::Software);
            let options = Options { backend, renderer, outputs: vec![DISPLAY] };
            let mut event_loop = EventLoop::try_new().expect("there is room for a loop");
            let mut state = State::new(&event_loop, &options, config).expect("a headless compositor starts");
            let run = |event, _: &mut (), state: &mut State| {
                if let channel::Event::<Job>::Msg(job) = event {
                    job(state);
                }
            };
            event_loop.handle().insert_source(jobs, run).expect("the loop takes a channel");
            state.run(&mut event_loop).expect("the loop runs");
        });
        Self { remote: Remote(sender), thread }
    }

    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    /// A new connection: the client's end, and what the server knows it by.
    pub fn connect(&self) -> io::Result<(UnixStream, Client)> {
        let (theirs, ours) = UnixStream::pair()?;
        let identity = identify(&ours);
        let client = self.remote.run(|state| state.server.add_private_client(ours, identity, Permissions::empty()))?;
        Ok((theirs, client))
    }

    pub fn stop(self) {
        self.remote.run(State::quit);
        self.thread.join().expect("the server stops");
    }
}

impl Remote {
    /// Runs `job` as a turn of the loop of its own, and returns once clients have been sent what came of it.
    pub fn run<T: Send + 'static>(&self, job: impl FnOnce(&mut State) -> T + Send + 'static) -> T {
        let (done, result) = mpsc::channel();
        let job = move |state: &mut State| {
            state.refresh();
            let value = job(state);
            state.refresh();
            done.send(value).expect("the suite is waiting");
        };
        self.0.send(Box::new(job)).expect("the server is running");
        result.recv().expect("the server is running")
    }

    /// The same for input events.
    pub fn route(&self, events: impl FnOnce(&mut Router<'_>) + Send + 'static) {
        self.run(|state| state.route(events));
    }
}
