//! The connection of a plain xdg-shell client, the same for every compositor.

use std::fs::File;
use std::io::ErrorKind;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::mm::{MapFlags, ProtFlags, mmap, munmap};
use wayland_client::backend::WaylandError;
use wayland_client::globals::{GlobalList, GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_pointer::{self, WlPointer};
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_shm::{Format, WlShm};
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::protocol::wl_subsurface::WlSubsurface;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::wp::presentation_time::client::wp_presentation::{self, WpPresentation};
use wayland_protocols::wp::presentation_time::client::wp_presentation_feedback::{self, WpPresentationFeedback};
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;
use wayland_protocols::xdg::shell::client::xdg_surface::{self, XdgSurface};
use wayland_protocols::xdg::shell::client::xdg_toplevel::XdgToplevel;
use wayland_protocols::xdg::shell::client::xdg_wm_base::{self, XdgWmBase};
use wayland_protocols_wlr::virtual_pointer::v1::client::zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1;
use wayland_protocols_wlr::virtual_pointer::v1::client::zwlr_virtual_pointer_v1::ZwlrVirtualPointerV1;

const TIMEOUT: Duration = Duration::from_secs(30);

/// What the compositor has said so far.
#[derive(Default)]
pub struct Events {
    pub buttons: u32,
    /// The surface under the pointer, and the serial of the last button.
    pub pointed_at: Option<WlSurface>,
    pub serial: u32,
    pub presentation_clock: libc::clockid_t,
    /// The answer to the last request for feedback: the time, or `None` if the frame was discarded.
    pub presented: Option<Option<Duration>>,
}

/// Raised by the event that it is the data of.
#[derive(Clone, Default)]
pub struct Flag(Arc<AtomicBool>);

impl Flag {
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    fn set(&self, raised: bool) -> bool {
        self.0.swap(raised, Ordering::Relaxed)
    }
}

pub struct Client {
    pub handle: QueueHandle<Events>,
    pub events: Events,
    pub compositor: WlCompositor,
    connection: Connection,
    queue: EventQueue<Events>,
    globals: GlobalList,
    shm: WlShm,
    shell: XdgWmBase,
    pub toplevels: Vec<(WlSurface, XdgToplevel)>,
}

impl Client {
    pub fn new(stream: UnixStream) -> Result<Self> {
        let connection = Connection::from_socket(stream)?;
        let (globals, queue) = registry_queue_init(&connection)?;
        let handle = queue.handle();
        Ok(Self {
            compositor: globals.bind(&handle, 4..=4, ())?,
            shm: globals.bind(&handle, 1..=1, ())?,
            shell: globals.bind(&handle, 1..=2, ())?,
            events: Events::default(),
            toplevels: Vec::new(),
            handle,
            connection,
            queue,
            globals,
        })
    }

    pub fn bind<I: Proxy + 'static>(&self) -> Result<I>
    where
        Events: Dispatch<I, ()>,
    {
        self.globals.bind(&self.handle, 1..=1, ()).with_context(|| format!("no {}", I::interface().name))
    }

    /// Makes `count` toplevels, and waits until they have been configured and may be given buffers.
    pub fn toplevels(&mut self, count: usize, prepare: impl Fn(&XdgToplevel)) -> Result<Vec<WlSurface>> {
        let create = |_| {
            let surface = self.compositor.create_surface(&self.handle, ());
            let configured = Flag::default();
            let role = self.shell.get_xdg_surface(&surface, &self.handle, (surface.clone(), configured.clone()));
            let toplevel = role.get_toplevel(&self.handle, ());
            prepare(&toplevel);
            self.toplevels.push((surface.clone(), toplevel));
            surface.commit();
            (surface, configured)
        };
        let (surfaces, configured): (_, Vec<_>) = (0..count).map(create).unzip();
        self.wait_for("a configure", |_| configured.iter().all(Flag::is_raised))?;
        Ok(surfaces)
    }

    /// Commits, and waits for the frame callback.
    pub fn commit_frame(&mut self, surface: &WlSurface) -> Result<()> {
        let done = Flag::default();
        surface.frame(&self.handle, done.clone());
        surface.commit();
        self.wait_for("a frame callback", |_| done.is_raised())
    }

    pub fn roundtrip(&mut self) -> Result<()> {
        let done = Flag::default();
        self.connection.display().sync(&self.handle, done.clone());
        self.wait_for("a round trip", |_| done.is_raised())
    }

    pub fn wait_for(&mut self, what: &str, done: impl Fn(&Events) -> bool) -> Result<()> {
        ensure!(self.dispatch(TIMEOUT, done)?, "waited {TIMEOUT:?} for {what}");
        Ok(())
    }

    /// Answers the compositor for a while.
    pub fn rest(&mut self, duration: Duration) -> Result<()> {
        self.dispatch(duration, |_| false).map(drop)
    }

    fn dispatch(&mut self, timeout: Duration, done: impl Fn(&Events) -> bool) -> Result<bool> {
        let would_block = |result: Result<(), WaylandError>| match result {
            Err(WaylandError::Io(error)) if error.kind() == ErrorKind::WouldBlock => Ok(true),
            result => result.map(|()| false),
        };
        let start = Instant::now();
        loop {
            self.queue.dispatch_pending(&mut self.events)?;
            if done(&self.events) {
                return Ok(true);
            }
            let unsent = if would_block(self.queue.flush())? { PollFlags::OUT } else { PollFlags::empty() };
            let Some(left) = timeout.checked_sub(start.elapsed()) else { return Ok(false) };
            if let Some(reader) = self.queue.prepare_read() {
                poll(&mut [PollFd::new(&reader.connection_fd(), PollFlags::IN | unsent)], Some(&left.try_into()?))?;
                would_block(reader.read().map(drop))?;
            }
        }
    }
}

/// Pixels in a file that can be shared.
pub struct Memory {
    file: File,
    pixels: *mut [u32],
}

// SAFETY: it owns its mapping.
unsafe impl Send for Memory {}

impl Memory {
    pub fn new(count: usize) -> Result<Self> {
        let file = File::from(memfd_create("bench", MemfdFlags::CLOEXEC)?);
        file.set_len(count as u64 * 4)?;
        Self::map(file, count)
    }

    /// Another mapping of the same, as a compositor has.
    pub fn view(&mut self) -> Result<Self> {
        Self::map(self.file.try_clone()?, self.pixels.len())
    }

    fn map(file: File, count: usize) -> Result<Self> {
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let start = unsafe { mmap(std::ptr::null_mut(), count * 4, access, MapFlags::SHARED, &file, 0) }?;
        Ok(Self { file, pixels: std::ptr::slice_from_raw_parts_mut(start.cast(), count) })
    }

    pub fn pixels(&mut self) -> &mut [u32] {
        // SAFETY: the mapping lasts as long as `self`, and whoever shares it reads only when it is not being drawn.
        unsafe { &mut *self.pixels }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `map` made, and nothing borrows it now.
        let _ = unsafe { munmap(self.pixels.cast(), self.pixels.len() * 4) };
    }
}

/// A buffer in a pool of its own.
pub struct Buffer {
    pub size: (i32, i32),
    pub released: Flag,
    buffer: WlBuffer,
    memory: Memory,
}

impl Buffer {
    pub fn new(client: &Client, size: (i32, i32), format: Format) -> Result<Self> {
        let memory = Memory::new((size.0 * size.1) as usize)?;
        let pool = client.shm.create_pool(memory.file.as_fd(), size.0 * size.1 * 4, &client.handle, ());
        let released = Flag::default();
        released.set(true);
        let buffer = pool.create_buffer(0, size.0, size.1, size.0 * 4, format, &client.handle, released.clone());
        pool.destroy();
        Ok(Self { size, released, buffer, memory })
    }

    pub fn filled(client: &Client, size: (i32, i32), format: Format, color: u32) -> Result<Self> {
        let mut buffer = Self::new(client, size, format)?;
        buffer.pixels().fill(color);
        Ok(buffer)
    }

    pub fn pixels(&mut self) -> &mut [u32] {
        self.memory.pixels()
    }

    pub fn attach(&self, surface: &WlSurface, (x, y, width, height): (i32, i32, i32, i32)) {
        self.released.set(false);
        surface.attach(Some(&self.buffer), 0, 0);
        surface.damage_buffer(x, y, width, height);
    }

    pub fn attach_whole(&self, surface: &WlSurface) {
        self.attach(surface, (0, 0, self.size.0, self.size.1));
    }
}

macro_rules! on_event {
    ($interface:ty, $data:ty, |$events:pat_param, $proxy:pat_param, $event:pat_param, $value:pat_param| $body:expr) => {
        impl Dispatch<$interface, $data> for Events {
            fn event(
                $events: &mut Self,
                $proxy: &$interface,
                $event: <$interface as Proxy>::Event,
                $value: &$data,
                _: &Connection,
                _: &QueueHandle<Self>,
            ) {
                $body;
            }
        }
    };
}

on_event!(WlRegistry, GlobalListContents, |_, _, _, _| {});
on_event!(WlCallback, Flag, |_, _, _, done| done.set(true));
on_event!(WlBuffer, Flag, |_, _, _, released| released.set(true));
on_event!(XdgWmBase, (), |_, shell, event, _| {
    if let xdg_wm_base::Event::Ping { serial } = event {
        shell.pong(serial);
    }
});
on_event!(XdgSurface, (WlSurface, Flag), |_, role, event, (surface, configured)| {
    if let xdg_surface::Event::Configure { serial } = event {
        role.ack_configure(serial);
        if configured.set(true) {
            surface.commit();
        }
    }
});
on_event!(WlPointer, (), |events, _, event, _| match event {
    wl_pointer::Event::Enter { surface, .. } => events.pointed_at = Some(surface),
    wl_pointer::Event::Button { serial, .. } => (events.buttons, events.serial) = (events.buttons + 1, serial),
    _ => (),
});
on_event!(WpPresentation, (), |events, _, event, _| {
    if let wp_presentation::Event::ClockId { clk_id } = event {
        events.presentation_clock = clk_id as libc::clockid_t;
    }
});
on_event!(WpPresentationFeedback, (), |events, _, event, _| match event {
    wp_presentation_feedback::Event::Presented { tv_sec_hi, tv_sec_lo, tv_nsec, .. } => {
        events.presented = Some(Some(Duration::new(u64::from(tv_sec_hi) << 32 | u64::from(tv_sec_lo), tv_nsec)));
    }
    wp_presentation_feedback::Event::Discarded => events.presented = Some(None),
    _ => (),
});

delegate_noop!(Events: WlCompositor);
delegate_noop!(Events: WlShmPool);
delegate_noop!(Events: WlSubcompositor);
delegate_noop!(Events: WlSubsurface);
delegate_noop!(Events: WpViewport);
delegate_noop!(Events: WpViewporter);
delegate_noop!(Events: ZwlrVirtualPointerManagerV1);
delegate_noop!(Events: ZwlrVirtualPointerV1);
delegate_noop!(Events: ignore WlSeat);
delegate_noop!(Events: ignore WlShm);
delegate_noop!(Events: ignore WlSurface);
delegate_noop!(Events: ignore XdgToplevel);
