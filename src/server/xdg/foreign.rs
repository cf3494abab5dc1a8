//! xdg-foreign: one client's toplevel as the parent of another's, as for a portal's file chooser.
//! GTK speaks only version 1, so both are offered, and a handle from one works in the other.

use std::collections::HashMap;

use smithay::reexports::wayland_protocols::xdg::foreign::zv1::server::zxdg_exported_v1::ZxdgExportedV1;
use smithay::reexports::wayland_protocols::xdg::foreign::zv1::server::zxdg_exporter_v1::{self, ZxdgExporterV1};
use smithay::reexports::wayland_protocols::xdg::foreign::zv1::server::zxdg_imported_v1::{self, ZxdgImportedV1};
use smithay::reexports::wayland_protocols::xdg::foreign::zv1::server::zxdg_importer_v1::{self, ZxdgImporterV1};
use smithay::reexports::wayland_protocols::xdg::foreign::zv2::server::zxdg_exported_v2::ZxdgExportedV2;
use smithay::reexports::wayland_protocols::xdg::foreign::zv2::server::zxdg_exporter_v2::{self, ZxdgExporterV2};
use smithay::reexports::wayland_protocols::xdg::foreign::zv2::server::zxdg_imported_v2::{self, ZxdgImportedV2};
use smithay::reexports::wayland_protocols::xdg::foreign::zv2::server::zxdg_importer_v2::{self, ZxdgImporterV2};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use super::XdgWindows;
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of, offer, over_limit};
use crate::system::random_bits;
use crate::wm::{Handle, Permissions};

/// Version 2's error for a surface that is no toplevel. Version 1 names none.
const INVALID_SURFACE: u32 = 0;
/// Exports of one toplevel, imports of one export, and children of one import.
const MAX_LINKS: usize = 256;

pub(super) struct Exports {
    by_handle: HashMap<Handle, Export>,
    by_surface: HashMap<WlSurface, Vec<Handle>>,
}

struct Export {
    surface: WlSurface,
    /// Each import, with the toplevels that it has made children.
    imports: HashMap<Import, Vec<WlSurface>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Import {
    V1(ZxdgImportedV1),
    V2(ZxdgImportedV2),
}

impl Import {
    fn invalidate(&self) {
        match self {
            Self::V1(import) => import.destroyed(),
            Self::V2(import) => import.destroyed(),
        }
    }
}

impl Exports {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<ZxdgExporterV1>(display, 1, Permissions::empty());
        offer::<ZxdgImporterV1>(display, 1, Permissions::empty());
        offer::<ZxdgExporterV2>(display, 1, Permissions::empty());
        offer::<ZxdgImporterV2>(display, 1, Permissions::empty());
        Self { by_handle: HashMap::new(), by_surface: HashMap::new() }
    }

    fn behind(&mut self, object: &impl Resource) -> Option<&mut Export> {
        self.by_handle.get_mut(data_of::<Handle>(object)?)
    }

    fn import(&mut self, handle: Handle, import: Import) {
        match self.by_handle.get_mut(&handle).filter(|export| export.imports.len() < MAX_LINKS) {
            Some(export) => drop(export.imports.insert(import, Vec::new())),
            None => import.invalidate(),
        }
    }
}

