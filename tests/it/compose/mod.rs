//! Composition, outputs and capture.

mod animation;
mod capture;
mod copy;
mod cursor;
mod edges;
mod mirrors;
mod nested;
mod outputs;
mod pacing;
mod pixels;
mod recorders;
mod redraws;
mod secure;
mod small_gpus;

use wayland_client::protocol::wl_shm::Format;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::protocol::wl_subsurface::WlSubsurface;
use wayland_client::protocol::wl_surface::WlSurface;

use crate::fixture::*;

const RENDERERS: [&str; 2] = ["software", "gles"];
/// Top left, top right, bottom left, bottom right.
const QUARTERS: [u32; 4] = [RED, GREEN, BLUE, YELLOW];

/// A compositor with a display of 200x100, which is quick to draw in a debug build.
fn small(renderer: &str, config: &str) -> Lamina {
    Lamina::builder().output("200x100").renderer(renderer).config(config).start()
}

/// Attaches an opaque buffer with a colour for each position, and damages all of it.
fn attach(client: &mut Client, surface: &WlSurface, (width, height): (i32, i32), color: impl Fn(i32, i32) -> u32) {
    let pixels = (0..width * height).flat_map(|n| color(n % width, n / width).to_le_bytes());
    let (buffer, _) = client.buffer_of(width, height, Format::Xrgb8888, &pixels.collect::<Vec<_>>());
    surface.attach(Some(&buffer), 0, 0);
    surface.damage_buffer(0, 0, width, height);
}

fn attach_quarters(client: &mut Client, surface: &WlSurface, (width, height): (i32, i32)) {
    attach(client, surface, (width, height), |x, y| QUARTERS[(y * 2 / height * 2 + x * 2 / width) as usize]);
}

/// The colours in the middle of each quarter of a rectangle at `x`, `y`.
fn quarters_at(shot: &Screenshot, (x, y): (i32, i32), (width, height): (i32, i32)) -> [u32; 4] {
    [(1, 1), (3, 1), (1, 3), (3, 3)].map(|(across, down)| shot.pixel(x + width * across / 4, y + height * down / 4))
}

/// A synchronised subsurface, which shows with its parent's next commit.
fn subsurface(client: &mut Client, parent: &WlSurface, x: i32, y: i32) -> (WlSurface, WlSubsurface) {
    let surface = client.surface();
    let role = client.bind::<WlSubcompositor>().get_subsurface(&surface, parent, &client.qh, ());
    role.set_position(x, y);
    (surface, role)
}
