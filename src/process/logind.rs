//! Tells logind whether the session is idle and locked, and notices when logind is restarted.
//!
//! D-Bus is spoken on threads of its own, so a bus that is slow or absent costs the loop nothing.

use std::future::poll_fn;
use std::path::Path;
use std::pin::pin;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use calloop::ping::{Ping, make_ping};
use futures_core::Stream;
use zbus::{Connection, MessageStream, OwnedObjectPath};

use super::{Children, Event};

const LOGIND: &str = "org.freedesktop.login1";
const RESTARTS: &str =
    "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='org.freedesktop.login1'";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Hints {
    pub is_idle: bool,
    pub is_locked: bool,
}

pub(super) struct Logind {
    hints: Arc<Mutex<Hints>>,
    /// Holds at most one, as only the latest hints matter.
    wake: SyncSender<()>,
}

impl Children {
    /// Does nothing unless logind or elogind is running.
    pub(super) fn follow_logind(&mut self) -> std::io::Result<()> {
        if !Path::new("/run/systemd/seats").exists() {
            return Ok(());
        }
        let ((restarted, restarts), (wake, woken)) = (make_ping()?, sync_channel(1));
        self.sources.insert(restarts, |(), (), children| children.events.push_back(Event::LogindRestarted))?;
        let logind = self.logind.insert(Logind { hints: Arc::default(), wake });
        let hints = logind.hints.clone();
        thread::Builder::new().name("logind-hints".into()).spawn(move || send_hints(&hints, &woken))?;
        thread::Builder::new().name("logind-restarts".into()).spawn(move || {
            if let Err(error) = zbus::block_on(watch_restarts(restarted)) {
                tracing::warn!("a restart of logind would go unnoticed: {error}");
            }
        })?;
        Ok(())
    }

    pub fn hint_session(&mut self, hints: Hints) {
        if let Some(logind) = &self.logind
            && std::mem::replace(&mut *logind.hints.lock().unwrap_or_else(PoisonError::into_inner), hints) != hints
        {
            // If it is full, the thread has yet to look.
            let _ = logind.wake.try_send(());
        }
    }
}

async fn watch_restarts(restarted: Ping) -> zbus::Result<()> {
    let bus = Connection::system().await?;
    let mut changes = pin!(MessageStream::for_match_rule(RESTARTS, &bus, None).await?);
    while let Some(change) = poll_fn(|context| changes.as_mut().poll_next(context)).await {
        let (_, _, new_owner): (String, String, String) = change?.body().deserialize()?;
        if !new_owner.is_empty() {
            restarted.ping();
        }
    }
    Ok(())
}

/// Only changes are sent, so that swayidle or a locker may set a hint too. An earlier run may have left the lock's.
fn send_hints(hints: &Mutex<Hints>, woken: &Receiver<()>) {
    let mut sent = [Some(false), None];
    for () in std::iter::once(()).chain(woken) {
        let Hints { is_idle, is_locked } = *hints.lock().unwrap_or_else(PoisonError::into_inner);
        for ((method, hint), sent) in
            [("SetIdleHint", is_idle), ("SetLockedHint", is_locked)].into_iter().zip(&mut sent)
        {
            if *sent != Some(hint) {
                let result = zbus::block_on(call_session(method, hint));
                *sent =
                    result.inspect_err(|error| tracing::debug!("logind refuses {method}: {error}")).ok().map(|()| hint);
            }
        }
    }
}

async fn call_session(method: &str, argument: bool) -> zbus::Result<()> {
    let (bus, id) = (Connection::system().await?, std::env::var("XDG_SESSION_ID").unwrap_or_else(|_| "auto".into()));
    let manager = Some("org.freedesktop.login1.Manager");
    let reply = bus.call_method(Some(LOGIND), "/org/freedesktop/login1", manager, "GetSession", &id).await?;
    let session: OwnedObjectPath = reply.body().deserialize()?;
    bus.call_method(Some(LOGIND), &session, Some("org.freedesktop.login1.Session"), method, &argument).await?;
    Ok(())
}
