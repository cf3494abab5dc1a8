//! A scene in motion: its items, with those that are still leaving.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::time::Duration;

use super::animation::{self, Motion};
use super::picture::{Picture, Sheet};
use super::scene::{Content, Item, ItemKey};
use super::view::{Edges, Zoom};
use crate::wm::{Effect, Rotation, Size, WindowId};

/// A client that opens and closes windows in a loop must not pile up buffers.
const MAX_LEAVING: usize = 16;

#[derive(Debug, Clone, Copy)]
struct Glide {
    /// Takes the item from where it belongs to where it set out.
    from: Zoom,
    moves_clip: bool,
    motion: Motion,
}

impl Glide {
    fn zoom(&self) -> Zoom {
        let (Zoom { scale, shift }, left) = (self.from, self.motion.value);
        Zoom { scale: 1.0 + (scale - 1.0) * left, shift: (shift.0 * left, shift.1 * left) }
    }
}

/// Where an actor is at this moment, relative to its item.
pub(super) struct Pose {
    pub zoom: Zoom,
    pub clip: Zoom,
    pub alpha: f32,
}

#[derive(Debug, Clone)]
pub(super) struct Actor {
    pub item: Item,
    /// Its last pictures, once it has left the scene.
    pub snapshot: Option<Vec<Sheet>>,
    /// The picture of a colour or an image, made when it first shows.
    pub artwork: OnceCell<Rc<Picture>>,
    blackout: OnceCell<Rc<Picture>>,
    presence: Option<(Effect, Motion)>,
    glide: Option<Glide>,
}

impl Actor {
    pub fn still(item: Item) -> Self {
        Self { item, snapshot: None, artwork: OnceCell::new(), blackout: OnceCell::new(), presence: None, glide: None }
    }

    /// What stands in for a secure item.
    pub fn blackout(&self) -> &Rc<Picture> {
        self.blackout.get_or_init(|| Picture::solid(Size::new(1, 1), [0.0, 0.0, 0.0, 1.0]))
    }

    pub fn pose(&self, display: Edges) -> Pose {
        let (effect, alpha) = self.presence.map_or((Zoom::NONE, 1.0), |(effect, motion)| {
            animation::pose(effect, motion.value, self.item.frame, display)
        });
        let zoom = self.glide.map_or(effect, |glide| glide.zoom().then(effect));
        Pose { zoom, clip: if self.glide.is_some_and(|glide| glide.moves_clip) { zoom } else { effect }, alpha }
    }

    /// Heads for a presence of `goal`. An effect that is under way turns round where it is.
    fn play(&mut self, effect: Effect, goal: f64, scale: f32) {
        let (effect, from) = match self.presence {
            Some((Effect::Hold, _)) => (Effect::None, goal),
            Some((running, motion)) if !matches!(effect, Effect::None | Effect::Hold) => (running, motion.value),
            _ => (effect, 1.0 - goal),
        };
        self.presence = Motion::new(from, goal, animation::length_of(effect), scale).map(|motion| (effect, motion));
    }

    fn update(&mut self, item: Item, scale: f32) {
        let old = &self.item;
        if (old.origin, old.scale) != (item.origin, item.scale) {
            let shown = Zoom { scale: old.scale, shift: old.origin }.then(self.glide.map_or(Zoom::NONE, |g| g.zoom()));
            let ratio = shown.scale / item.scale;
            let shift = (shown.shift.0 - item.origin.0 * ratio, shown.shift.1 - item.origin.1 * ratio);
            self.glide = Motion::new(1.0, 0.0, animation::GLIDE_LENGTH, scale)
                .filter(|_| item.glide && ratio.is_finite())
                .map(|motion| Glide { from: Zoom { scale: ratio, shift }, moves_clip: old.clip != item.clip, motion });
        }
        if old.content != item.content {
            self.artwork.take();
        }
        if self.snapshot.take().is_some() {
            self.play(item.enter, 1.0, scale);
        }
        self.item = item;
    }

    /// Says whether it still has a part to play.
    fn advance(&mut self, time: Duration, period: Duration) -> bool {
        self.presence.take_if(|(_, motion)| !motion.advance(time, period));
        self.glide.take_if(|glide| !glide.motion.advance(time, period));
        self.snapshot.is_none() || self.presence.is_some()
    }
}

/// The display as it was before it rotated, fading out above the new layout.
#[derive(Debug)]
pub(super) struct Turn {
    pub actors: Vec<Actor>,
    pub rotation: Rotation,
    pub fade: Motion,
}

