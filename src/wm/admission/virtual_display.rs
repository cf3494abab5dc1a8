//! A client makes a display without a panel.

use crate::wm::tree::{Display, DisplayKind, DisplaySpec, WindowManager};
use crate::wm::values::{AddError, DisplayId, Refusal, SessionId, Size, limits};

impl WindowManager {
    /// Adds a display without a panel, which ends with `owner`.
    pub fn add_virtual_display(
        &mut self,
        owner: SessionId,
        size: Size,
        private: bool,
        mirror: Option<String>,
    ) -> Result<DisplayId, Refusal> {
        const REQUEST: &str = "this kind of virtual display";
        self.virtual_displays_made.retain(|made| self.now - *made < limits::VIRTUAL_DISPLAY_PERIOD);
        let checked = self.check_virtual_display(owner, size, mirror);
        let mirror = checked.map_err(|refusal| self.refuse(owner, REQUEST, refusal))?;
        let kind = DisplayKind::Virtual { owner, private, mirror };
        let spec = DisplaySpec { secure: false, ..DisplaySpec::new("", size) };
        self.require(owner, Display::new(DisplayId(0), kind, spec.clone()).needs(), REQUEST)?;
        self.virtual_displays_made.push(self.now);
        let id = self.insert_display(kind, spec);
        self.displays[id].spec.name = format!("VIRTUAL-{id}");
        self.display_changed(id);
        Ok(id)
    }

    fn check_virtual_display(
        &self,
        owner: SessionId,
        size: Size,
        mirror: Option<String>,
    ) -> Result<Option<DisplayId>, Refusal> {
        self.live_session(owner)?;
        if size.is_empty() || size.width.max(size.height) > limits::VIRTUAL_DISPLAY_SIDE {
            let reason = format!("each side must be from 1 to {}", limits::VIRTUAL_DISPLAY_SIDE);
            return Err(Refusal::new(AddError::InvalidDisplay, reason));
        }
        let all = self.displays().filter(|display| display.is_virtual()).count();
        if all >= limits::VIRTUAL_DISPLAYS
            || self.virtual_displays_of(owner).len() >= limits::VIRTUAL_DISPLAYS_PER_SESSION
        {
            return Err(Refusal::new(AddError::PermissionDenied, "there are too many virtual displays"));
        }
        if self.virtual_displays_made.len() >= limits::VIRTUAL_DISPLAYS_PER_PERIOD {
            return Err(Refusal::new(AddError::PermissionDenied, "virtual displays are being made too often"));
        }
        let physical = |name: String| self.display_named(&name).filter(|display| display.is_physical());
        let unknown = || Refusal::new(AddError::InvalidDisplay, "only a connected output can be mirrored");
        mirror.map(|name| physical(name).map(|display| display.id).ok_or_else(unknown)).transpose()
    }
}
