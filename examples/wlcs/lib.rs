//! The module that the Wayland conformance suite (WLCS) loads: see docs/conformance.md.

mod compositor;
mod devices;
mod extensions;

use std::cell::RefCell;
use std::collections::HashMap;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};

use lamina::server::Server;
use lamina::wm::{Point, Positioning};
use wayland_server::Client;
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_sys::client::{wayland_client_handle, wl_display, wl_proxy};
use wlcs::ffi_display_server_api::{WlcsIntegrationDescriptor, WlcsServerIntegration};
use wlcs::ffi_wrappers::wlcs_server;
use wlcs::{Wlcs, wlcs_server_integration};

use compositor::Compositor;
use devices::{Finger, Mouse};

wlcs_server_integration!(Case);

/// The compositor of one test case.
#[derive(Default)]
struct Case {
    compositor: Option<Compositor>,
    /// By the suite's end of each connection.
    clients: RefCell<HashMap<RawFd, Client>>,
    fingers: u32,
}

impl Case {
    fn compositor(&self) -> &Compositor {
        self.compositor.as_ref().expect("the suite starts the server before it uses it")
    }
}

impl Wlcs for Case {
    type Pointer = Mouse;
    type Touch = Finger;

    fn new() -> Self {
        // The bindings would catch a panic, and the case might then pass.
        std::panic::set_hook(Box::new(|panic| {
            eprintln!("{panic}\n{}", std::backtrace::Backtrace::capture());
            std::process::abort();
        }));
        Self::default()
    }

    fn start(&mut self) {
        self.compositor = Some(Compositor::start());
    }

    fn stop(&mut self) {
        self.clients.get_mut().clear();
        self.compositor.take().into_iter().for_each(Compositor::stop);
    }

    fn create_client_socket(&self) -> std::io::Result<OwnedFd> {
        let (socket, client) = self.compositor().connect()?;
        self.clients.borrow_mut().insert(socket.as_raw_fd(), client);
        Ok(socket.into())
    }

    fn position_window_absolute(&self, display: *mut wl_display, surface: *mut wl_proxy, x: i32, y: i32) {
        let library = wayland_client_handle();
        // SAFETY: the suite passes its live connection and one of that connection's live surfaces.
        let (socket, id) = unsafe { ((library.wl_display_get_fd)(display), (library.wl_proxy_get_id)(surface)) };
        let client = self.clients.borrow()[&socket].clone();
        self.compositor().remote().run(move |state| {
            let surface = client.object_from_protocol_id(&state.server.display, id).expect("the surface exists");
            move_window(&mut state.server, &surface, Point::new(x, y));
        });
    }

    fn create_pointer(&mut self) -> Option<Mouse> {
        Some(Mouse(self.compositor().remote()))
    }

    fn create_touch(&mut self) -> Option<Finger> {
        self.fingers += 1;
        Some(Finger::new(self.compositor().remote(), self.fingers))
    }

    fn get_descriptor(&self) -> &WlcsIntegrationDescriptor {
        extensions::descriptor()
    }
}

/// Moves an app as `lamina msg move` does, and pins any other window to the spot.
fn move_window(server: &mut Server, surface: &WlSurface, to: Point) {
    let Some(window) = server.windows.window_of(&server.wm, surface).and_then(|id| server.wm.window(id)) else {
        return;
    };
    match server.wm.task_of(window) {
        Some(task) => server.wm.move_task(task.id, to),
        None => server.wm.set_positioning(window.id, Positioning::Absolute(to)),
    }
}
