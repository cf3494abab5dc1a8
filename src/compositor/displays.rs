//! Tells the builder which displays there are, and which names in the config match none.

use smithay::output::{Mode, Output};

use super::Compositor;
use super::operands::display_named;
use crate::compose::FrameRecord;
use crate::config::{self, Monitor};
use crate::control::{DisplayList, FrameReport, MonitorReport};
use crate::server::monitor_of;
use crate::wm::{DisplayId, Size};

/// As the config spells it.
fn spell(mode: Mode) -> String {
    let refresh = Some((f64::from(mode.refresh) / 10.0).round() / 100.0);
    config::Mode { size: Size::new(mode.size.w, mode.size.h), refresh }.to_string()
}

impl Compositor {
    pub(super) fn describe_frames(&self, display: Option<String>) -> Result<Vec<FrameReport>, String> {
        let frames = self.server.composer.frames_of(display_named(&self.server.wm, display)?);
        let report = |frame: &FrameRecord| FrameReport {
            time_us: frame.time.as_micros() as u64,
            took_us: frame.took.as_micros() as u64,
            late: frame.is_late,
            damaged_pixels: frame.damaged_pixels,
            animating: frame.is_animating,
            draw_calls: frame.draw_calls,
            uploaded_bytes: frame.uploaded_bytes,
        };
        Ok(frames.map(report).collect())
    }

    pub(super) fn describe_displays(&self) -> DisplayList {
        let displays = self.server.connectors.iter().map(|(output, display)| self.describe(output, display));
        DisplayList { displays: displays.collect(), unmatched: self.find_unmatched_displays() }
    }

    /// Logs each complaint once.
    pub(super) fn report_unmatched_displays(&mut self) {
        let unmatched = self.find_unmatched_displays();
        for complaint in unmatched.iter().filter(|it| !self.unmatched_displays.contains(it)) {
            tracing::warn!("{complaint}");
        }
        self.unmatched_displays = unmatched;
    }

    fn find_unmatched_displays(&self) -> Vec<String> {
        let monitors: Vec<_> = self.server.connectors.iter().map(|(output, _)| monitor_of(output)).collect();
        self.config.unmatched_displays(&monitors)
    }

    fn describe(&self, output: &Output, id: Option<DisplayId>) -> MonitorReport {
        let (wm, monitor) = (&self.server.wm, monitor_of(output));
        let display = id.and_then(|id| wm.display(id));
        let traits = display.map_or_else(|| self.config.display_for(&monitor).traits, |it| it.traits.clone());
        let Monitor { connector: name, make, model, serial } = monitor;
        let touchscreens = self.input.touchscreens(wm, &self.config).filter(|(_, on)| id.is_some() && *on == id);
        MonitorReport {
            name,
            alias: traits.alias,
            make,
            model,
            serial,
            modes: output.modes().into_iter().map(spell).collect(),
            mode: output.current_mode().map(spell),
            role: traits.role.name().to_owned(),
            enabled: display.is_some(),
            on: display.is_some_and(|it| it.on),
            default: display.is_some_and(|it| it.is_default),
            focused: id == Some(wm.focused_display().id),
            focus: display.and_then(|it| wm.focus_on(it)).map(|window| window.id),
            frame: display.map(|it| it.frame()),
            scale: display.map(|it| it.spec.scale),
            rotation: display.map(|it| it.rotation as i32),
            fixed_rotation: traits.fixed_rotation,
            flip: traits.flip,
            mirror: display.and_then(|it| wm.display(it.mirrored()?)).map(|source| source.name().to_owned()),
            touchscreens: touchscreens.map(|(name, _)| name.to_owned()).collect(),
        }
    }
}
