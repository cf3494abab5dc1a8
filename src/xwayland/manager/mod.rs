//! X's window manager. It decides nothing: it reports what X's clients ask, and carries out the loop's orders.

mod cover;
mod desktop;
mod flood;
mod link;
mod mime;
mod properties;
mod selections;
mod toplevels;
mod transfers;
mod xdnd;

use std::io;
use std::os::unix::net::UnixStream;

use calloop::channel::SyncSender;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use x11rb::connection::{Connection, RequestConnection as _};
use x11rb::errors::ReplyOrIdError;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt as _, StackMode};

use self::cover::Cover;
pub(super) use self::desktop::Look;
use self::flood::FloodGauge;
use self::link::{Link, Outcome};
use self::selections::Selections;
use self::toplevels::Toplevels;
use self::xdnd::Xdnd;
use super::mailbox::Mailbox;
use super::messages::{Channel, Order, Report};

/// Orders and transfers get their turn after this many events.
const EVENTS_AT_ONCE: usize = 256;

struct Manager {
    link: Link,
    mailbox: Mailbox,
    toplevels: Toplevels,
    selections: Selections,
    xdnd: Xdnd,
    cover: Cover,
    flood: FloodGauge,
}

/// The thread ends with the connection, and `reports` closes then.
pub(super) fn spawn(stream: UnixStream, mailbox: Mailbox, reports: SyncSender<Report>, look: Look) -> io::Result<()> {
    let manage = move || anyhow::Ok(Manager::new(Link::open(stream, reports)?, mailbox, &look)?.run()?);
    let thread = std::thread::Builder::new().name("x11".into());
    thread.spawn(|| manage().inspect_err(|error| tracing::debug!("the X connection has ended: {error}"))).map(drop)
}

/// Lets an X error pass, and nothing else.
fn survive(outcome: Outcome) -> Outcome {
    if let Err(ReplyOrIdError::X11Error(_)) = outcome { Ok(()) } else { outcome }
}

impl Manager {
    fn new(link: Link, mailbox: Mailbox, look: &Look) -> Outcome<Self> {
        desktop::set_up(&link, look)?;
        let (selections, cover) = (Selections::new(&link)?, Cover::new(&link)?);
        let (toplevels, xdnd) = Default::default();
        Ok(Self { link, mailbox, toplevels, selections, xdnd, cover, flood: FloodGauge::new() })
    }

    fn run(mut self) -> Outcome {
        // The client that started X may want nothing but the clipboard, at once.
        self.toplevels.give_focus(&self.link, None)?;
        self.carry_out_orders()?;
        desktop::open_to_clients(&self.link)?;
        self.link.report(Report::Ready)?;
        loop {
            self.carry_out_orders()?;
            survive(self.toplevels.catch_up(&self.link))?;
            self.selections.transfers.advance(&self.link);
            self.link.x.flush()?;
            // Last, as each of the steps above may have read events into the connection's queue.
            if self.hear_events()? == 0 {
                self.wait();
            }
        }
    }

    fn wait(&self) {
        let (transfers, patience) = self.selections.transfers.awaited();
        let own = [PollFd::new(self.link.x.stream(), PollFlags::IN), PollFd::new(&self.mailbox, PollFlags::IN)];
        let timeout = patience.and_then(|patience| Timespec::try_from(patience).ok());
        // A signal only makes for one more round.
        let _ = poll(&mut transfers.chain(own).collect::<Vec<_>>(), timeout.as_ref());
    }

    fn hear_events(&mut self) -> Outcome<usize> {
        for heard in 0..EVENTS_AT_ONCE {
            let Some(raw) = self.link.x.poll_for_raw_event()? else { return Ok(heard) };
            // A client can send an event that does not parse.
            if let Ok(event) = self.link.x.parse_event(&raw) {
                survive(self.hear(&event))?;
            }
        }
        Ok(EVENTS_AT_ONCE)
    }

    fn hear(&mut self, event: &Event) -> Outcome {
        let (link, is_sent) = (&self.link, event.sent_event());
        if !self.flood.admits(link, event)? {
            return Ok(());
        }
        self.selections.hear(link, event, is_sent)?;
        match event {
            Event::ClientMessage(it) if link.is_ours(it.window) => {
                self.xdnd.hear(link, &mut self.selections, &self.cover, it)
            }
            _ => self.toplevels.hear(link, event, is_sent),
        }
    }

    fn carry_out_orders(&mut self) -> Outcome {
        self.mailbox.take_all().into_iter().try_for_each(|order| survive(self.carry_out(order)))
    }

    fn carry_out(&mut self, order: Order) -> Outcome {
        let Self { link, toplevels, selections, xdnd, cover, .. } = self;
        match order {
            Order::Place(window, placement) => toplevels.place(link, window, placement),
            Order::Close(window) => toplevels.close(link, cover, window),
            Order::Bury(window) => Ok(link
                .x
                .configure_window(window, &ConfigureWindowAux::new().stack_mode(StackMode::BELOW))
                .map(drop)?),
            Order::Kill(window) => toplevels.kill(link, window),
            Order::Ping(window) => toplevels.ping(link, window),
            Order::Focus(window) => toplevels.give_focus(link, window),
            Order::Stack(stack) => toplevels.restack(link, stack).and_then(|()| cover.restore(link)),
            Order::WorkAreas(areas) => desktop::set_work_areas(link, &areas),
            Order::Offer(slot, Some(mime_types)) => {
                selections.offer(link, Channel::Selection(slot), mime_types).map(drop)
            }
            Order::Offer(slot, None) => selections.withdraw(link, Channel::Selection(slot)),
            Order::Fetch(channel, mime_type, sink) => selections.fetch(link, channel, &mime_type, sink),
            Order::DragOut(order) => xdnd.steer_out(link, cover, order),
            Order::DragIn(order) => xdnd.steer_in(link, selections, order),
        }
    }
}
