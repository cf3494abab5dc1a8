//! fifo and commit-timing: commits that wait for a refresh, or for a time.
//!
//! smithay's versions leave the releasing to us anyway, and keep any number of commits.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use smithay::reexports::wayland_protocols::wp::commit_timing::v1::server::{
    wp_commit_timer_v1::{self as timer, WpCommitTimerV1},
    wp_commit_timing_manager_v1::{self as timing_manager, WpCommitTimingManagerV1},
};
use smithay::reexports::wayland_protocols::wp::fifo::v1::server::{
    wp_fifo_manager_v1::{self as fifo_manager, WpFifoManagerV1},
    wp_fifo_v1::{self as fifo, WpFifoV1},
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};
use smithay::wayland::compositor::{Barrier, CompositorHandler, add_blocker, is_sync_subsurface};

use super::Server;
use super::object::{Data, Init, Object, data_of, offer, over_limit};
use crate::compose::{Composer, now, signal_once_shown};
use crate::wm::Permissions;

/// smithay walks a client's waiting commits at each new one. A swapchain has a handful.
const MAX_HELD: usize = 256;
/// An idle screen's blanks are only estimated, and a frame that came before the real one would show too early.
const BLANK_SLACK: Duration = Duration::from_millis(1);
const LONGEST_SLEEP: Duration = Duration::from_secs(3600);

/// What a surface's next commit asks for.
#[derive(Default)]
struct Asked {
    sets_barrier: bool,
    waits: bool,
    time: Option<Duration>,
}

#[derive(Default)]
struct Paced {
    has_fifo: bool,
    has_timer: bool,
    asked: Asked,
    /// That of the latest commit to set one.
    barrier: Option<Barrier>,
}

/// A commit that waits, if only for the one before it.
struct Hold {
    refresh: Option<Barrier>,
    time: Option<(Duration, Barrier)>,
}

struct Queue {
    client: Client,
    holds: VecDeque<Hold>,
}

#[derive(Default)]
pub struct HeldCommits {
    surfaces: HashMap<WlSurface, Paced>,
    queues: HashMap<WlSurface, Queue>,
}

pub(super) fn create_globals(display: &DisplayHandle) {
    offer::<WpFifoManagerV1>(display, 1, Permissions::empty());
    offer::<WpCommitTimingManagerV1>(display, 1, Permissions::empty());
}

impl Hold {
    fn is_over(&self, surface: &WlSurface, composer: &Composer, time: Duration) -> bool {
        self.refresh.as_ref().is_none_or(Barrier::is_signaled)
            && self.time.as_ref().is_none_or(|(due, _)| composer.time_to_commit(surface, *due) <= time)
    }

    fn end(self) {
        self.refresh.into_iter().chain(self.time.map(|(_, barrier)| barrier)).for_each(|barrier| barrier.signal());
    }
}

impl HeldCommits {
    /// To be called just before a commit is made.
    pub(super) fn hold(&mut self, client: &Client, surface: &WlSurface) {
        let Some(paced) = self.surfaces.get_mut(surface) else { return };
        let (Asked { sets_barrier, waits, time }, is_sync) =
            (std::mem::take(&mut paced.asked), is_sync_subsurface(surface));
        let refresh = paced.barrier.clone().filter(|barrier| waits && !is_sync && !barrier.is_signaled());
        if sets_barrier {
            paced.barrier = (!is_sync).then(|| signal_once_shown(surface));
        }
        let time = time.filter(|time| *time > now()).map(|time| (time, Barrier::new(false)));
        if refresh.is_none() && time.is_none() && !self.queues.contains_key(surface) {
            return;
        }
        let held = self.queues.values().filter(|queue| queue.client == *client).map(|queue| queue.holds.len());
        if held.sum::<usize>() >= MAX_HELD {
            return over_limit(surface, format_args!("{MAX_HELD} commits waiting for a refresh or a time"));
        }
        let barriers = refresh.iter().chain(time.iter().map(|(_, barrier)| barrier));
        barriers.for_each(|barrier| add_blocker(surface, barrier.clone()));
        let new_queue = || Queue { client: client.clone(), holds: VecDeque::new() };
        self.queues.entry(surface.clone()).or_insert_with(new_queue).holds.push_back(Hold { refresh, time });
    }

    pub fn is_empty(&self) -> bool {
        self.queues.is_empty()
    }

    pub(super) fn forget(&mut self, surface: &WlSurface) {
        self.surfaces.remove(surface);
    }

