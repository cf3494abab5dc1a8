//! Seeded nonsense from several clients at once, mixed with input, hot-plug, rotation and locking.
//! The compositor runs on a thread here, so that its model can be checked between sequences.

mod globals;
mod monkey;
mod tricks;

use std::os::unix::net::UnixStream;
use std::sync::mpsc;
use std::thread::JoinHandle;

use calloop::channel;
use clap::{FromArgMatches, Subcommand};
use fastrand::Rng;
use lamina::backend::{self, BackendKind, RendererKind};
use lamina::compositor::{Compositor as State, EventLoop};
use lamina::control::Command;
use lamina::server::Setup;
use lamina::wm::{Identity, Permissions, Rotation, Size};

use self::monkey::{Lore, Monkey};
use super::setting;
use super::wire::{encode, words};
use crate::fixture::*;

const DISPLAY: Size = Size::new(128, 128);
const CONFIG: &str = r#"
[animation]
scale = 0.2
[bindings]
defaults = false
"Alt+Tab" = "next-task"
[[rule]]
app-id = "ruled"
type = "status-bar"
"#;

type Job = Box<dyn FnOnce(&mut State) + Send>;

struct Compositor {
    jobs: channel::Sender<Job>,
    thread: Option<JoinHandle<()>>,
}

impl Compositor {
    fn start() -> Self {
        let (jobs, receiver) = channel::channel::<Job>();
        let thread = std::thread::spawn(move || {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, CONFIG).unwrap();
            let options = backend::Options {
                backend: BackendKind::Headless,
                renderer: RendererKind::Software,
                outputs: vec![DISPLAY],
            };
            let mut event_loop = EventLoop::try_new().unwrap();
            let mut state =
                State::new(&event_loop, &options, lamina::config::load(Some(file.path())).unwrap()).unwrap();
            let run_job = |event, _: &mut (), state: &mut State| match event {
                channel::Event::<Job>::Msg(job) => job(state),
                channel::Event::Closed => state.quit(),
            };
            event_loop.handle().insert_source(receiver, run_job).map_err(|error| error.error).unwrap();
            state.run(&mut event_loop).unwrap();
        });
        Self { jobs, thread: Some(thread) }
    }

    #[track_caller]
    fn with<T: Send + 'static>(&self, job: impl FnOnce(&mut State) -> T + Send + 'static) -> T {
        let (sender, receiver) = mpsc::channel();
        self.jobs.send(Box::new(move |state| drop(sender.send(job(state))))).expect("the compositor has crashed");
        receiver.recv_timeout(TIMEOUT).expect("the compositor has crashed, or hangs")
    }

    fn connect(&self, pid: i32, permissions: Permissions) -> UnixStream {
        let (ours, theirs) = UnixStream::pair().unwrap();
        let identity = Identity { pid, uid: u32::MAX, ..Identity::default() };
        self.with(move |state| state.server.add_private_client(theirs, identity, permissions).map(drop)).unwrap();
        ours
    }

    /// A `lamina msg` command, which may well fail.
    fn msg(&self, line: &str) {
        let matches = Command::augment_subcommands(clap::Command::new("msg").no_binary_name(true))
            .try_get_matches_from(line.split(' '));
        let command = Command::from_arg_matches(&matches.unwrap()).unwrap();
        let peer = Identity { uid: rustix::process::getuid().as_raw(), ..Identity::default() };
        self.with(move |state| drop(state.control_request(&peer, command)));
    }

    /// What a person might be doing meanwhile.
    fn meddle(&self, random: &mut Rng) {
        let (x, y, finger) = (random.u8(..130), random.u8(..130), random.u8(..3));
        let mut pick = |choices: &'static str| random.choice(choices.split('|').collect::<Vec<_>>()).unwrap();
        let line = match pick("input|input|input|tasks|tasks|display") {
            "input" => format!("input {}", pick("tap X Y|down F X Y|slide F X Y|up F|move X Y|click X Y|press left|release left|scroll 1|key Alt+Tab|text é|swipe 0 Y X Y")),
            "tasks" => pick("back|home|recents|next-task|close|mode freeform|mode pinned|mode split-primary|mode fullscreen|divider F0|move X Y|resize X Y|maximize|minimize|fullscreen|move-to-display next|keyboard toggle|show-bars|dream|toast hello|windows|dump|screenshot x").to_owned(),
            _ => pick("rotate 0|rotate 90|rotate 180|rotate 270|scale 1|scale 1.5|screen toggle|plug 96x64|unplug").to_owned(),
        };
        if line == "unplug" {
            let names =
                self.with(|state| state.server.connectors.iter().map(|(output, _)| output.name()).collect::<Vec<_>>());
            return random.choice(names).into_iter().for_each(|name| self.msg(&format!("unplug {name}")));
        }
        self.msg(&line.replace('X', &x.to_string()).replace('Y', &y.to_string()).replace('F', &finger.to_string()));
    }

    /// Leaves one plain display, lit, and no finger or button down.
    fn tidy(&self) {
        ["input up 0", "input up 1", "input up 2", "input release left", "screen on"]
            .into_iter()
            .for_each(|line| self.msg(line));
        self.with(|state| {
            let old: Vec<_> = state.server.connectors.iter().map(|(output, _)| output.name()).collect();
            let kept = state.plug(DISPLAY).unwrap_or_else(|_| old[0].clone());
            old.iter().filter(|name| **name != kept).for_each(|name| state.unplug(name).unwrap());
            let output = state.server.connectors.iter().next().unwrap().0.clone();
            let setup = Setup { enabled: true, rotation: Some(Rotation::Deg0), ..Setup::default() };
            state.change_outputs(|outputs, _| outputs.set_up(&output, setup)).unwrap();
        });
    }

    #[track_caller]
    fn check_invariants(&self, seed: u64) {
        let checked = self.with(|state| {
            state.settle();
            state.server.wm.check_invariants()
        });
        assert_eq!(checked, Ok(()), "with LAMINA_FUZZ_SEED={seed}");
    }
}

