//! Draws rectangles in the ways that smithay gets wrong on small GPUs.

use smithay::backend::renderer::gles::{Capability, GlesRenderer, GlesTexProgram};
use smithay::utils::{Physical, Rectangle};

use crate::compose::frame_log::count_gpu_work;

/// Without instancing, smithay has corners for this many rectangles, and draws any more as nothing.
const MOST_WITHOUT_INSTANCING: usize = 10;

/// smithay's own has `mediump` coordinates, whose 10 bits cannot tell the pixels of a 1080p texture apart.
const SHADER: &str = "#version 100
//_DEFINES_
#ifdef EXTERNAL
#extension GL_OES_EGL_image_external : require
#define SAMPLER samplerExternalOES
#else
#define SAMPLER sampler2D
#endif
precision mediump float;
#ifdef GL_FRAGMENT_PRECISION_HIGH
varying highp vec2 v_coords;
#else
varying vec2 v_coords;
#endif
uniform SAMPLER tex;
uniform float alpha;

void main() {
#ifdef NO_ALPHA
    gl_FragColor = FADE vec4(texture2D(tex, v_coords).rgb, 1.0);
#else
    gl_FragColor = FADE texture2D(tex, v_coords);
#endif
}
";

#[derive(Debug, Clone)]
pub(super) struct Pen {
    /// The one that only copies, and the one that fades.
    programs: [Option<GlesTexProgram>; 2],
    batch: usize,
}

impl Pen {
    /// It is made once, and kept with the renderer's context.
    pub fn of(renderer: &mut GlesRenderer) -> Self {
        if let Some(pen) = renderer.egl_context().user_data().get::<Self>() {
            return pen.clone();
        }
        let programs = ["", "alpha *"].map(|fade| {
            let program = renderer.compile_custom_texture_shader(SHADER.replace("FADE", fade), &[]);
            program.inspect_err(|error| tracing::warn!("large windows may be blurred: {error}")).ok()
        });
        let has_instancing = renderer.capabilities().contains(&Capability::Instancing);
        let pen = Self { programs, batch: if has_instancing { usize::MAX } else { MOST_WITHOUT_INSTANCING } };
        renderer.egl_context().user_data().get_or_insert(|| pen).clone()
    }

    pub fn program(&self, alpha: f32) -> Option<&GlesTexProgram> {
        self.programs[usize::from(alpha < 1.0)].as_ref()
    }

    /// Calls `draw` with as many of the rectangles at a time as it can take.
    pub fn in_batches<E>(
        &self,
        rects: &[Rectangle<i32, Physical>],
        draw: impl FnMut(&[Rectangle<i32, Physical>]) -> Result<(), E>,
    ) -> Result<(), E> {
        rects.chunks(self.batch).inspect(|_| count_gpu_work(1, 0)).try_for_each(draw)
    }
}
