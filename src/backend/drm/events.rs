//! The event sources of the DRM back end: the seat, udev, libinput and each card.

use std::time::Duration;

use anyhow::Result;
use calloop::channel::{self, Channel};
use calloop::generic::{Generic, NoIoDrop};
use calloop::timer::TimeoutAction;
use calloop::{Interest, LoopHandle, Mode, PostAction};
use libseat::SeatEvent;
use smithay::backend::input::{Device, InputEvent};
use smithay::reexports::udev::{EventType, MonitorSocket};
use tracing::{info, warn};

use super::Drm;
use super::card::{Card, Change};
use crate::backend::Host;
use crate::compose::now;
use crate::system::timers;

/// How often to try again while there is no card. One may have been busy, and nothing says when that ends.
const CARD_RETRY: Duration = Duration::from_secs(2);

fn drm<H: Host>(host: &mut H) -> Option<&mut Drm> {
    host.graphics().0.driver()
}

pub fn watch<H: Host>(
    event_loop: &LoopHandle<'static, H>,
    backend: &mut Drm,
    seat_events: Channel<SeatEvent>,
    udev: MonitorSocket,
) -> Result<()> {
    watch_seat(event_loop, backend)?;

    let on_seat = move |event, _: &mut (), host: &mut H| match event {
        channel::Event::Msg(SeatEvent::Enable) => resume(host),
        channel::Event::Msg(SeatEvent::Disable) => pause(host),
        _ => {}
    };
    event_loop.insert_source(seat_events, on_seat).map_err(|refused| refused.error)?;

    watch_udev(event_loop, udev)?;

    let on_input = |_, _: &mut _, host: &mut H| {
        read_input(host);
        Ok(PostAction::Continue)
    };
    let libinput = Generic::new(backend.inputs.poll_fd()?, Interest::READ, Mode::Level);
    event_loop.insert_source(libinput, on_input).map_err(|refused| refused.error)?;
    let first_devices = |_, _: &mut (), host: &mut H| {
        read_input(host);
        TimeoutAction::Drop
    };
    event_loop.insert_source(timers::after(Duration::ZERO), first_devices).map_err(|refused| refused.error)?;
    Ok(())
}

/// smithay's watcher would miss a render node's removal, and the arrival of a card that udev was still setting up.
fn watch_udev<H: Host>(event_loop: &LoopHandle<'static, H>, udev: MonitorSocket) -> Result<()> {
    let on_udev = move |_, udev: &mut NoIoDrop<MonitorSocket>, host: &mut H| {
        let events: Vec<_> = udev.iter().filter_map(|event| Some((event.event_type(), event.devnum()?))).collect();
        if let Some(drm) = drm(host).filter(|_| !events.is_empty()) {
            for event in events {
                match event {
                    (EventType::Remove, device) => drm.close_device(device),
                    // Only now may it be opened.
                    (EventType::Add, device) => drm.searched.retain(|&other| other != device),
                    _ => {}
                }
            }
            look_around(host);
        }
        Ok(PostAction::Continue)
    };
    event_loop
        .insert_source(Generic::new(udev, Interest::READ, Mode::Level), on_udev)
        .map_err(|refused| refused.error)?;
    Ok(())
}

pub fn wait_for_card<H: Host>(event_loop: &LoopHandle<'static, H>) -> Result<()> {
    let retry = move |_, _: &mut (), host: &mut H| {
        if !drm(host).is_some_and(|drm| drm.cards.is_empty()) {
            return TimeoutAction::Drop;
        }
        look_around(host);
        timers::again_after(CARD_RETRY)
    };
    event_loop.insert_source(timers::after(CARD_RETRY), retry).map_err(|refused| refused.error)?;
    Ok(())
}

fn watch_seat<H: Host>(event_loop: &LoopHandle<'static, H>, backend: &mut Drm) -> Result<()> {
    let seat = Generic::new(backend.seat.poll_fd()?, Interest::READ, Mode::Level);
    let source = event_loop.insert_source(seat, |_, _, host| Ok(on_seat_readable(host)));
    backend.seat_source = Some(source.map_err(|refused| refused.error)?);
    Ok(())
}

