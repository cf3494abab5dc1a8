//! The installed programs, and the names and icons that they lend to tasks.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::time::SystemTime;

use tiny_skia::{FilterQuality, Pixmap, PixmapPaint, Transform};

use super::own_icons::OwnIcon;
use super::tasks::Task;
use crate::client::View;
use crate::desktop::{self, Catalog, Entry};
use crate::paint::{IconTheme, letter_icon};

const ICON_CACHE_BYTES: usize = 4 << 20;

/// What stands for an app on the screen.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Badge {
    pub name: String,
    icon: Option<String>,
    /// A window's, which comes first.
    own: Option<OwnIcon>,
}

impl From<&Entry> for Badge {
    fn from(entry: &Entry) -> Self {
        Self { name: entry.name.clone(), icon: entry.icon.clone(), own: None }
    }
}

impl Badge {
    /// What a client claims may name a themed icon, but never a file.
    pub fn claimed(name: &str, icon: &str) -> Self {
        Self { name: name.to_owned(), icon: Some(icon.to_owned()).filter(|icon| !icon.contains('/')), own: None }
    }

    fn bytes(&self) -> usize {
        2 * self.name.len() + self.own.iter().flat_map(|own| &own.pixels).map(|it| it.data().len()).sum::<usize>()
    }

    /// Its icon, which is read only once it is drawn.
    pub fn view(&self, apps: &Rc<Apps>, side: i32) -> View {
        let (badge, apps) = (self.clone(), apps.clone());
        let view = View::canvas(move |_, canvas| {
            let Transform { sx, tx, ty, .. } = canvas.transform;
            let icon = apps.icon(&badge, (side as f32 * sx).round() as u32);
            let (x, y) = (tx.round() as i32, ty.round() as i32);
            canvas.pixmap.draw_pixmap(
                x,
                y,
                Pixmap::as_ref(&icon),
                &PixmapPaint::default(),
                Transform::identity(),
                None,
            );
        });
        view.size(side, side).shrink(0.0)
    }
}

struct Installed {
    /// When each folder of entries last changed.
    stamps: Vec<Option<SystemTime>>,
    catalog: Rc<Catalog>,
    theme: IconTheme,
    icons: HashMap<(Badge, u32), Rc<Pixmap>>,
}

impl Installed {
    fn load() -> Self {
        Self { stamps: stamps(), catalog: Rc::new(Catalog::load()), theme: IconTheme::load(), icons: HashMap::new() }
    }
}

fn stamps() -> Vec<Option<SystemTime>> {
    desktop::folders().iter().map(|folder| folder.metadata().and_then(|metadata| metadata.modified()).ok()).collect()
}

pub struct Apps(RefCell<Installed>);

impl Apps {
    pub fn load() -> Self {
        Self(RefCell::new(Installed::load()))
    }

    /// Reads the entries again if a program was installed or removed.
    pub fn refresh(&self) {
        if self.0.borrow().stamps != stamps() {
            self.0.replace(Installed::load());
        }
    }

    pub fn catalog(&self) -> Rc<Catalog> {
        self.0.borrow().catalog.clone()
    }

    /// The badge of the task's entry, else one made from what the task says of itself.
    pub fn badge(&self, task: &Task) -> Badge {
        let name = [task.app_id.as_str(), &task.title].into_iter().find(|name| !name.is_empty()).unwrap_or("App");
        let badge = self.catalog().find_by_app_id(&task.app_id).map(Badge::from);
        Badge { own: task.icon.clone(), ..badge.unwrap_or_else(|| Badge::claimed(name, &task.app_id)) }
    }

    fn icon(&self, badge: &Badge, pixels: u32) -> Rc<Pixmap> {
        let Installed { theme, icons, .. } = &mut *self.0.borrow_mut();
        let key = (badge.clone(), pixels);
        if let Some(icon) = icons.get(&key) {
            return icon.clone();
        }
        if icons.iter().map(|((badge, _), icon)| icon.data().len() + badge.bytes()).sum::<usize>() > ICON_CACHE_BYTES {
            icons.clear();
        }
        let themed = |name: Option<&String>| {
            let is_symbolic = theme.find(name?, pixels)?.to_string_lossy().contains("-symbolic.");
            let picture = theme.render(name?, pixels).filter(has_ink)?;
            Some(if is_symbolic { whitened(picture) } else { picture })
        };
        let own = badge.own.as_ref().and_then(|own| {
            themed(own.name.as_ref()).or_else(|| resized(own.pixels.as_ref()?, pixels).filter(has_ink))
        });
        let icon = own.or_else(|| themed(badge.icon.as_ref()));
        let icon = Rc::new(icon.unwrap_or_else(|| letter_icon(&badge.name, pixels)));
        icons.insert(key, icon.clone());
        icon
    }
}

/// An SVG that is all text, or all bitmap, comes out empty.
fn has_ink(picture: &Pixmap) -> bool {
    picture.pixels().iter().any(|pixel| pixel.alpha() > 0)
}

fn resized(picture: &Pixmap, side: u32) -> Option<Pixmap> {
    let (mut square, by) = (Pixmap::new(side, side)?, side as f32 / picture.width() as f32);
    let paint = PixmapPaint { quality: FilterQuality::Bicubic, ..PixmapPaint::default() };
    square.draw_pixmap(0, 0, picture.as_ref(), &paint, Transform::from_scale(by, by), None);
    Some(square)
}

/// A symbolic icon is drawn dark, for its user to give it a colour.
fn whitened(mut picture: Pixmap) -> Pixmap {
    picture.data_mut().as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| *pixel = [pixel[3]; 4]);
    picture
}
