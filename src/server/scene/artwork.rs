//! Pictures for what the compositor draws itself, kept until what they show changes.

use std::sync::Arc;

use tiny_skia::Pixmap;

use crate::compose::Image;
use crate::paint::chrome;
use crate::wm::{Artwork, IdMap, Rect, Size, Window, WindowId, WindowManager, WindowType};

/// The widest that a title bar is drawn; a wider one is stretched.
const MAX_TITLE_BAR_WIDTH: i32 = 4096;
/// Title bars beyond this many share one plain picture, so that thousands of windows cost no more.
const MAX_TITLE_BARS: usize = 128;

/// What a picture was drawn from.
#[derive(PartialEq)]
struct Subject {
    text: String,
    size: Size,
    scale: f64,
    active: bool,
}

#[derive(Default)]
struct Cache(IdMap<WindowId, (Subject, Image)>);

impl Cache {
    fn get(&mut self, id: WindowId, subject: Subject, draw: impl FnOnce(&Subject) -> Pixmap) -> Image {
        match self.0.get(&id) {
            Some((drawn, image)) if *drawn == subject => image.clone(),
            _ => {
                let image = Image(Arc::new(draw(&subject)));
                self.0.insert(id, (subject, image.clone()));
                image
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Artworks {
    contents: Cache,
    title_bars: Cache,
    plain_title_bar: Option<Image>,
}

impl Artworks {
    /// A system window's picture, and where it goes.
    pub fn of(&mut self, window: &Window, artwork: &Artwork, scale: f64) -> (Rect, Image) {
        let (frame, text) = (window.layout.frame, window.params.title.clone());
        let is_notice = window.window_type() == WindowType::BOOT_PROGRESS;
        let size = match artwork {
            _ if is_notice => frame.size(),
            Artwork::Splash { .. } => chrome::SPLASH_SIZE,
            Artwork::Divider => frame.size(),
            Artwork::Toast | Artwork::LockNotice => Size::new(window.layout.available.width, 0),
        };
        let image =
            self.contents.get(window.id, Subject { text, size, scale, active: false }, |subject| match artwork {
                _ if is_notice => chrome::notice(&subject.text, size.width * 9 / 10, scale),
                Artwork::Splash { icon } => chrome::splash(&subject.text, icon.as_deref(), scale),
                Artwork::Divider => chrome::divider(size, scale),
                Artwork::Toast | Artwork::LockNotice => chrome::toast(&subject.text, size.width * 9 / 10, scale),
            });
        let logical = |pixels: u32| (f64::from(pixels) / scale).round() as i32;
        let (width, height) = (logical(image.0.width()), logical(image.0.height()));
        (Rect::new(frame.x + (frame.width - width) / 2, frame.y + (frame.height - height) / 2, width, height), image)
    }

    pub fn title_bar(&mut self, window: &Window, only_closes: bool, scale: f64) -> Option<(Rect, Image)> {
        let area = window.layout.title_bar?;
        let cache = &mut self.title_bars;
        if cache.0.len() >= MAX_TITLE_BARS && !window.active && !cache.0.contains_key(&window.id) {
            let plain = || Image(Arc::new(chrome::title_bar("", 512, false, 1.0)));
            return Some((area, self.plain_title_bar.get_or_insert_with(plain).clone()));
        }
        let size = Size::new(area.width.min(MAX_TITLE_BAR_WIDTH), area.height);
        let subject = Subject { text: window.params.title.clone(), size, scale, active: window.active };
        let image = cache.get(window.id, subject, |subject| match only_closes {
            true => chrome::close_bar(&subject.text, size, scale),
            false => chrome::title_bar(&subject.text, size.width, subject.active, scale),
        });
        if cache.0.len() > MAX_TITLE_BARS {
            cache.0.keys().copied().min().map(|oldest| cache.0.remove(&oldest));
        }
        Some((area, image))
    }

    /// Drops the pictures of windows that are off the screen.
    pub fn retain(&mut self, wm: &WindowManager) {
        for cache in [&mut self.contents, &mut self.title_bars] {
            cache.0.retain(|id, _| wm.window(*id).is_some_and(|window| window.visible));
        }
    }
}