/// A logind that has been restarted has taken every device back without a word. They are all opened anew.
pub fn rejoin_seat<H: Host>(host: &mut H, event_loop: &LoopHandle<'static, H>) {
    let Some(backend) = drm(host) else { return };
    info!("the seat manager has been restarted; joining the seat again");
    backend.is_active = false;
    backend.inputs.pause();
    backend.cards.iter_mut().for_each(Card::pause);
    for card in backend.cards.iter().map(Card::id).collect::<Vec<_>>() {
        backend.close_device(card);
    }
    backend.seat_source.take().into_iter().for_each(|source| event_loop.remove(source));
    if let Err(error) = backend.seat.rejoin().and_then(|()| watch_seat(event_loop, backend)) {
        warn!("quitting, as there is {error:#}");
        host.quit();
    }
    host.session_changed(false);
    announce(host);
    read_input(host);
}

/// Reads the flips of the card that has woken the loop.
pub fn hear_card<H: Host>(host: &mut H, id: libc::dev_t) {
    let Some(Drm { cards, poller, .. }) = drm(host) else { return };
    if let Some(card) = cards.iter_mut().find(|card| card.id() == id)
        && let Err(error) = card.read_flips()
    {
        warn!("cannot read a card's events: {error}");
        poller.forget(card.fd());
    }
}

/// Tells the composer of the flips that are due, and gives up on those that are overdue. True if the host has had to
/// be told of anything.
pub fn advance<H: Host>(host: &mut H) -> bool {
    let (backend, composer) = host.graphics();
    let Some(drm) = backend.driver::<Drm>() else { return false };
    if drm.is_active {
        let time = now();
        // On a busy machine the time may be up before a flip is heard that came in time.
        drm.cards.iter_mut().filter(|card| card.is_flip_overdue(time)).for_each(|card| drop(card.read_flips()));
        drm.heads_mut().for_each(|head| head.advance(composer, time));
    }
    let has_news = !drm.changes.is_empty();
    announce(host);
    has_news
}

fn on_seat_readable<H: Host>(host: &mut H) -> PostAction {
    let Some(Err(error)) = drm(host).map(|drm| drm.seat.dispatch()) else { return PostAction::Continue };
    warn!("the seat manager has gone ({error}), and the screen and keyboard with it; quitting");
    host.quit();
    PostAction::Remove
}

fn pause<H: Host>(host: &mut H) {
    let Some(drm) = drm(host) else { return };
    info!("the session is in the background");
    drm.is_active = false;
    drm.inputs.pause();
    drm.cards.iter_mut().for_each(Card::pause);
    drm.seat.acknowledge_pause();
    host.session_changed(false);
    read_input(host);
}

fn resume<H: Host>(host: &mut H) {
    let Some(drm) = drm(host).filter(|drm| !drm.is_active) else { return };
    info!("the session is in the foreground");
    drm.is_active = true;
    drm.inputs.resume();
    drm.cards.iter_mut().for_each(Card::resume);
    look_around(host);
    host.session_changed(true);
    read_input(host);
}

fn look_around<H: Host>(host: &mut H) {
    let Some(drm) = drm(host) else { return };
    drm.rescan();
    if let Err(error) = drm.find_gpu() {
        warn!("drawing in software, as OpenGL ES does not start: {error:#}");
    }
    announce(host);
}

fn announce<H: Host>(host: &mut H) {
    for change in drm(host).map(|drm| std::mem::take(&mut drm.changes)).unwrap_or_default() {
        match change {
            Change::Added(output) => host.output_added(&output),
            Change::Modes(output) => host.output_changed(&output),
            Change::Removed(output) => host.output_removed(&output),
            Change::Renderer => host.renderer_changed(),
        }
    }
}

fn read_input<H: Host>(host: &mut H) {
    let events = drm(host).map(|drm| drm.inputs.take_events());
    for event in events.into_iter().flatten() {
        if let InputEvent::DeviceAdded { device } = &event
            && let Some(output) = device.output_name()
        {
            host.device_mounted(device.id(), output.to_owned());
        }
        host.input(event);
    }
}