#[derive(Debug, Default)]
pub(super) struct Stage {
    /// Bottom first.
    pub actors: Vec<Actor>,
    pub turn: Option<Turn>,
    /// The next scene is the first after a rotation, in which everything moves at once.
    has_just_turned: bool,
}

impl Stage {
    pub fn shows(&self, items: &[Item]) -> bool {
        self.actors.iter().filter(|actor| actor.snapshot.is_none()).map(|actor| &actor.item).eq(items)
    }

    /// Has these windows hold when they leave with the next scene.
    pub fn hold(&mut self, windows: &[WindowId]) {
        for actor in &mut self.actors {
            if actor.snapshot.is_none() && actor.item.key.window().is_some_and(|id| windows.contains(&id)) {
                actor.item.exit = Effect::Hold;
            }
        }
    }

    /// Shows `items` from now on. `last_seen` gives an item's pictures in the last frame, if it showed.
    pub fn set(&mut self, items: Vec<Item>, scale: f32, last_seen: impl Fn(ItemKey) -> Option<Vec<Sheet>>) {
        let scale = if std::mem::take(&mut self.has_just_turned) { 0.0 } else { scale };
        let keys: HashSet<_> = items.iter().map(|item| item.key).collect();
        let mut staying = HashMap::with_capacity(items.len());
        // One that holds keeps just above the item below it, under anything new. The others leave above anything new.
        let (mut above, mut below, mut unplaced) = (Vec::new(), Vec::new(), Vec::new());
        let (mut previous, mut leaving) = (None, 0);
        for mut actor in self.actors.drain(..) {
            let key = actor.item.key;
            if keys.contains(&key) {
                below.extend(unplaced.drain(..).map(|actor| (key, actor)));
                previous = Some(key);
                staying.insert(key, actor);
                continue;
            }
            if actor.snapshot.is_none() {
                actor.play(actor.item.exit, 0.0, scale);
                actor.snapshot = actor.presence.and_then(|_| last_seen(key));
            }
            if actor.snapshot.is_some() && leaving < MAX_LEAVING {
                leaving += 1;
                if actor.item.exit == Effect::Hold { above.push((previous, actor)) } else { unplaced.push(actor) }
            }
        }

        self.actors.extend(above.extract_if(.., |(on, _)| on.is_none()).map(|(_, actor)| actor));
        for item in items {
            let (key, enter) = (item.key, item.enter);
            self.actors.extend(below.extract_if(.., |(under, _)| *under == key).map(|(_, actor)| actor));
            self.actors.push(match staying.remove(&key) {
                Some(mut actor) => {
                    actor.update(item, scale);
                    actor
                }
                None => {
                    let mut actor = Actor::still(item);
                    actor.play(enter, 1.0, scale);
                    actor
                }
            });
            self.actors.extend(above.extract_if(.., |(on, _)| *on == Some(key)).map(|(_, actor)| actor));
        }
        self.actors.append(&mut unplaced);
        self.keep_secrets();
    }

    /// The place of an item that has not left.
    pub fn place_of(&self, key: ItemKey) -> Option<usize> {
        self.actors.iter().rposition(|actor| actor.item.key == key && actor.snapshot.is_none())
    }

    /// Puts the actor at `place` where `item` says, at once.
    pub fn move_actor(&mut self, place: usize, item: Item) {
        self.actors[place].update(item, 0.0);
    }

    /// A window that turns secure while its old picture fades must be secure there too.
    fn keep_secrets(&mut self) {
        for old in self.turn.iter_mut().flat_map(|turn| &mut turn.actors) {
            old.item.secure |= self.actors.iter().any(|actor| actor.item.key == old.item.key && actor.item.secure);
        }
    }

    /// Starts the fade from how the display looked at `rotation`.
    pub fn begin_turn(&mut self, rotation: Rotation, scale: f32, last_seen: impl Fn(ItemKey) -> Option<Vec<Sheet>>) {
        self.cut();
        self.has_just_turned = true;
        self.turn = Motion::new(1.0, 0.0, animation::TURN_LENGTH, scale).map(|fade| {
            let freeze = |actor: &Actor| Some(Actor { snapshot: Some(last_seen(actor.item.key)?), ..actor.clone() });
            Turn { actors: self.actors.iter().filter_map(freeze).collect(), rotation, fade }
        });
    }

