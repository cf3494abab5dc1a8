//! Finding icons by name, as the freedesktop.org icon theme specification describes.

use std::path::{Path, PathBuf};

use super::{key_file, xdg};

const MAX_THEMES: usize = 16;

#[derive(Debug)]
struct Folder {
    path: PathBuf,
    /// The size of its icons in pixels; `None` if they scale.
    pixels: Option<u32>,
}

/// Where the icons of the user's theme are, and of those that it inherits from.
#[derive(Debug)]
pub struct IconFolders {
    /// The folders that exist, for each theme in the order of search.
    themes: Vec<Vec<Folder>>,
}

impl IconFolders {
    pub fn load() -> Self {
        let data_dirs = xdg::data_dirs();
        let roots = xdg::in_home(".icons").into_iter().chain(data_dirs.iter().map(|dir| dir.join("icons")));
        let loose = data_dirs.iter().map(|dir| dir.join("pixmaps"));
        let chosen = std::env::var("LAMINA_ICON_THEME").ok().or_else(|| {
            let settings = key_file::read(&xdg::config_home()?.join("gtk-3.0/settings.ini"))?;
            key_file::parse(&settings).get("Settings")?.string("gtk-icon-theme-name")
        });
        Self::from_roots(chosen, roots.filter(|root| root.is_dir()).collect(), loose.collect())
    }

    fn from_roots(chosen: Option<String>, roots: Vec<PathBuf>, loose: Vec<PathBuf>) -> Self {
        let mut pending: Vec<String> = ["hicolor".into(), "Adwaita".into()].into_iter().chain(chosen).collect();
        let mut seen = Vec::new();
        let mut themes = Vec::new();
        while let Some(name) = pending.pop() {
            if seen.contains(&name) {
                continue;
            }
            let homes: Vec<_> = roots.iter().map(|root| root.join(&name)).filter(|home| home.is_dir()).collect();
            seen.push(name);
            let Some(index) = homes.iter().find_map(|home| key_file::read(&home.join("index.theme"))) else { continue };
            let groups = key_file::parse(&index);
            let Some(header) = groups.get("Icon Theme") else { continue };
            let mut folders = Vec::new();
            for folder in [header.list("Directories", ','), header.list("ScaledDirectories", ',')].concat() {
                let Some(group) = groups.get(folder.as_str()) else { continue };
                let size = group.number("Size").unwrap_or(0).saturating_mul(group.number("Scale").unwrap_or(1));
                let pixels = (group.string("Type").as_deref() != Some("Scalable")).then_some(size);
                let paths = homes.iter().map(|home| home.join(&folder)).filter(|path| path.is_dir());
                folders.extend(paths.map(|path| Folder { path, pixels }));
            }
            themes.push(folders);
            if seen.len() < MAX_THEMES {
                // hicolor stays last, whoever names it.
                pending.extend(header.list("Inherits", ',').into_iter().filter(|parent| parent != "hicolor").rev());
            }
        }
        themes.push(roots.into_iter().chain(loose).map(|path| Folder { path, pixels: None }).collect());
        Self { themes }
    }

    pub fn find(&self, icon: &str, pixels: u32) -> Option<PathBuf> {
        if icon.contains('/') {
            return Path::new(icon).is_absolute().then(|| icon.into());
        }
        let name = [".png", ".svg", ".xpm"].iter().find_map(|suffix| icon.strip_suffix(suffix)).unwrap_or(icon);
        let files = [format!("{name}.png"), format!("{name}.svg")];
        self.themes.iter().find_map(|folders| {
            // Shrinking looks better than enlarging.
            let mut folders: Vec<_> = folders.iter().collect();
            folders.sort_by_key(|folder| match folder.pixels {
                Some(size) if size == pixels => (0, 0),
                None => (1, 0),
                Some(size) => (if size > pixels { 2 } else { 3 }, size.abs_diff(pixels)),
            });
            folders
                .iter()
                .flat_map(|folder| files.iter().map(|file| folder.path.join(file)))
                .find(|path| path.is_file())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_inheritance_and_prefers_shrinking() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(&path, text).unwrap();
            Some(path)
        };
        let sizes = "Directories=s,l\n[s]\nSize=32\n[l]\nSize=128";
        write("mine/index.theme", &format!("[Icon Theme]\nInherits=hicolor,mine,parent\n{sizes}"));
        write("parent/index.theme", &format!("[Icon Theme]\nInherits=mine\n{sizes}"));
        write("hicolor/index.theme", &format!("[Icon Theme]\n{sizes}"));
        let (small, large) = (write("parent/s/a.png", ""), write("parent/l/a.png", ""));
        write("hicolor/l/a.png", "");
        let (last_resort, loose) = (write("hicolor/s/b.svg", ""), write("c.png", ""));

        let theme = IconFolders::from_roots(Some("mine".into()), vec![root.path().into()], Vec::new());
        assert_eq!(theme.find("a", 32), small);
        assert_eq!(theme.find("a.png", 40), large);
        assert_eq!(theme.find("b", 40), last_resort);
        assert_eq!(theme.find("c", 40), loose);
        assert_eq!(theme.find("../s/a", 40), None);
    }
}
