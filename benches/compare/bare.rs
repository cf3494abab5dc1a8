//! The least that any compositor could do for a frame: wake, move the pixels once, and answer.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use rustix::mm::{Advice, madvise};

use crate::client::Memory;
use crate::picture::{PATCH, Pattern, Style, VEIL_COLOR};
use crate::process::read_clock;
use crate::scene::{Figure, Figures};

const PERIOD: Duration = Duration::from_nanos(16_666_666);
const WARM_UP: usize = 20;
const HUGE_PAGE: usize = 2 << 20;

type Mover = fn(&mut [u32], &[u32], Option<&[u32]>);

/// A blend is a sum here: the same memory, and none of the arithmetic.
fn through_cache(to: &mut [u32], from: &[u32], above: Option<&[u32]>) {
    match above {
        None => to.copy_from_slice(from),
        Some(above) => to.iter_mut().zip(from.iter().zip(above)).for_each(|(to, (a, b))| *to = a.wrapping_add(*b)),
    }
}

#[cfg(target_arch = "x86_64")]
fn past_cache(to: &mut [u32], from: &[u32], above: Option<&[u32]>) {
    use std::arch::x86_64::*;
    assert!(to.as_ptr().cast::<__m128i>().is_aligned() && to.len().is_multiple_of(4) && from.len() == to.len());
    assert!(above.is_none_or(|above| above.len() == to.len()));
    // SAFETY: every x86-64 processor has SSE2, and the lengths and the alignment have been checked.
    unsafe {
        for at in (0..to.len()).step_by(4) {
            let load = |pixels: &[u32]| _mm_loadu_si128(pixels.as_ptr().add(at).cast());
            let sum = above.map_or(load(from), |above| _mm_add_epi8(load(from), load(above)));
            _mm_stream_si128(to.as_mut_ptr().add(at).cast(), sum);
        }
        _mm_sfence();
    }
}

/// The better of the two ways to write.
pub fn frames(size: (i32, i32), style: Style, duration: Duration) -> Result<Figures> {
    let movers: &[Mover] = &[
        through_cache,
        #[cfg(target_arch = "x86_64")]
        past_cache,
    ];
    let costs = movers.iter().map(|mover| cost(size, style, duration, *mover)).collect::<Result<Vec<_>>>()?;
    Ok(vec![(Figure::Frame, costs.into_iter().fold(f64::MAX, f64::min))])
}

fn cost((width, height): (i32, i32), style: Style, duration: Duration, mover: Mover) -> Result<f64> {
    let (stride, count) = (width as usize, (width * height) as usize);
    let damage = if style == Style::Patch { PATCH } else { (0, 0, width, height) };
    let (mut first, mut second, mut veil) = (Memory::new(count)?, Memory::new(count)?, Memory::new(count)?);
    veil.pixels().fill(VEIL_COLOR);
    let (veil, mut views) = (&*veil.pixels(), [first.view()?, second.view()?]);
    let mut screen = vec![0_u32; count + HUGE_PAGE];
    let start = screen.as_ptr().align_offset(HUGE_PAGE);
    let screen = &mut screen[start..][..count];
    // SAFETY: the range is ours, and this advice leaves its contents as they are.
    let _ = unsafe { madvise(screen.as_mut_ptr().cast(), count * 4, Advice::LinuxHugepage) };

    let (mut ours, mut theirs) = UnixStream::pair()?;
    thread::scope(|scope| {
        scope.spawn(move || {
            let (pattern, mut buffers) = (Pattern::new(width), [first, second]);
            for frame in 0.. {
                pattern.paint(buffers[frame % 2].pixels(), width, damage, frame);
                if theirs.write_all(&[0]).and_then(|()| theirs.read_exact(&mut [0])).is_err() {
                    break;
                }
            }
        });
        let (began, frames) = (Instant::now(), duration.div_duration_f64(PERIOD).ceil() as usize);
        let mut before = Duration::ZERO;
        for frame in 0..WARM_UP + frames {
            if frame == WARM_UP {
                before = read_clock(libc::CLOCK_THREAD_CPUTIME_ID)?;
            }
            ours.read_exact(&mut [0])?;
            thread::sleep((began + PERIOD * (frame as u32 + 1)).saturating_duration_since(Instant::now()));
            let (x, y, columns, rows) = (damage.0 as usize, damage.1 as usize, damage.2 as usize, damage.3 as usize);
            let (length, runs) = if columns == stride { (count, 1) } else { (columns, rows) };
            let buffer = views[frame % 2].pixels();
            for run in (y..y + runs).map(|y| y * stride + x).map(|start| start..start + length) {
                let above = (style == Style::Veiled).then(|| &veil[run.clone()]);
                mover(&mut screen[run.clone()], &buffer[run], above);
            }
            std::hint::black_box(&mut *screen);
            ours.write_all(&[0])?;
        }
        let cpu = read_clock(libc::CLOCK_THREAD_CPUTIME_ID)? - before;
        drop(ours);
        Ok(cpu.as_secs_f64() * 1e6 / frames as f64)
    })
}
