//! The protocols that the suite may test, read from the server's own registry so that none is left out.

use std::ffi::CString;
use std::sync::OnceLock;

use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_registry::{Event, WlRegistry};
use wayland_client::{Connection, Dispatch, QueueHandle};
use wlcs::ffi_display_server_api::{WlcsExtensionDescriptor, WlcsIntegrationDescriptor};

use crate::compositor::Compositor;

struct Listener;

impl Dispatch<WlRegistry, GlobalListContents> for Listener {
    fn event(_: &mut Self, _: &WlRegistry, _: Event, _: &GlobalListContents, _: &Connection, _: &QueueHandle<Self>) {}
}

pub fn descriptor() -> &'static WlcsIntegrationDescriptor {
    static DESCRIPTOR: OnceLock<WlcsIntegrationDescriptor> = OnceLock::new();
    DESCRIPTOR.get_or_init(|| {
        let extensions = offered().leak();
        let (num_extensions, supported_extensions) = (extensions.len(), extensions.as_ptr());
        WlcsIntegrationDescriptor { version: 1, num_extensions, supported_extensions }
    })
}

fn offered() -> Vec<WlcsExtensionDescriptor> {
    let compositor = Compositor::start();
    let (socket, _) = compositor.connect().expect("the server takes a client");
    let connection = Connection::from_socket(socket).expect("the socket is open");
    let (globals, _) = registry_queue_init::<Listener>(&connection).expect("the server lists its globals");
    compositor.stop();
    let describe = |global: wayland_client::globals::Global| WlcsExtensionDescriptor {
        name: CString::new(global.interface).expect("a name has no NUL").into_raw(),
        version: global.version,
    };
    globals.contents().clone_list().into_iter().map(describe).collect()
}
