//! Draws rectangles in the ways that smithay gets wrong on small GPUs.

use smithay::backend::renderer::gles::{Capability, GlesRenderer, GlesTexProgram};
use smithay::utils::{Physical, Rectangle};

use crate::compose::frame_log::count_gpu_work;

/// Without instancing, smithay has corners for this many rectangles, and draws any more as nothing.
const MOST_WITHOUT_INSTANCING: usize = 10;

/// smithay's own has `mediump` coordinates, whose 10 bits cannot tell the pixels of a 1080p texture apart.
/// It multiplies even by 1: with a shader that only copies, Mesa 22.3's llvmpipe swaps red and blue in whole tiles.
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
    gl_FragColor = alpha * vec4(texture2D(tex, v_coords).rgb, 1.0);
#else
    gl_FragColor = alpha * texture2D(tex, v_coords);
#endif
}
";

#[derive(Debug, Clone)]
pub(super) struct Pen {
    pub program: Option<GlesTexProgram>,
    batch: usize,
}

impl Pen {
    /// It is made once, and kept with the renderer's context.
    pub fn of(renderer: &mut GlesRenderer) -> Self {
        if let Some(pen) = renderer.egl_context().user_data().get::<Self>() {
            return pen.clone();
        }
        let program = renderer.compile_custom_texture_shader(SHADER, &[]);
        let program = program.inspect_err(|error| tracing::warn!("large windows may be blurred: {error}")).ok();
        let has_instancing = renderer.capabilities().contains(&Capability::Instancing);
        let pen = Self { program, batch: if has_instancing { usize::MAX } else { MOST_WITHOUT_INSTANCING } };
        renderer.egl_context().user_data().get_or_insert(|| pen).clone()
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
