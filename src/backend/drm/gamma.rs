//! A monitor's gamma ramps, which outlast its CRTC.

use anyhow::Result;
use smithay::backend::drm::DrmSurface;
use smithay::reexports::drm::control::Device;

/// The red, green and blue ramps, one after another, unless they are linear.
#[derive(Default)]
pub struct Gamma(Option<Vec<u16>>);

impl Gamma {
    pub fn set(&mut self, surface: Option<&DrmSurface>, ramps: Option<&[u16]>) -> Result<()> {
        match ramps {
            Some(ramps) => load(surface, ramps)?,
            None => self.unload(surface),
        }
        self.0 = ramps.map(<[u16]>::to_vec);
        Ok(())
    }

    pub fn reload(&self, surface: Option<&DrmSurface>) -> Result<()> {
        self.0.as_ref().map_or(Ok(()), |ramps| load(surface, ramps))
    }

    /// Takes our ramps out of the CRTC, so that its next user does not inherit them.
    pub fn unload(&self, surface: Option<&DrmSurface>) {
        let Some(size) = self.0.as_ref().map(|ramps| ramps.len() / 3) else { return };
        if let Err(error) = load(surface, &linear_ramp(size).repeat(3)) {
            tracing::debug!("cannot restore a monitor's gamma: {error}");
        }
    }
}

fn load(surface: Option<&DrmSurface>, ramps: &[u16]) -> Result<()> {
    if let Some(surface) = surface.filter(|surface| surface.is_active()) {
        let size = ramps.len() / 3;
        surface.set_gamma(surface.crtc(), &ramps[..size], &ramps[size..2 * size], &ramps[2 * size..])?;
    }
    Ok(())
}

fn linear_ramp(size: usize) -> Vec<u16> {
    (0..size).map(|step| (step * usize::from(u16::MAX) / (size - 1).max(1)) as u16).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_linear_ramp_spans_the_range() {
        assert_eq!(linear_ramp(4), [0, 0x5555, 0xaaaa, 0xffff]);
    }
}
