//! Spreads a frame over the cores, if one of them would not finish it in time.
//!
//! What a frame costs depends on its layers, the processor and what else is running. So each is begun on one core, and
//! judged by how that goes.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicI32, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use super::brush::{Brush, Job};
use super::guard::{self, Watched};
use super::plan::area;
use crate::wm::Rect;

const BAND_ROWS: i32 = 64;
/// Beyond these, memory is the limit.
const MAX_HELPERS: usize = 7;
/// The share of its budget that a frame has used before it is judged. Its first rows are cold, and say little.
const TRIAL: u32 = 8;

static HELPERS: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(0, |cores| MAX_HELPERS.min(cores.get() - 1)));

/// # Safety
/// As for [`Brush::draw`], and as for [`guard::watch`], inside which it is called.
pub(super) unsafe fn draw_within(budget: Duration, brush: &mut Brush, job: &Job<'_>, watched: &[Watched]) {
    let bounds = job.damage.iter().copied().fold(Rect::default(), Rect::union);
    let damage_in = |band: Rect| job.damage.iter().map(|rect| area(rect.intersection(band))).sum::<i64>();
    let next = AtomicI32::new(bounds.y);
    let take_band = || {
        let y = next.fetch_add(BAND_ROWS, Ordering::Relaxed);
        (y < bounds.bottom()).then_some(Rect { y, height: BAND_ROWS, ..bounds })
    };
    // SAFETY: the caller vouches for the job, and each band is taken once.
    let draw = |brush: &mut Brush, band| unsafe { brush.draw(job, band) };

    let (began, all, mut done) = (Instant::now(), damage_in(bounds), 0);
    loop {
        let Some(band) = take_band() else { return };
        draw(brush, band);
        done += damage_in(band);
        let spent = began.elapsed();
        if done < all && spent > budget / TRIAL && spent.as_secs_f64() * all as f64 > budget.as_secs_f64() * done as f64
        {
            break;
        }
    }
    let kernels = brush.kernels;
    let finish = |brush: &mut Brush| std::iter::from_fn(take_band).for_each(|band| draw(brush, band));
    thread::scope(|scope| {
        for _ in 0..*HELPERS {
            // SAFETY: the caller vouches for the mappings.
            let help = || unsafe { guard::watch(watched, || finish(&mut Brush::new(kernels))) };
            // Without it the frame only takes longer.
            let _ = thread::Builder::new().name("draw".into()).spawn_scoped(scope, help);
        }
        finish(brush);
    });
}
