//! The process's fonts and glyph cache, loaded as late and as sparingly as possible.

use std::path::Path;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use cosmic_text::fontdb::{Database, Family, Query, Weight};
use cosmic_text::{CacheKey, FontSystem, SwashCache, SwashImage};

use crate::desktop::xdg;

/// Families that suit an interface, best first, with the files of their regular and bold faces.
const PREFERRED: &[(&str, [&str; 2])] = &[
    ("Inter", ["Inter-Regular.otf", "Inter-SemiBold.otf"]),
    ("Noto Sans", ["NotoSans-Regular.ttf", "NotoSans-Bold.ttf"]),
    ("Roboto", ["Roboto-Regular.ttf", "Roboto-Bold.ttf"]),
    ("Cantarell", ["Cantarell-Regular.otf", "Cantarell-Bold.otf"]),
    ("DejaVu Sans", ["DejaVuSans.ttf", "DejaVuSans-Bold.ttf"]),
    ("Liberation Sans", ["LiberationSans-Regular.ttf", "LiberationSans-Bold.ttf"]),
];

/// Where distributions keep those files, under `/usr/share/fonts`.
const FOLDERS: &[&str] = &[
    "opentype/inter",
    "opentype/cantarell",
    "truetype/noto",
    "truetype/dejavu",
    "truetype/liberation",
    "noto",
    "google-noto",
    "dejavu",
    "dejavu-sans-fonts",
    "TTF",
];

const GLYPH_CACHE_BYTES: usize = 1 << 20;

pub(super) struct Fonts {
    pub system: FontSystem,
    /// The weight that the main family has for bold text.
    pub bold: Weight,
    glyphs: SwashCache,
    cached_bytes: usize,
    scanned: bool,
}

pub(super) fn fonts() -> MutexGuard<'static, Fonts> {
    static FONTS: LazyLock<Mutex<Fonts>> = LazyLock::new(|| Mutex::new(Fonts::load()));
    FONTS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Fonts {
    /// Opening every installed font can take a second, so start with two files if they can be found.
    fn load() -> Self {
        let chosen = std::env::var("LAMINA_FONT").ok();
        let mut db = Database::new();
        if chosen.is_none() && std::env::var_os("FONTCONFIG_FILE").is_none() {
            load_preferred(&mut db);
        }
        let scanned = db.is_empty();
        if scanned {
            db.load_system_fonts();
        }
        if db.is_empty() {
            tracing::warn!("no font is installed, so no text will be drawn; install one, such as Inter or DejaVu Sans");
        }
        let installed = || db.faces().flat_map(|face| &face.families).map(|(name, _)| name.as_str());
        let wanted = chosen.as_deref().into_iter().chain(PREFERRED.iter().map(|(family, _)| *family));
        let family =
            wanted.chain(installed()).find_map(|want| installed().find(|name| name.eq_ignore_ascii_case(want)));
        if let Some(family) = family.map(str::to_owned) {
            db.set_sans_serif_family(family);
        }
        let bold = db.query(&Query { families: &[Family::SansSerif], weight: Weight::SEMIBOLD, ..Query::default() });
        let bold = bold.and_then(|id| db.face(id)).map_or(Weight::BOLD, |face| face.weight);
        // The locale picks among the Chinese, Japanese and Korean forms of a character.
        let locale = xdg::locale().split(['.', '@']).next().unwrap_or_default().replace('_', "-");
        let system = FontSystem::new_with_locale_and_db(locale, db);
        Self { system, bold, glyphs: SwashCache::new(), cached_bytes: 0, scanned }
    }

    /// Adds the other installed fonts, for text that the first ones lack. Returns whether that was news.
    pub fn load_fallbacks(&mut self) -> bool {
        if std::mem::replace(&mut self.scanned, true) {
            return false;
        }
        let db = self.system.db_mut();
        let family = db.family_name(&Family::SansSerif).to_owned();
        db.load_system_fonts();
        db.set_sans_serif_family(family);
        true
    }

    /// Whether text can be shaped at all: cosmic-text panics without a font that it can open.
    pub fn usable(&mut self) -> bool {
        let main = self.system.db().query(&Query { families: &[Family::SansSerif], ..Query::default() });
        main.is_some_and(|id| {
            [Weight::NORMAL, self.bold].iter().all(|&weight| self.system.get_font(id, weight).is_some())
        })
    }

    pub fn glyph(&mut self, key: CacheKey) -> Option<&SwashImage> {
        if self.cached_bytes > GLYPH_CACHE_BYTES {
            self.glyphs.image_cache.clear();
            self.cached_bytes = 0;
        }
        let known = self.glyphs.image_cache.contains_key(&key);
        let image = self.glyphs.get_image(&mut self.system, key).as_ref();
        if !known {
            self.cached_bytes += size_of::<(CacheKey, SwashImage)>() + image.map_or(0, |image| image.data.len());
        }
        image
    }
}

fn load_preferred(db: &mut Database) {
    for (_, [regular, bold]) in PREFERRED {
        for folder in FOLDERS.iter().map(|folder| Path::new("/usr/share/fonts").join(folder)) {
            if db.load_font_file(folder.join(regular)).is_ok() && !db.is_empty() {
                // Without its bold face, the family's bold text is regular.
                db.load_font_file(folder.join(bold)).ok();
                return;
            }
        }
    }
}