    /// When the next timed commit is due. The blank that a barrier waits for wakes the loop by itself.
    pub fn deadline(&self, composer: &Composer) -> Option<Instant> {
        let due = self.queues.iter().filter_map(|(surface, queue)| match queue.holds.front()? {
            // Its parent's commits may be waiting with it.
            _ if !surface.is_alive() => Some(Duration::ZERO),
            Hold { refresh: Some(barrier), .. } if !barrier.is_signaled() => None,
            Hold { time, .. } => Some(composer.time_to_commit(surface, time.as_ref()?.0).saturating_add(BLANK_SLACK)),
        });
        due.min().map(|due| Instant::now() + due.saturating_sub(now()).min(LONGEST_SLEEP))
    }

    /// What a live surface's next commit asks for. If it is gone, its client is told with this error.
    fn asked_through(&mut self, object: &impl Resource, gone: impl Into<u32>) -> Option<&mut Asked> {
        let paced = self.paced_by(object);
        if paced.is_none() {
            object.post_error(gone, "the surface is gone");
        }
        paced.map(|paced| &mut paced.asked)
    }

    fn paced_by(&mut self, object: &impl Resource) -> Option<&mut Paced> {
        self.surfaces.get_mut(data_of::<WlSurface>(object)?)
    }
}

impl Server {
    /// Applies the commits whose wait is over.
    pub fn release_commits(&mut self) {
        if self.held_commits.is_empty() {
            return;
        }
        let (time, mut clients) = (now(), Vec::new());
        self.held_commits.queues.retain(|surface, Queue { client, holds }| {
            let is_over = |hold: &&Hold| !surface.is_alive() || hold.is_over(surface, &self.composer, time);
            let over = holds.iter().take_while(is_over).count();
            holds.drain(..over).for_each(Hold::end);
            clients.extend((over > 0).then(|| client.clone()));
            !holds.is_empty()
        });
        let display = self.display.clone();
        clients.iter().for_each(|client| self.client_compositor_state(client).blocker_cleared(self, &display));
    }
}

impl Object for WpFifoManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: fifo_manager::Request, init: &mut Init<'_>) {
        let fifo_manager::Request::GetFifo { id, surface } = request else { return };
        init.init(id, Data(surface.clone()));
        if std::mem::replace(&mut server.held_commits.surfaces.entry(surface).or_default().has_fifo, true) {
            self.post_error(fifo_manager::Error::AlreadyExists, "the surface has a fifo object");
        }
    }
}

impl Object for WpFifoV1 {
    fn request(&self, server: &mut Server, _: &Client, request: fifo::Request, _: &mut Init<'_>) {
        if !matches!(request, fifo::Request::Destroy)
            && let Some(asked) = server.held_commits.asked_through(self, fifo::Error::SurfaceDestroyed)
        {
            asked.sets_barrier |= matches!(request, fifo::Request::SetBarrier);
            asked.waits |= matches!(request, fifo::Request::WaitBarrier);
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.held_commits.paced_by(self).into_iter().for_each(|paced| paced.has_fifo = false);
    }
}

impl Object for WpCommitTimingManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: timing_manager::Request, init: &mut Init<'_>) {
        let timing_manager::Request::GetTimer { id, surface } = request else { return };
        init.init(id, Data(surface.clone()));
        if std::mem::replace(&mut server.held_commits.surfaces.entry(surface).or_default().has_timer, true) {
            self.post_error(timing_manager::Error::CommitTimerExists, "the surface has a commit timer");
        }
    }
}

impl Object for WpCommitTimerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: timer::Request, _: &mut Init<'_>) {
        let timer::Request::SetTimestamp { tv_sec_hi, tv_sec_lo, tv_nsec } = request else { return };
        let Some(asked) = server.held_commits.asked_through(self, timer::Error::SurfaceDestroyed) else { return };
        if tv_nsec >= 1_000_000_000 {
            return self.post_error(timer::Error::InvalidTimestamp, "the nanoseconds come to a second or more");
        }
        // A time beyond 136 years is as good as never, and leaves no room for sums.
        let seconds = if tv_sec_hi == 0 { tv_sec_lo } else { u32::MAX };
        if asked.time.replace(Duration::new(seconds.into(), tv_nsec)).is_some() {
            self.post_error(timer::Error::TimestampExists, "the next commit has a time already");
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.held_commits.paced_by(self).into_iter().for_each(|paced| paced.has_timer = false);
    }
}