    /// Ends every animation, and says whether there was one.
    pub fn cut(&mut self) -> bool {
        let was_moving = self.is_moving();
        self.turn = None;
        self.actors.retain(|actor| actor.snapshot.is_none());
        for actor in &mut self.actors {
            (actor.presence, actor.glide) = (None, None);
        }
        was_moving
    }

    /// Moves on to the frame that shows at `time`.
    pub fn advance(&mut self, time: Duration, period: Duration) {
        self.has_just_turned = false;
        self.turn.take_if(|turn| !turn.fade.advance(time, period));
        self.actors.retain_mut(|actor| actor.advance(time, period));
    }

    pub fn is_moving(&self) -> bool {
        self.turn.is_some() || self.actors.iter().any(|actor| actor.presence.is_some() || actor.glide.is_some())
    }
}

/// The picture of an item that is no surface.
pub(super) fn artwork_of(actor: &Actor) -> Option<&Rc<Picture>> {
    match &actor.item.content {
        Content::Surface(_) => None,
        Content::Solid { size, color } => Some(actor.artwork.get_or_init(|| Picture::solid(*size, *color))),
        Content::Image { size, image } => Some(actor.artwork.get_or_init(|| Picture::artwork(*size, &image.0))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wm::Rect;

    const PERIOD: Duration = Duration::from_millis(10);

    fn item(id: u64, enter: Effect, exit: Effect) -> Item {
        Item {
            key: ItemKey::Window(WindowId(id)),
            content: Content::Solid { size: Size::new(10, 10), color: [1.0; 4] },
            origin: (0.0, 0.0),
            scale: 1.0,
            alpha: 1.0,
            frame: Rect::new(0, 0, 10, 10),
            clip: None,
            secure: false,
            enter,
            exit,
            glide: false,
        }
    }

    fn set(stage: &mut Stage, items: &[Item]) {
        stage.set(items.to_vec(), 1.0, |_| Some(Vec::new()));
    }

    fn order(stage: &Stage) -> Vec<ItemKey> {
        stage.actors.iter().map(|actor| actor.item.key).collect()
    }

    fn pose(stage: &Stage) -> Pose {
        stage.actors[0].pose(Rect::new(0, 0, 100, 100).into())
    }

    #[test]
    fn a_held_item_stays_under_its_successor_and_others_leave_above_it() {
        for (exit, expected) in [(Effect::Hold, [1, 2, 3, 4]), (Effect::Zoom, [1, 3, 2, 4])] {
            let [wall, new, bar] = [1, 3, 4].map(|id| item(id, Effect::None, Effect::None));
            let mut stage = Stage::default();
            set(&mut stage, &[wall.clone(), item(2, Effect::None, exit), bar.clone()]);
            set(&mut stage, &[wall, new, bar]);
            assert_eq!(order(&stage), expected.map(|id| ItemKey::Window(WindowId(id))));
            stage.advance(Duration::from_secs(1), PERIOD);
            stage.advance(Duration::from_secs(2), PERIOD);
            assert_eq!((stage.actors.len(), stage.is_moving()), (3, false));
        }
    }

    #[test]
    fn an_interrupted_effect_turns_round_without_a_jump() {
        let window = [item(1, Effect::Fade, Effect::Zoom)];
        let mut stage = Stage::default();
        set(&mut stage, &window);
        stage.advance(Duration::from_secs(1), PERIOD);
        let alpha = pose(&stage).alpha;
        assert!(alpha > 0.0 && alpha < 1.0);
        set(&mut stage, &[]);
        assert_eq!(pose(&stage).alpha, alpha);
        set(&mut stage, &window);
        assert_eq!((pose(&stage).alpha, stage.actors.len()), (alpha, 1));
    }

    #[test]
    fn a_glide_sets_out_from_the_old_place() {
        let mut stage = Stage::default();
        set(&mut stage, &[item(1, Effect::None, Effect::None)]);
        set(&mut stage, &[Item { origin: (50.0, 20.0), glide: true, ..item(1, Effect::None, Effect::None) }]);
        assert_eq!(pose(&stage).zoom.point((50.0, 20.0)), (0.0, 0.0));
        assert!(stage.cut());
        assert_eq!(pose(&stage).zoom, Zoom::NONE);
    }

    #[test]
    fn leaving_items_are_bounded() {
        let mut stage = Stage::default();
        (0..100).for_each(|id| set(&mut stage, &[item(id, Effect::Fade, Effect::Fade)]));
        assert_eq!(stage.actors.len(), MAX_LEAVING + 1);
    }
}
