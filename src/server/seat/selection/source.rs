//! Whoever has the data of a selection or a drag, whichever protocol it speaks.

use std::hash::{Hash, Hasher};
use std::os::fd::{AsFd, OwnedFd};
use std::sync::Arc;

use smithay::reexports::wayland_protocols::ext::data_control::v1::server::ext_data_control_source_v1::ExtDataControlSourceV1;
use smithay::reexports::wayland_protocols::wp::primary_selection::zv1::server::zwp_primary_selection_source_v1::ZwpPrimarySelectionSourceV1;
use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_toplevel::XdgToplevel;
use smithay::reexports::wayland_protocols_wlr::data_control::v1::server::zwlr_data_control_source_v1::ZwlrDataControlSourceV1;
use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::{wl_data_device_manager::DndAction, wl_data_source::WlDataSource};

use crate::server::seat::by_client::{is_backlogged, takes_descriptor};
use crate::wm::Point;

/// Every type is sent on to the focused client, whose buffer a source must not be able to fill.
const MAX_MIME_TYPES: usize = 128;
pub(super) const MAX_MIME_TYPE_BYTES: usize = 255;
const MAX_SOURCE_BYTES: usize = 8 << 10;
/// The version of wl_data_device_manager that brought actions and `finish`.
pub(super) const ACTIONS_SINCE: u32 = 3;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Source {
    Data(WlDataSource),
    Primary(ZwpPrimarySelectionSourceV1),
    Wlr(ZwlrDataControlSourceV1),
    Ext(ExtDataControlSourceV1),
    Relayed(Relay),
}

/// What a source is told.
pub enum SourceEvent {
    /// Write the data of this type.
    Send(String, OwnedFd),
    /// The type that the target of a drag would take.
    Target(Option<String>),
    Action(DndAction),
    Dropped,
    Finished,
    /// The drag has come to nothing.
    Abandoned,
}

/// What a source has said about itself.
#[derive(Default)]
pub(super) struct Content {
    pub mime_types: Vec<String>,
    pub drag_actions: Option<DndAction>,
    pub used: bool,
    pub carries_windows: bool,
    pub cargo: Option<Cargo>,
}

/// A toplevel that is attached to a drag.
pub(super) struct Cargo {
    pub toplevel: XdgToplevel,
    /// Of the press, from the corner of its geometry.
    pub offset: Point,
    pub was_mapped: bool,
}

impl Content {
    pub fn add(&mut self, mime_type: String) {
        let known = &mut self.mime_types;
        let has_room = known.len() < MAX_MIME_TYPES && known.iter().map(String::len).sum::<usize>() < MAX_SOURCE_BYTES;
        let fits_wire = mime_type.len() <= MAX_MIME_TYPE_BYTES && !mime_type.contains('\0');
        if has_room && fits_wire && !known.contains(&mime_type) {
            known.push(mime_type);
        }
    }
}

type Listener = dyn Fn(SourceEvent) + Send + Sync;

/// A source that is no Wayland client.
#[derive(Clone)]
pub struct Relay(Arc<(Content, Box<Listener>)>);

impl Relay {
    pub fn new(
        mime_types: Vec<String>,
        drag_actions: Option<DndAction>,
        listener: impl Fn(SourceEvent) + Send + Sync + 'static,
    ) -> Self {
        let mut content = Content { drag_actions, ..Content::default() };
        mime_types.into_iter().for_each(|mime_type| content.add(mime_type));
        Self(Arc::new((content, Box::new(listener))))
    }

    pub(super) fn content(&self) -> &Content {
        &self.0.0
    }
}

impl PartialEq for Relay {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Relay {}

impl Hash for Relay {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl Source {
    pub fn send(&self, mime_type: String, fd: OwnedFd) {
        match self {
            _ if mime_type.len() > MAX_MIME_TYPE_BYTES => {}
            Self::Data(source) if takes_descriptor(source) => source.send(mime_type, fd.as_fd()),
            Self::Primary(source) if takes_descriptor(source) => source.send(mime_type, fd.as_fd()),
            Self::Wlr(source) if takes_descriptor(source) => source.send(mime_type, fd.as_fd()),
            Self::Ext(source) if takes_descriptor(source) => source.send(mime_type, fd.as_fd()),
            Self::Relayed(relay) => relay.0.1(SourceEvent::Send(mime_type, fd)),
            _ => {}
        }
    }

    /// It is no selection any more.
    pub(super) fn cancel(&self) {
        match self {
            Self::Data(source) => source.cancelled(),
            Self::Primary(source) => source.cancelled(),
            Self::Wlr(source) => source.cancelled(),
            Self::Ext(source) => source.cancelled(),
            Self::Relayed(_) => {}
        }
    }

    /// Tells the source of a drag how that is going.
    pub(super) fn tell(&self, event: SourceEvent) {
        match (self, event) {
            (_, SourceEvent::Send(mime_type, fd)) => self.send(mime_type, fd),
            (Self::Relayed(relay), event) => relay.0.1(event),
            (Self::Data(source), SourceEvent::Target(mime_type)) => source.target(mime_type),
            (Self::Data(source), _) if source.version() < ACTIONS_SINCE => {}
            (Self::Data(source), SourceEvent::Action(action)) => source.action(action),
            (Self::Data(source), SourceEvent::Dropped) => source.dnd_drop_performed(),
            (Self::Data(source), SourceEvent::Finished) => source.dnd_finished(),
            (Self::Data(source), SourceEvent::Abandoned) => source.cancelled(),
            _ => {}
        }
    }

    pub(super) fn is_dragger_alive(&self) -> bool {
        !matches!(self, Self::Data(source) if !source.is_alive())
    }

    /// A source that has stopped reading is spared what could overflow its buffer.
    pub(super) fn is_dragger_behind(&self) -> bool {
        matches!(self, Self::Data(source) if is_backlogged(source))
    }
}
