//! The event sources of the DRM back end: the seat, udev, libinput and each card.

use anyhow::{Context, Result};
use calloop::channel::{self, Channel};
use calloop::generic::Generic;
use calloop::timer::{TimeoutAction, Timer};
use calloop::{Interest, LoopHandle, Mode, PostAction, RegistrationToken};
use libseat::SeatEvent;
use smithay::backend::udev::{UdevBackend, UdevEvent};
use tracing::{info, warn};

use super::Drm;
use super::card::{Card, Change};
use crate::backend::Host;
use crate::compose::now;

fn drm<H: Host>(host: &mut H) -> Option<&mut Drm> {
    host.graphics().0.driver()
}

pub fn watch<H: Host>(
    event_loop: &LoopHandle<'static, H>,
    backend: &Drm,
    seat_events: Channel<SeatEvent>,
    udev: UdevBackend,
) -> Result<()> {
    let seat = Generic::new(backend.seat.poll_fd()?, Interest::READ, Mode::Level);
    event_loop.insert_source(seat, |_, _, host| Ok(on_seat_readable(host))).map_err(|refused| refused.error)?;

    // Weak, as the loop owns these closures.
    let handle = event_loop.downgrade();
    let on_seat = move |event, _: &mut (), host: &mut H| match (event, handle.upgrade()) {
        (channel::Event::Msg(SeatEvent::Enable), Some(event_loop)) => resume(host, &event_loop),
        (channel::Event::Msg(SeatEvent::Disable), _) => pause(host),
        _ => {}
    };
    event_loop.insert_source(seat_events, on_seat).map_err(|refused| refused.error)?;

    let handle = event_loop.downgrade();
    let on_udev = move |event, _: &mut (), host: &mut H| {
        if let (Some(drm), Some(event_loop)) = (drm(host), handle.upgrade()) {
            let mut changes = Vec::new();
            if let UdevEvent::Removed { device_id } = event {
                drm.close_card(device_id, &event_loop, &mut changes);
            }
            drm.rescan(&event_loop, &mut changes);
            announce(host, changes);
        }
    };
    event_loop.insert_source(udev, on_udev).map_err(|refused| refused.error)?;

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
    event_loop.insert_source(Timer::immediate(), first_devices).map_err(|refused| refused.error)?;
    Ok(())
}

pub fn watch_card<H: Host>(event_loop: &LoopHandle<'static, H>, card: &Card) -> Result<RegistrationToken> {
    let id = card.id();
    let on_readable = move |_, _: &mut _, host: &mut H| {
        let card = drm(host).and_then(|drm| drm.cards.iter_mut().find(|card| card.id() == id));
        if let Some(Err(error)) = card.map(Card::read_flips) {
            warn!("cannot read a card's events: {error}");
            return Ok(PostAction::Disable);
        }
        advance(host);
        Ok(PostAction::Continue)
    };
    let source = Generic::new(card.fd().clone(), Interest::READ, Mode::Level);
    event_loop.insert_source(source, on_readable).map_err(|refused| refused.error).context("cannot watch it")
}

/// Tells the composer of the flips that are due, and gives up on those that are overdue.
pub fn advance<H: Host>(host: &mut H) {
    let (backend, composer) = host.graphics();
    if let Some(drm) = backend.driver::<Drm>().filter(|drm| drm.is_active) {
        let time = now();
        drm.cards.iter_mut().flat_map(|card| &mut card.heads).for_each(|head| head.advance(composer, time));
    }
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

fn resume<H: Host>(host: &mut H, event_loop: &LoopHandle<'static, H>) {
    let Some(drm) = drm(host).filter(|drm| !drm.is_active) else { return };
    info!("the session is in the foreground");
    drm.is_active = true;
    drm.inputs.resume();
    drm.cards.iter_mut().for_each(Card::resume);
    let mut changes = Vec::new();
    drm.rescan(event_loop, &mut changes);
    announce(host, changes);
    host.session_changed(true);
    read_input(host);
}

fn announce<H: Host>(host: &mut H, changes: Vec<Change>) {
    for change in changes {
        match change {
            Change::Added(output) => host.output_added(&output),
            Change::Modes(output) => host.output_changed(&output),
            Change::Removed(output) => host.output_removed(&output),
        }
    }
}

fn read_input<H: Host>(host: &mut H) {
    let events = drm(host).map(|drm| drm.inputs.take_events());
    events.into_iter().flatten().for_each(|event| host.input(event));
}
