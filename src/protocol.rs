//! Generated bindings for Lamina's own protocols and for wl_drm, whose XML is in `resources/protocols`.
#![allow(missing_docs, non_upper_case_globals, unused_imports, clippy::all, reason = "generated code")]

macro_rules! bindings {
    ($name:ident, $xml:tt, $wayland:ident, $side:ident, $generate:ident) => {
        mod $name {
            use wayland_protocols::xdg::shell::$side::*;
            use $wayland;
            use $wayland::protocol::*;

            pub mod __interfaces {
                use wayland_protocols::xdg::shell::$side::__interfaces::*;
                use $wayland::protocol::__interfaces::*;
                wayland_scanner::generate_interfaces!($xml);
            }
            use self::__interfaces::*;

            wayland_scanner::$generate!($xml);
        }
    };
}

/// For clients.
pub mod client {
    bindings!(wm, "resources/protocols/lamina-wm-v1.xml", wayland_client, client, generate_client_code);
    bindings!(shell, "resources/protocols/lamina-shell-v1.xml", wayland_client, client, generate_client_code);

    pub use shell::lamina_shell_v1;
    pub use wm::{
        lamina_activity_v1, lamina_token_v1, lamina_toplevel_v1, lamina_virtual_display_v1, lamina_window_context_v1,
        lamina_window_v1, lamina_wm_v1,
    };
}

#[cfg(feature = "compositor")]
pub(crate) mod server {
    bindings!(wm, "resources/protocols/lamina-wm-v1.xml", wayland_server, server, generate_server_code);
    bindings!(shell, "resources/protocols/lamina-shell-v1.xml", wayland_server, server, generate_server_code);
    bindings!(drm, "resources/protocols/mesa/wl-drm.xml", wayland_server, server, generate_server_code);

    pub use drm::wl_drm;
    pub use shell::lamina_shell_v1;
    pub use wm::{
        lamina_activity_v1, lamina_token_v1, lamina_toplevel_v1, lamina_virtual_display_v1, lamina_window_context_v1,
        lamina_window_v1, lamina_wm_v1,
    };
}
