//! What a display controller gets wrong although its test commit passes. Each is from the driver's source in Linux 6.1.

use smithay::backend::allocator::Modifier;
use smithay::backend::drm::DrmDeviceFd;
use smithay::reexports::drm::Device;

use crate::wm::Size;

/// The widest line that Rockchip's controllers can decompress or scale.
const ROCKCHIP_LINE: i32 = 2560;
/// They hide a smaller plane without a word.
const ROCKCHIP_LEAST_SIDE: i32 = 4;
/// The top 12 bits of a modifier for ARM's frame buffer compression.
const AFBC: u64 = 0x080;
const BROADCOM: u64 = 0x07;
/// Where a Broadcom modifier has the height of its columns.
const BROADCOM_PARAMETER: u64 = 0x00ff_ffff_ffff_ff00;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Controller {
    /// i.MX's LCDIF.
    Lcdif,
    /// i.MX6's.
    Ipu,
    Rockchip,
    Allwinner,
    Nvidia,
    Other,
}

impl Controller {
    pub fn of(card: &DrmDeviceFd) -> Self {
        match card.get_driver().ok().as_ref().and_then(|driver| driver.name().to_str()) {
            Some("imx-lcdif" | "mxsfb-drm") => Self::Lcdif,
            Some("imx-drm") => Self::Ipu,
            Some("rockchip") => Self::Rockchip,
            Some("sun4i-drm") => Self::Allwinner,
            Some("nvidia-drm") => Self::Nvidia,
            _ => Self::Other,
        }
    }

    /// It reads every buffer with the format and the pitch that it had when its CRTC was turned on.
    pub fn keeps_first_layout(self) -> bool {
        self == Self::Lcdif
    }

    /// Its primary plane cannot flip to another format than the one that the mode was set with.
    pub fn keeps_first_format(self) -> bool {
        self == Self::Ipu
    }

    /// Moving one plane in the stack can switch off another, until that is next named in a commit.
    pub fn loses_restacked_planes(self) -> bool {
        self == Self::Allwinner
    }

    /// Its parallel panels have a connector of no known type.
    pub fn has_unnamed_panels(self) -> bool {
        self == Self::Allwinner
    }

    /// NVIDIA's driver lists the property, but long refused any commit that used it.
    pub fn refuses_fences(self) -> bool {
        self == Self::Nvidia
    }

    /// Whether a plane really shows this much of a buffer, at this size.
    pub fn shows(self, modifier: Modifier, from: Size, to: Size) -> bool {
        let is_tiny = from.width.min(from.height).min(to.width).min(to.height) < ROCKCHIP_LEAST_SIDE;
        let is_compressed = u64::from(modifier) >> 52 == AFBC;
        let is_scaled = from.height != to.height && to.width > ROCKCHIP_LINE;
        self != Self::Rockchip || !(is_tiny || (from.width > ROCKCHIP_LINE && (is_compressed || is_scaled)))
    }
}

/// A modifier as planes list it. A Raspberry Pi's video decoder adds a parameter, which they do not.
pub fn as_listed(modifier: Modifier) -> Modifier {
    let bits = u64::from(modifier);
    if bits >> 56 == BROADCOM { Modifier::from(bits & !BROADCOM_PARAMETER) } else { modifier }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rockchip_shows_4k_only_plain_and_unscaled() {
        let (afbc, hd, uhd) = (Modifier::from(0x0800_0000_0000_0051), Size::new(1920, 1080), Size::new(3840, 2160));
        let shows = |modifier, from, to| Controller::Rockchip.shows(modifier, from, to);
        assert!(shows(afbc, hd, uhd) && shows(Modifier::Linear, uhd, uhd) && Controller::Other.shows(afbc, uhd, uhd));
        assert!(!shows(afbc, uhd, uhd) && !shows(Modifier::Linear, Size::new(3840, 1600), uhd));
        assert!(!shows(Modifier::Linear, Size::new(1, 1), hd));
    }

    #[test]
    fn a_column_height_does_not_keep_video_off_a_plane() {
        let with_height = Modifier::from(u64::from(Modifier::Broadcom_sand128) | 1632 << 8);
        assert_eq!(as_listed(with_height), Modifier::Broadcom_sand128);
        assert_eq!(as_listed(Modifier::Invalid), Modifier::Invalid);
    }
}
