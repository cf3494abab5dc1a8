//! Outputs that show another one: by name, or because the two are at one position.

use crate::wm::tree::{Display, WindowManager};
use crate::wm::values::DisplayId;

impl WindowManager {
    /// The display that is seen at a position on this one, and the position there. They differ on a mirror, which
    /// shows all of its source, centred.
    pub fn seen_at(&self, id: DisplayId, (x, y): (f64, f64)) -> (DisplayId, (f64, f64)) {
        let pair = self.display(id).and_then(|mirror| Some((mirror, self.display(mirror.mirror?)?)));
        let Some((mirror, source)) = pair.filter(|(mirror, _)| !mirror.forced_off) else { return (id, (x, y)) };
        let [(room_x, room_y), (width, height)] =
            [mirror, source].map(Display::size).map(|size| (f64::from(size.width), f64::from(size.height)));
        let scale = (room_x / width).min(room_y / height);
        (source.id, ((x - room_x / 2.0) / scale + width / 2.0, (y - room_y / 2.0) / scale + height / 2.0))
    }

    pub(super) fn choose_mirrors(&mut self) {
        // Of displays that could each mirror the other, the first in this order keeps its windows.
        let mut outputs: Vec<_> = self.displays().filter(|display| display.is_physical()).collect();
        outputs.sort_by_key(|it| (it.traits.mirror.is_some(), !it.spec.default, it.seniority));
        let mut sources: Vec<(DisplayId, DisplayId)> = Vec::new();
        for (place, display) in outputs.iter().enumerate().rev() {
            let named = display.traits.mirror.as_ref().and_then(|name| outputs.iter().find(|it| it.answers_to(name)));
            let source = named.or_else(|| outputs[..place].iter().find(|other| share_a_position(display, other)));
            let Some(source) = source.map(|source| source.id) else { continue };
            let root = sources.iter().find(|(mirror, _)| *mirror == source).map_or(source, |(_, root)| *root);
            if root != display.id {
                sources.iter_mut().filter(|(_, old)| *old == display.id).for_each(|(_, old)| *old = root);
                sources.push((display.id, root));
            }
        }
        for id in self.display_order.clone() {
            let source = sources.iter().find(|(mirror, _)| *mirror == id).map(|(_, source)| *source);
            if std::mem::replace(&mut self.displays[id].mirror, source) != source {
                self.display_changed(id);
            }
        }
    }
}

/// Only a name makes a dedicated display mirror another, or be mirrored.
pub(super) fn share_a_position(one: &Display, other: &Display) -> bool {
    let position =
        |display: &Display| display.spec.position.filter(|_| display.is_physical() && !display.is_dedicated());
    one.id != other.id && position(one).is_some() && position(one) == position(other)
}
