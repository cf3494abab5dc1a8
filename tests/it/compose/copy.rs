//! The client's side of both capture protocols.

use std::fs::File;
use std::os::unix::fs::FileExt;

use tiny_skia::{IntSize, Pixmap};
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_shm::Format;
use wayland_protocols::ext::foreign_toplevel_list::v1::client::ext_foreign_toplevel_handle_v1 as toplevel;
use wayland_protocols::ext::foreign_toplevel_list::v1::client::ext_foreign_toplevel_list_v1 as toplevel_list;
use wayland_protocols::ext::image_capture_source::v1::client::{
    ext_foreign_toplevel_image_capture_source_manager_v1::ExtForeignToplevelImageCaptureSourceManagerV1,
    ext_image_capture_source_v1::ExtImageCaptureSourceV1,
    ext_output_image_capture_source_manager_v1::ExtOutputImageCaptureSourceManagerV1,
};
pub use wayland_protocols::ext::image_copy_capture::v1::client::{
    ext_image_copy_capture_frame_v1 as ext_frame, ext_image_copy_capture_manager_v1 as ext_manager,
    ext_image_copy_capture_session_v1 as ext_session,
};
pub use wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_frame_v1 as wlr_frame;
pub use wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_manager_v1::ZwlrScreencopyManagerV1;

use crate::fixture::*;

/// A buffer to capture into.
pub struct Film {
    pub buffer: WlBuffer,
    pub file: File,
    size: (u32, u32),
}

impl Film {
    pub fn new(client: &mut Client, (width, height): (u32, u32), format: Format) -> Self {
        let (buffer, file) =
            client.buffer_of(width as i32, height as i32, format, &vec![0x55; (width * height * 4) as usize]);
        Self { buffer, file, size: (width, height) }
    }

    /// Blue, green, red and alpha.
    pub fn bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; (self.size.0 * self.size.1 * 4) as usize];
        self.file.read_exact_at(&mut bytes, 0).unwrap();
        bytes
    }

    pub fn develop(&self) -> Screenshot {
        let rgba = self.bytes().chunks(4).flat_map(|pixel| [pixel[2], pixel[1], pixel[0], 255]).collect();
        Screenshot(Pixmap::from_vec(rgba, IntSize::from_wh(self.size.0, self.size.1).unwrap()).unwrap())
    }
}

/// A wlr-screencopy frame with a buffer that suits it.
pub struct ScreenCopy {
    pub frame: wlr_frame::ZwlrScreencopyFrameV1,
    pub film: Film,
}

impl ScreenCopy {
    pub fn of(client: &mut Client, output: &WlOutput, with_cursor: bool) -> Self {
        let frame = client.bind::<ZwlrScreencopyManagerV1>().capture_output(with_cursor.into(), output, &client.qh, ());
        Self::with_frame(client, frame)
    }

    pub fn with_frame(client: &mut Client, frame: wlr_frame::ZwlrScreencopyFrameV1) -> Self {
        let size = client.wait_event(&frame, |event| match *event {
            wlr_frame::Event::Buffer { width, height, .. } => Some((width, height)),
            _ => None,
        });
        Self { frame, film: Film::new(client, size, Format::Xrgb8888) }
    }

    #[track_caller]
    pub fn wait(&self, client: &mut Client) -> Screenshot {
        client.wait_event(&self.frame, |event| match event {
            wlr_frame::Event::Failed => panic!("the copy failed"),
            event => matches!(event, wlr_frame::Event::Ready { .. }),
        });
        self.film.develop()
    }

    #[track_caller]
    pub fn take(self, client: &mut Client) -> Screenshot {
        self.frame.copy(&self.film.buffer);
        let shot = self.wait(client);
        self.frame.destroy();
        self.film.buffer.destroy();
        shot
    }
}

/// The first output as its panel has it, after all that has happened so far.
#[track_caller]
pub fn grab(lamina: &Lamina, client: &mut Client) -> Screenshot {
    lamina.update_scenes();
    next_frame(client)
}

#[track_caller]
fn next_frame(client: &mut Client) -> Screenshot {
    let output = client.bind::<WlOutput>();
    ScreenCopy::of(client, &output, false).take(client)
}

/// Grabs frame after frame until one is accepted.
#[track_caller]
pub fn grab_until(client: &mut Client, what: &str, mut accept: impl FnMut(&Screenshot) -> bool) -> Screenshot {
    wait_for(what, || Some(next_frame(client)).filter(&mut accept))
}

pub fn output_source(client: &mut Client) -> ExtImageCaptureSourceV1 {
    let output = client.bind::<WlOutput>();
    client.bind::<ExtOutputImageCaptureSourceManagerV1>().create_source(&output, &client.qh, ())
}

pub fn toplevel_source(client: &mut Client, wanted: &str) -> ExtImageCaptureSourceV1 {
    let list = client.bind::<toplevel_list::ExtForeignToplevelListV1>();
    let handle = client.wait("the toplevel's handle", |client| {
        let is_wanted =
            |event: &&toplevel::Event| matches!(event, toplevel::Event::AppId { app_id } if app_id == wanted);
        client.events(&list).into_iter().find_map(|event| match event {
            toplevel_list::Event::Toplevel { toplevel } if client.events(toplevel).iter().any(is_wanted) => {
                Some(toplevel.clone())
            }
            _ => None,
        })
    });
    client.bind::<ExtForeignToplevelImageCaptureSourceManagerV1>().create_source(&handle, &client.qh, ())
}

/// An ext-image-copy-capture session.
pub struct Stream(pub ext_session::ExtImageCopyCaptureSessionV1);

impl Stream {
    pub fn of(client: &mut Client, source: &ExtImageCaptureSourceV1, options: ext_manager::Options) -> Self {
        Self(client.bind::<ext_manager::ExtImageCopyCaptureManagerV1>().create_session(source, options, &client.qh, ()))
    }

    #[track_caller]
    pub fn size(&self, client: &mut Client) -> (u32, u32) {
        client.wait_event(&self.0, |event| match *event {
            ext_session::Event::BufferSize { width, height } => Some((width, height)),
            _ => None,
        })
    }

    /// Asks for the next frame.
    #[track_caller]
    pub fn request(&self, client: &mut Client) -> (ext_frame::ExtImageCopyCaptureFrameV1, Film) {
        let size = self.size(client);
        let (film, frame) = (Film::new(client, size, Format::Argb8888), self.0.create_frame(&client.qh, ()));
        frame.attach_buffer(&film.buffer);
        frame.damage_buffer(0, 0, size.0 as i32, size.1 as i32);
        frame.capture();
        (frame, film)
    }

    #[track_caller]
    pub fn next(&self, client: &mut Client) -> Film {
        let (frame, film) = self.request(client);
        client.wait_event(&frame, |event| match event {
            ext_frame::Event::Failed { reason } => panic!("the capture failed: {reason:?}"),
            event => matches!(event, ext_frame::Event::Ready),
        });
        frame.destroy();
        film
    }
}