impl XdgWindows<'_> {
    fn export(&mut self, exporter: &impl Resource, surface: WlSurface, handle: Handle) {
        if self.xdg.toplevel_mut(&surface).is_none() {
            return exporter.post_error(INVALID_SURFACE, "the surface is no xdg_toplevel");
        }
        let handles = self.xdg.exports.by_surface.entry(surface.clone()).or_default();
        if handles.len() >= MAX_LINKS {
            return over_limit(exporter, format_args!("{MAX_LINKS} exports of a toplevel"));
        }
        handles.push(handle);
        self.xdg.exports.by_handle.insert(handle, Export { surface, imports: HashMap::new() });
    }

    fn adopt(&mut self, object: &impl Resource, import: &Import, surface: &WlSurface) {
        if self.xdg.toplevel_mut(surface).is_none() {
            return object.post_error(INVALID_SURFACE, "the surface is no xdg_toplevel");
        }
        let Some(export) = self.xdg.exports.behind(object) else { return };
        let Some(children) = export.imports.get_mut(import) else { return };
        children.retain(|child| child.is_alive() && child != surface);
        if children.len() < MAX_LINKS {
            children.push(surface.clone());
            let parent = export.surface.clone();
            // A cycle takes two clients, and neither can tell, so it is ignored rather than an error.
            self.set_toplevel_parent(surface, Some(parent));
        }
    }

    fn end_import(&mut self, object: &impl Resource, import: &Import) {
        let Some(export) = self.xdg.exports.behind(object) else { return };
        let (children, parent) = (export.imports.remove(import).unwrap_or_default(), export.surface.clone());
        self.orphan(children, &parent);
    }

    pub(super) fn revoke_exports(&mut self, surface: &WlSurface) {
        self.xdg.exports.by_surface.remove(surface).into_iter().flatten().for_each(|handle| self.revoke_export(handle));
    }

    fn revoke_export(&mut self, handle: Handle) {
        let Some(export) = self.xdg.exports.by_handle.remove(&handle) else { return };
        self.xdg
            .exports
            .by_surface
            .entry(export.surface.clone())
            .and_modify(|all| all.retain(|other| *other != handle));
        for (import, children) in export.imports {
            import.invalidate();
            self.orphan(children, &export.surface);
        }
    }

    fn orphan(&mut self, children: Vec<WlSurface>, parent: &WlSurface) {
        for child in children {
            if self.xdg.toplevel_mut(&child).is_some_and(|toplevel| toplevel.parent.as_ref() == Some(parent)) {
                self.set_toplevel_parent(&child, None);
            }
        }
    }
}

impl Object for ZxdgExporterV1 {
    fn request(&self, server: &mut Server, _: &Client, request: zxdg_exporter_v1::Request, init: &mut Init<'_>) {
        let zxdg_exporter_v1::Request::Export { id, surface } = request else { return };
        let handle = Handle(random_bits());
        init.init(id, Data(handle)).handle(handle.to_string());
        server.xdg_windows().export(self, surface, handle);
    }
}

impl Object for ZxdgExportedV1 {
    fn destroyed(&self, server: &mut Server, _: ClientId) {
        data_of::<Handle>(self).into_iter().for_each(|handle| server.xdg_windows().revoke_export(*handle));
    }
}

impl Object for ZxdgImporterV1 {
    fn request(&self, server: &mut Server, _: &Client, request: zxdg_importer_v1::Request, init: &mut Init<'_>) {
        let zxdg_importer_v1::Request::Import { id, handle } = request else { return };
        let handle = Handle::parse(&handle);
        server.xdg.exports.import(handle, Import::V1(init.init(id, Data(handle))));
    }
}

impl Object for ZxdgImportedV1 {
    fn request(&self, server: &mut Server, _: &Client, request: zxdg_imported_v1::Request, _: &mut Init<'_>) {
        if let zxdg_imported_v1::Request::SetParentOf { surface } = request {
            server.xdg_windows().adopt(self, &Import::V1(self.clone()), &surface);
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.xdg_windows().end_import(self, &Import::V1(self.clone()));
    }
}

impl Object for ZxdgExporterV2 {
    fn request(&self, server: &mut Server, _: &Client, request: zxdg_exporter_v2::Request, init: &mut Init<'_>) {
        let zxdg_exporter_v2::Request::ExportToplevel { id, surface } = request else { return };
        let handle = Handle(random_bits());
        init.init(id, Data(handle)).handle(handle.to_string());
        server.xdg_windows().export(self, surface, handle);
    }
}

impl Object for ZxdgExportedV2 {
    fn destroyed(&self, server: &mut Server, _: ClientId) {
        data_of::<Handle>(self).into_iter().for_each(|handle| server.xdg_windows().revoke_export(*handle));
    }
}

impl Object for ZxdgImporterV2 {
    fn request(&self, server: &mut Server, _: &Client, request: zxdg_importer_v2::Request, init: &mut Init<'_>) {
        let zxdg_importer_v2::Request::ImportToplevel { id, handle } = request else { return };
        let handle = Handle::parse(&handle);
        server.xdg.exports.import(handle, Import::V2(init.init(id, Data(handle))));
    }
}

impl Object for ZxdgImportedV2 {
    fn request(&self, server: &mut Server, _: &Client, request: zxdg_imported_v2::Request, _: &mut Init<'_>) {
        if let zxdg_imported_v2::Request::SetParentOf { surface } = request {
            server.xdg_windows().adopt(self, &Import::V2(self.clone()), &surface);
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.xdg_windows().end_import(self, &Import::V2(self.clone()));
    }
}
