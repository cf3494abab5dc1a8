//! `org.freedesktop.Notifications` on the session bus. Calls are taken one at a time, so a flood waits in the bus.

use std::sync::mpsc::{SyncSender, sync_channel};

use calloop::channel::Sender;
use serde::Serialize;
use zbus::message::{Flags, Type};
use zbus::{DynamicType, Message};

use super::request::Request;
use crate::system::{Bus, Remote};

const NAME: &str = "org.freedesktop.Notifications";
const PATH: &str = "/org/freedesktop/Notifications";
/// With neither of the other two flags, we wait in line behind a daemon that is there first.
const ALLOW_REPLACEMENT: u32 = 1;
/// With no markup among them, senders send plain text.
const CAPABILITIES: [&str; 4] = ["actions", "body", "icon-static", "persistence"];
const INTROSPECTION: &str = include_str!("interface.xml");

/// What the UI's thread hears. A sender is for its answer.
pub enum Call {
    Connected(Bus),
    /// Whether we have the name.
    Serving(bool),
    Notify(Box<Request>, SyncSender<u32>),
    Close(u32, SyncSender<bool>),
}

pub fn serve(ui: &Sender<Call>) -> anyhow::Result<()> {
    let bus = Bus::session()?;
    let messages = bus.messages();
    let tell = |call| drop(ui.send(call));
    tell(Call::Connected(bus.clone()));
    bus.call::<u32>(Remote::BUS, "RequestName", &(NAME, ALLOW_REPLACEMENT))?;
    for message in messages {
        let header = message.header();
        let is_about_name = || {
            header.sender().is_some_and(|it| it == Remote::BUS.name)
                && message.body().deserialize::<&str>().is_ok_and(|it| it == NAME)
        };
        match (message.message_type(), header.member().map_or("", |member| member.as_str())) {
            (Type::Signal, member @ ("NameAcquired" | "NameLost")) if is_about_name() => {
                tell(Call::Serving(member == "NameAcquired"))
            }
            (Type::MethodCall, member) => {
                let reply = answer(&message, member, ui);
                if !header.primary().flags().contains(Flags::NO_REPLY_EXPECTED) {
                    // The caller may have gone.
                    let _ = reply.and_then(|reply| bus.send(&reply));
                }
            }
            _ => {}
        }
    }
    tell(Call::Serving(false));
    Ok(())
}

fn ask<T>(ui: &Sender<Call>, call: impl FnOnce(SyncSender<T>) -> Call) -> Option<T> {
    let (answer, answered) = sync_channel(1);
    ui.send(call(answer)).ok()?;
    answered.recv().ok()
}

fn answer(call: &Message, member: &str, ui: &Sender<Call>) -> zbus::Result<Message> {
    let reply = Message::method_return(&call.header());
    let refuse = |name: &str, cause: &str| {
        Message::error(&call.header(), format!("org.freedesktop.DBus.Error.{name}")).build(&cause)
    };
    match member {
        "Notify" => match Request::read(call) {
            Ok(request) => reply.build(&ask(ui, |answer| Call::Notify(Box::new(request), answer)).unwrap_or(0)),
            Err(cause) => refuse("InvalidArgs", &cause),
        },
        "CloseNotification" => {
            match call.body().deserialize().ok().and_then(|id| ask(ui, |answer| Call::Close(id, answer))) {
                Some(true) => reply.build(&()),
                _ => refuse("InvalidArgs", "there is no such notification"),
            }
        }
        "GetCapabilities" => reply.build(&CAPABILITIES.as_slice()),
        "GetServerInformation" => reply.build(&("Lamina", "Lamina", env!("CARGO_PKG_VERSION"), "1.2")),
        "Introspect" => reply.build(&INTROSPECTION),
        "Ping" => reply.build(&()),
        _ => refuse("UnknownMethod", "there is no such method"),
    }
}

/// To everyone, unless a receiver is named.
pub fn emit(bus: &Bus, receiver: Option<&str>, member: &str, body: &(impl Serialize + DynamicType)) {
    let signal = receiver.into_iter().fold(Message::signal(PATH, NAME, member), |signal, it| signal.destination(it));
    if let Err(error) = signal.build(body).and_then(|signal| bus.send(&signal)) {
        tracing::debug!("cannot send {member}: {error}");
    }
}

pub fn pid_of(bus: &Bus, sender: &str) -> Option<i32> {
    bus.call::<u32>(Remote::BUS, "GetConnectionUnixProcessID", &sender).ok()?.try_into().ok()
}