impl Drop for Compositor {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.with(State::quit);
            self.thread.take().unwrap().join().unwrap();
        }
    }
}

fn run_sequence(compositor: &Compositor, lore: &mut Lore, seed: u64) {
    let mut random = Rng::with_seed(seed);
    let mut monkeys: [Option<Monkey>; 3] = Default::default();
    for _ in 0..60 {
        let which = random.usize(..monkeys.len());
        let monkey = monkeys[which].get_or_insert_with(|| {
            let permissions = if random.u8(..4) == 0 { Permissions::empty() } else { Permissions::all() };
            Monkey::new(compositor.connect(100 + which as i32, permissions), random.u64(..))
        });
        monkey.do_a_trick(lore);
        (0..random.u8(..)).for_each(|_| monkey.flail(lore));
        let hangs_up = random.u8(..40) == 0;
        if hangs_up {
            monkey.wire.write(&encode(1, 0, &words(&[9999]))[..random.usize(1..12)], &[]);
        }
        if hangs_up || monkey.catch_up(lore).is_none() {
            monkeys[which] = None;
        }
        compositor.meddle(&mut random);
        compositor.check_invariants(seed);
    }
}

#[test]
fn nonsense_from_several_clients_harms_nobody_else() {
    let (first_seed, requests) = (setting("LAMINA_FUZZ_SEED", 1), setting("LAMINA_FUZZ_REQUESTS", 20_000));
    let compositor = Compositor::start();
    let mut bystander = Client::new(compositor.connect(1, Permissions::CONTROL_KEYGUARD));
    let mut lore = Lore::default();
    for seed in first_seed.. {
        println!("LAMINA_FUZZ_SEED={seed}, after {} requests", lore.requests);
        let lock = (seed % 4 == 0).then(|| bystander.lock(RED));
        run_sequence(&compositor, &mut lore, seed);

        // The lock notice is the compositor's own window, and so are toasts.
        let clients = || {
            compositor
                .with(|state| state.server.wm.dump().sessions.iter().filter(|session| session.uid == u32::MAX).count())
        };
        wait_for("the monkeys' sessions to end", || clients() == 1);
        compositor.tidy();
        compositor.check_invariants(seed);
        let locked = compositor.with(|state| state.server.wm.is_locked());
        assert!(locked || lock.is_none(), "the screen was unlocked, with LAMINA_FUZZ_SEED={seed}");
        bystander.roundtrip();
        // A monkey may have locked the screen and died.
        if let Some(lock) = lock.or_else(|| locked.then(|| bystander.lock(RED))) {
            lock.lock.unlock_and_destroy();
        }
        let window = bystander.toplevel("bystander", BLUE);
        bystander.wait_frame(&window.surface);
        window.toplevel.destroy();
        bystander.roundtrip();
        bystander.clear_events();
        if lore.requests >= requests {
            break;
        }
    }
    println!("{} requests of {} kinds", lore.requests, lore.tally.len());
    assert!(lore.tally.len() > 250, "only {} kinds of request were reached", lore.tally.len());
}
