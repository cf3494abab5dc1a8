//! D-Bus, with calls that block. They are for threads of their own, so that a bus that is slow or absent costs no loop
//! anything.

use std::future::poll_fn;
use std::pin::Pin;
use std::time::Duration;

use futures_core::Stream;
use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::connection::Builder;
use zbus::{
    Connection, DynamicType, Message, MessageStream, OwnedObjectPath, OwnedVariant, Result, Type, Variant, block_on,
};

const PATIENCE: Duration = Duration::from_secs(20);
const PROPERTIES: &str = "org.freedesktop.DBus.Properties";

/// An interface of an object of a service.
#[derive(Clone, Copy)]
pub struct Remote<'a> {
    pub name: &'a str,
    pub path: &'a str,
    pub interface: &'a str,
}

impl<'a> Remote<'a> {
    pub const BUS: Self =
        Self { name: "org.freedesktop.DBus", path: "/org/freedesktop/DBus", interface: "org.freedesktop.DBus" };
    pub const LOGIND: Self = Self {
        name: "org.freedesktop.login1",
        path: "/org/freedesktop/login1",
        interface: "org.freedesktop.login1.Manager",
    };

    pub fn logind_session(path: &'a str) -> Self {
        Self { path, interface: "org.freedesktop.login1.Session", ..Self::LOGIND }
    }

    /// A match rule for its service's coming and going.
    pub fn restarts(self) -> String {
        format!("type='signal',sender='{}',member='NameOwnerChanged',arg0='{}'", Self::BUS.name, self.name)
    }

    /// A match rule for one of its signals.
    pub fn signal(self, member: &str) -> String {
        format!("type='signal',sender='{}',member='{member}'", self.name)
    }
}

#[derive(Clone)]
pub struct Bus(Connection);

impl Bus {
    pub fn system() -> Result<Self> {
        block_on(Builder::system().method_timeout(PATIENCE).build()).map(Self)
    }

    pub fn session() -> Result<Self> {
        block_on(Builder::session().method_timeout(PATIENCE).build()).map(Self)
    }

    pub fn call<R>(&self, remote: Remote<'_>, method: &str, body: &(impl Serialize + DynamicType)) -> Result<R>
    where
        R: DeserializeOwned + Type,
    {
        let reply = self.0.call_method(Some(remote.name), remote.path, Some(remote.interface), method, body);
        block_on(reply)?.body().deserialize()
    }

    pub fn get<T: TryFrom<OwnedVariant>>(&self, remote: Remote<'_>, property: &str) -> Option<T> {
        let properties = Remote { interface: PROPERTIES, ..remote };
        self.call::<OwnedVariant>(properties, "Get", &(remote.interface, property)).ok()?.try_into().ok()
    }

    pub fn set(&self, remote: Remote<'_>, property: &str, value: Variant<'_>) -> Result<()> {
        self.call(Remote { interface: PROPERTIES, ..remote }, "Set", &(remote.interface, property, value))
    }

    /// The unique name of the service, if that runs. Asking this does not start it.
    pub fn owner_of(&self, remote: Remote<'_>) -> Option<String> {
        self.call(Remote::BUS, "GetNameOwner", &remote.name).ok()
    }

    pub fn send(&self, message: &Message) -> Result<()> {
        block_on(self.0.send(message))
    }

    /// All that comes in from now on. It must be read, or replies would be held up too.
    pub fn messages(&self) -> impl Iterator<Item = Message> + Send + use<> {
        let mut stream = MessageStream::from(&self.0);
        std::iter::from_fn(move || block_on(poll_fn(|context| Pin::new(&mut stream).poll_next(context)))).flatten()
    }

    /// The path of the login session that this process is in.
    pub fn own_session(&self) -> Result<OwnedObjectPath> {
        self.call(Remote::LOGIND, "GetSession", &std::env::var("XDG_SESSION_ID").unwrap_or_else(|_| "auto".into()))
    }
}
