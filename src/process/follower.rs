//! A thread that follows a service on the system bus, and keeps it in line with what the loop wishes.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use calloop::channel;
use zbus::Message;
use zbus::message::Type;

use super::{Children, Event};
use crate::system::{Bus, Remote};

const BACKLOG: usize = 64;

/// The loop's end.
pub(super) struct Follower<W> {
    wish: Arc<Mutex<W>>,
    nudges: SyncSender<Option<Message>>,
}

/// The thread's end.
pub(super) struct Errand<W> {
    pub bus: Bus,
    wish: Arc<Mutex<W>>,
    nudges: Receiver<Option<Message>>,
    events: channel::SyncSender<Event>,
}

impl<W: PartialEq + Copy> Follower<W> {
    pub fn wish(&self, wish: W) {
        if std::mem::replace(&mut *self.wish.lock().unwrap_or_else(PoisonError::into_inner), wish) != wish {
            // If it is full, the thread has yet to look.
            let _ = self.nudges.try_send(None);
        }
    }
}

impl<W: Copy> Errand<W> {
    /// The latest wish: at the start, when it changes, and with each signal.
    pub fn cues(&self) -> impl Iterator<Item = (W, Option<Message>)> {
        let signals = std::iter::once(None).chain(&self.nudges);
        signals.map(|signal| (*self.wish.lock().unwrap_or_else(PoisonError::into_inner), signal))
    }

    pub fn report(&self, event: Event) {
        // It fails only once the loop has ended.
        let _ = self.events.send(event);
    }

    /// Whether `message` is this signal, and from that service. Anyone on the bus may send us one of any name.
    pub fn is_signal(&self, message: &Message, from: Remote<'_>, member: &str) -> bool {
        let header = message.header();
        header.member().is_some_and(|it| it == member)
            && header.path().is_some_and(|it| it.as_str() == from.path)
            && header.sender().is_some_and(|it| self.bus.owner_of(from).is_some_and(|owner| it.as_str() == owner))
    }
}

impl Children {
    /// Runs `follow`, which hears of the signals that `rules` match. Without a bus, the log says that `what` is lost.
    pub(super) fn follow<W: Send + 'static>(
        &self,
        what: &'static str,
        rules: Vec<String>,
        wish: W,
        follow: fn(&Errand<W>),
    ) -> Follower<W> {
        let ((nudges, nudged), (events, reported)) = (sync_channel(BACKLOG), channel::sync_channel(BACKLOG));
        let follower = Follower { wish: Arc::new(Mutex::new(wish)), nudges: nudges.clone() };
        let wish = follower.wish.clone();
        let run = move || -> anyhow::Result<()> {
            let bus = Bus::system()?;
            let signals = bus.messages().filter(|message| message.message_type() == Type::Signal);
            thread::Builder::new().spawn(move || signals.for_each(|signal| drop(nudges.try_send(Some(signal)))))?;
            rules.iter().try_for_each(|rule| bus.call::<()>(Remote::BUS, "AddMatch", rule))?;
            follow(&Errand { bus, wish, nudges: nudged, events });
            Ok(())
        };
        let complain = move |error: &dyn std::fmt::Display| tracing::warn!("cannot follow {what}: {error}");
        let inserted = self.sources.insert(reported, |event, (), children| {
            if let channel::Event::Msg(event) = event {
                children.events.push_back(event);
            }
        });
        let started =
            inserted.and_then(|_| thread::Builder::new().spawn(move || run().map_err(|error| complain(&error))));
        if let Err(error) = started {
            complain(&error);
        }
        follower
    }
}
