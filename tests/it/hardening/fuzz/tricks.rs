//! Short sensible sequences. Chance alone would seldom get as far as a window on the screen.

use lamina::wm::WindowType;

use super::monkey::{Lore, Monkey, POOL_BYTES};
use crate::hardening::wire::{Argument, words};

const ALL_ANCHORS: u32 = 15;

impl Monkey {
    /// `None` if it lacked an object, or was disconnected.
    pub fn do_a_trick(&mut self, lore: &mut Lore) -> Option<()> {
        match self.random.u8(..12) {
            0..=2 => self.toplevel(lore),
            3 => self.popup(lore),
            4 => self.layer(lore),
            5 | 6 => self.native(lore),
            7 => self.subsurface(lore),
            8 => self.devices(lore),
            9 => self.capture(lore),
            10 => self.call_any(lore, "wl_surface", "commit", &[]).map(drop),
            _ => self.any("wl_surface").and_then(|surface| self.draw(lore, surface)),
        }
    }

    fn surface(&mut self, lore: &mut Lore) -> Option<u32> {
        self.call_any(lore, "wl_compositor", "create_surface", &[])
    }

    fn buffer(&mut self, lore: &mut Lore, width: u32, height: u32) -> Option<u32> {
        let pool = self.call_any(lore, "wl_shm", "create_pool", &[POOL_BYTES])?;
        let format = self.random.u32(..2);
        self.call(lore, pool, "create_buffer", &words(&[0, width, height, width * 4, format]))
    }

    fn draw(&mut self, lore: &mut Lore, surface: u32) -> Option<()> {
        let (width, height) = (self.random.u32(1..128), self.random.u32(1..128));
        let buffer = self.buffer(lore, width, height)?;
        self.call(lore, surface, "attach", &words(&[buffer, 0, 0]))?;
        self.call(lore, surface, "damage", &[])?;
        self.call(lore, surface, "commit", &[]).map(drop)
    }

    /// The initial commit, the acknowledgement and a first buffer.
    fn map(&mut self, lore: &mut Lore, surface: u32, role: u32) -> Option<()> {
        self.call(lore, surface, "commit", &[])?;
        self.catch_up(lore)?;
        self.catch_up(lore)?;
        let serial = self.objects.iter().find(|object| object.id == role && object.serial != 0)?.serial;
        self.call(lore, role, "ack_configure", &words(&[serial]))?;
        self.draw(lore, surface)
    }

    fn toplevel(&mut self, lore: &mut Lore) -> Option<()> {
        let (surface, parent) = (self.surface(lore)?, self.any("xdg_toplevel").filter(|_| self.random.u8(..3) == 0));
        let xdg = self.call_any(lore, "xdg_wm_base", "get_xdg_surface", &[surface])?;
        let toplevel = self.call(lore, xdg, "get_toplevel", &[])?;
        self.call(lore, toplevel, "set_app_id", &[]);
        self.call(lore, toplevel, "set_parent", &words(&[parent.unwrap_or(0)]));
        self.map(lore, surface, xdg)
    }

    fn popup(&mut self, lore: &mut Lore) -> Option<()> {
        let (parent, surface) = (self.any("xdg_surface")?, self.surface(lore)?);
        let positioner = self.call_any(lore, "xdg_wm_base", "create_positioner", &[])?;
        self.call(lore, positioner, "set_size", &words(&[30, 40]));
        self.call(lore, positioner, "set_anchor_rect", &words(&[5, 5, 10, 10]));
        self.call(lore, positioner, "set_offset", &[]);
        self.call(lore, positioner, "set_constraint_adjustment", &[]);
        let xdg = self.call_any(lore, "xdg_wm_base", "get_xdg_surface", &[surface])?;
        let popup = self.call(lore, xdg, "get_popup", &words(&[parent, positioner]))?;
        if self.random.bool() {
            self.call(lore, popup, "grab", &[]);
        }
        self.map(lore, surface, xdg)
    }

    fn layer(&mut self, lore: &mut Lore) -> Option<()> {
        let (surface, level, anchors) = (self.surface(lore)?, self.random.u32(..4), self.random.u32(..=ALL_ANCHORS));
        let layer = self.call_any(lore, "zwlr_layer_shell_v1", "get_layer_surface", &[surface, 0, level])?;
        self.call(lore, layer, "set_size", &words(&[40, 20]));
        self.call(lore, layer, "set_anchor", &words(&[anchors]));
        self.call(lore, layer, "set_exclusive_zone", &[]);
        self.map(lore, surface, layer)
    }

    fn native(&mut self, lore: &mut Lore) -> Option<()> {
        let window_type = self.random.choice(WindowType::all().collect::<Vec<_>>())?.0 as u32;
        let manager = self.any("lamina_wm_v1")?;
        match self.random.bool() {
            true => {
                self.call(lore, manager, "start_activity", &["app".into(), Argument::Word(0), Argument::Text(None)])
            }
            false => self.call(lore, manager, "add_token", &[Argument::Word(window_type), Argument::Text(None)]),
        };
        self.catch_up(lore)?;
        let surface = self.surface(lore)?;
        let window = self.call(lore, manager, "get_window", &words(&[surface]))?;
        let window_type = if self.random.bool() { window_type } else { self.random.choice([1, 2, 1000, 1001])? };
        self.call(lore, window, "set_type", &words(&[window_type]));
        let handle = [Argument::Text(lore.newest_handle())];
        self.call(lore, window, "set_token", &handle);
        self.call(lore, window, "set_parent", &handle);
        self.call(lore, window, "set_flags", &[]);
        self.call(lore, window, "add", &[]);
        self.draw(lore, surface)
    }

    fn subsurface(&mut self, lore: &mut Lore) -> Option<()> {
        let (parent, surface) = (self.any("wl_surface")?, self.surface(lore)?);
        self.call_any(lore, "wl_subcompositor", "get_subsurface", &[surface, parent])?;
        self.draw(lore, surface)?;
        self.call(lore, parent, "commit", &[]).map(drop)
    }

    fn devices(&mut self, lore: &mut Lore) -> Option<()> {
        for request in ["get_pointer", "get_keyboard", "get_touch"] {
            self.call_any(lore, "wl_seat", request, &[]);
        }
        self.call_any(lore, "wl_data_device_manager", "get_data_device", &[]);
        let text_input = self.call_any(lore, "zwp_text_input_manager_v3", "get_text_input", &[])?;
        self.call(lore, text_input, "enable", &[]);
        self.call(lore, text_input, "commit", &[]);
        let keyboard = self.call_any(lore, "zwp_virtual_keyboard_manager_v1", "create_virtual_keyboard", &[])?;
        self.call(lore, keyboard, "keymap", &words(&[1, 128])).map(drop)
    }

    fn capture(&mut self, lore: &mut Lore) -> Option<()> {
        let buffer = self.buffer(lore, super::DISPLAY.width as u32, super::DISPLAY.height as u32)?;
        let frame = self.call_any(lore, "zwlr_screencopy_manager_v1", "capture_output", &[])?;
        self.call(lore, frame, "copy", &words(&[buffer]));
        let source = self.call_any(lore, "ext_output_image_capture_source_manager_v1", "create_source", &[])?;
        let session = self.call_any(lore, "ext_image_copy_capture_manager_v1", "create_session", &[source, 0])?;
        let frame = self.call(lore, session, "create_frame", &[])?;
        self.call(lore, frame, "attach_buffer", &words(&[buffer]));
        self.call(lore, frame, "capture", &[]).map(drop)
    }
}
