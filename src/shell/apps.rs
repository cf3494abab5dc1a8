//! The installed programs, and the names and icons that they lend to tasks.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::time::SystemTime;

use tiny_skia::{Pixmap, PixmapPaint, Transform};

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
}

impl From<&Entry> for Badge {
    fn from(entry: &Entry) -> Self {
        Self { name: entry.name.clone(), icon: entry.icon.clone() }
    }
}

impl Badge {
    /// What a client claims may name a themed icon, but never a file.
    pub fn claimed(name: &str, icon: &str) -> Self {
        Self { name: name.to_owned(), icon: Some(icon.to_owned()).filter(|icon| !icon.contains('/')) }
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
        if let Some(entry) = self.catalog().find_by_app_id(&task.app_id) {
            return entry.into();
        }
        let name = [task.app_id.as_str(), &task.title].into_iter().find(|name| !name.is_empty()).unwrap_or("App");
        Badge::claimed(name, &task.app_id)
    }

    fn icon(&self, badge: &Badge, pixels: u32) -> Rc<Pixmap> {
        let Installed { theme, icons, .. } = &mut *self.0.borrow_mut();
        let key = (badge.clone(), pixels);
        if let Some(icon) = icons.get(&key) {
            return icon.clone();
        }
        if icons.iter().map(|((badge, _), icon)| icon.data().len() + 2 * badge.name.len()).sum::<usize>()
            > ICON_CACHE_BYTES
        {
            icons.clear();
        }
        let themed = badge.icon.as_ref().and_then(|icon| {
            let is_symbolic = theme.find(icon, pixels)?.to_string_lossy().contains("-symbolic.");
            theme.render(icon, pixels).map(|picture| if is_symbolic { whitened(picture) } else { picture })
        });
        let icon = Rc::new(themed.unwrap_or_else(|| letter_icon(&badge.name, pixels)));
        icons.insert(key, icon.clone());
        icon
    }
}

/// A symbolic icon is drawn dark, for its user to give it a colour.
fn whitened(mut picture: Pixmap) -> Pixmap {
    picture.data_mut().as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| *pixel = [pixel[3]; 4]);
    picture
}
