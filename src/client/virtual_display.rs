//! Displays without a panel.

use std::io;

use super::buffer::Buffer;
use super::error::{Error, Result};
use super::manager::WindowManager;
use super::wire::{Message, Queued, wire_text};
use crate::protocol::client::lamina_virtual_display_v1::{Event, LaminaVirtualDisplayV1};
use crate::protocol::client::lamina_wm_v1::DisplayFlags;
use crate::wm::Size;

/// A display without a panel. Dropping this removes it.
pub struct VirtualDisplay {
    manager: WindowManager,
    proxy: LaminaVirtualDisplayV1,
    name: String,
}

impl WindowManager {
    /// Creates a display without a panel.
    ///
    /// Anyone may create a [`DisplayFlags::Private`] one; [`DisplayFlags::Presentation`] needs
    /// `manage-displays`. It shows the display named `mirror` while it has no windows, which needs
    /// `capture-screen`.
    pub fn create_virtual_display(
        &self,
        size: Size,
        flags: DisplayFlags,
        mirror: Option<&str>,
    ) -> Result<VirtualDisplay> {
        let (link, mirror) = (self.link(), mirror.map(wire_text));
        let proxy = link.wm.create_virtual_display(size.width, size.height, flags, mirror, &link.queue_handle, Queued);
        let mut display = VirtualDisplay { manager: self.clone(), proxy, name: String::new() };
        display.name = display.wait_for(|event| match event {
            Event::Created { name } => Some(Ok(name.clone())),
            Event::Refused { code, reason } => Some(Err(Error::refused(*code, reason))),
            Event::Captured { .. } => None,
        })?;
        Ok(display)
    }
}

impl VirtualDisplay {
    /// Its name, for [`WindowManager::on_display`].
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Draws the display into `buffer`, scaled to fit. Secure windows are black.
    pub fn capture(&self, buffer: &mut Buffer) -> Result<()> {
        self.proxy.capture(buffer.wl_buffer());
        self.wait_for(|event| match event {
            Event::Captured { success: 0 } => Some(Err(io::Error::other("the display could not be captured").into())),
            Event::Captured { .. } => Some(Ok(())),
            _ => None,
        })
    }

    fn wait_for<T>(&self, answer: impl Fn(&Event) -> Option<Result<T>>) -> Result<T> {
        self.manager.link().wait_for(|message| match message {
            Message::VirtualDisplay(proxy, event) if *proxy == self.proxy => answer(event),
            _ => None,
        })
    }
}

impl Drop for VirtualDisplay {
    fn drop(&mut self) {
        self.proxy.destroy();
    }
}
