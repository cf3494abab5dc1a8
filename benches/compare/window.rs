//! The windows that the scenes are made of.

use anyhow::Result;
use wayland_client::protocol::wl_shm::Format;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

use crate::client::{Buffer, Client};
use crate::picture::{Area, BADGE, BADGE_COLOR, PATCH, Pattern, Style, VEIL_COLOR};

/// A fullscreen window with two buffers.
pub struct Animation {
    pub surface: WlSurface,
    /// The last frame that was drawn.
    pub frame: usize,
    pattern: Pattern,
    buffers: [Buffer; 2],
    damage: Area,
}

impl Animation {
    pub fn map(client: &mut Client, screen: (i32, i32), style: Style) -> Result<Self> {
        let surface = client.toplevels(1, |toplevel| toplevel.set_fullscreen(None))?.remove(0);
        let mut size = screen;
        if style == Style::Scaled {
            size = (screen.0 * 2 / 3, screen.1 * 2 / 3);
            let viewport = client.bind::<WpViewporter>()?.get_viewport(&surface, &client.handle, ());
            viewport.set_destination(screen.0, screen.1);
        }
        if style == Style::Veiled {
            add_subsurface(client, &surface, (0, 0, screen.0, screen.1), Format::Argb8888, VEIL_COLOR)?;
        }
        add_subsurface(client, &surface, BADGE, Format::Xrgb8888, BADGE_COLOR)?;

        let (pattern, whole) = (Pattern::new(size.0), (0, 0, size.0, size.1));
        let mut buffers = [Buffer::new(client, size, Format::Xrgb8888)?, Buffer::new(client, size, Format::Xrgb8888)?];
        for buffer in &mut buffers {
            pattern.paint(buffer.pixels(), size.0, whole, 0);
        }
        buffers[0].attach_whole(&surface);
        client.commit_frame(&surface)?;
        Ok(Self { surface, frame: 0, pattern, buffers, damage: if style == Style::Patch { PATCH } else { whole } })
    }

    /// Draws and attaches the next frame, for the caller to commit.
    pub fn draw(&mut self, client: &mut Client) -> Result<()> {
        self.frame += 1;
        let buffer = &mut self.buffers[self.frame % 2];
        client.wait_for("a buffer's release", |_| buffer.released.is_raised())?;
        let stride = buffer.size.0;
        self.pattern.paint(buffer.pixels(), stride, self.damage, self.frame);
        buffer.attach(&self.surface, self.damage);
        Ok(())
    }

    /// Draws a frame and waits for its callback.
    pub fn step(&mut self, client: &mut Client) -> Result<()> {
        self.draw(client)?;
        client.commit_frame(&self.surface)
    }
}

fn add_subsurface(client: &Client, parent: &WlSurface, area: Area, format: Format, color: u32) -> Result<()> {
    let (x, y, width, height) = area;
    let surface = client.compositor.create_surface(&client.handle, ());
    client.bind::<WlSubcompositor>()?.get_subsurface(&surface, parent, &client.handle, ()).set_position(x, y);
    Buffer::filled(client, (width, height), format, color)?.attach_whole(&surface);
    surface.commit();
    Ok(())
}

/// Maps `count` small windows, `batch` at a time, and waits for the last to be drawn.
pub fn map_small_windows(client: &mut Client, count: usize, batch: usize) -> Result<()> {
    const SIDE: i32 = 64;
    let buffer = Buffer::filled(client, (SIDE, SIDE), Format::Xrgb8888, 0xff20_8040)?;
    let mut left = count;
    while left > 0 {
        // A fixed size makes sway float them rather than tile them.
        let surfaces = client.toplevels(batch.min(left), |toplevel| {
            toplevel.set_min_size(SIDE, SIDE);
            toplevel.set_max_size(SIDE, SIDE);
        })?;
        for surface in surfaces {
            buffer.attach_whole(&surface);
            left -= 1;
            if left > 0 {
                surface.commit();
            } else {
                client.commit_frame(&surface)?;
            }
        }
        // Or this batch's buffers and the next one's windows would be in the socket together, and overflow it.
        if batch > 1 && left > 0 {
            client.roundtrip()?;
        }
    }
    Ok(())
}
