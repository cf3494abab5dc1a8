//! The installed programs, as their `.desktop` files describe them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rustix::fs::Access;

use super::{exec, key_file, xdg};

/// Bounds the walk, which follows symbolic links.
const MAX_DEPTH: usize = 4;

/// Terminal emulators, each with what goes before the command to run in it.
const TERMINALS: &[&[&str]] = &[
    &["xdg-terminal-exec"],
    &["foot", "--"],
    &["alacritty", "-e"],
    &["kitty", "--"],
    &["gnome-terminal", "--"],
    &["konsole", "-e"],
    &["x-terminal-emulator", "-e"],
];

/// One installed program.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    /// The desktop file id without `.desktop`, such as `org.gnome.Maps`.
    pub id: String,
    /// Its name in the user's language.
    pub name: String,
    /// What kind of program it is, such as "Terminal".
    pub generic_name: Option<String>,
    /// More words to find it by.
    pub keywords: Vec<String>,
    /// An icon name or an absolute path.
    pub icon: Option<String>,
    /// The program and its arguments, unquoted and with field codes expanded.
    pub exec: Vec<String>,
    /// Whether it runs in a terminal.
    pub terminal: bool,
    /// The folder to run it in.
    pub directory: Option<String>,
    /// The app id that its windows have, if that is not `id`.
    pub startup_class: Option<String>,
    /// Whether a launcher should list it.
    pub listed: bool,
}

impl Entry {
    /// The command line that starts it, or `None` if it needs a terminal and none is installed.
    pub fn command(&self) -> Option<Vec<String>> {
        if !self.terminal {
            return Some(self.exec.clone());
        }
        let chosen = std::env::var("TERMINAL").unwrap_or_default();
        let chosen: &[&str] = &[&chosen, "-e"];
        let terminal = std::iter::once(&chosen).chain(TERMINALS).find(|terminal| is_installed(terminal[0]))?;
        Some(terminal.iter().map(|&word| word.to_owned()).chain(self.exec.iter().cloned()).collect())
    }

    /// The file name of the program, looking past `env NAME=VALUE`.
    fn program(&self) -> &str {
        let mut words = self.exec.iter().filter(|word| !word.contains('=')).map(|word| file_name(word));
        words.find(|word| *word != "env").unwrap_or_default()
    }

    fn parse(id: String, file: &Path, text: &str, reader: &Reader) -> Option<Self> {
        let groups = key_file::parse(text);
        let group = groups.get("Desktop Entry")?;
        if group.string("Type")? != "Application"
            || group.is_true("Hidden")
            || group.string("TryExec").is_some_and(|program| !is_installed(&program))
        {
            return None;
        }
        let localized = |key| group.localized(key, &reader.locale);
        let name = group.string(&localized("Name"))?;
        let icon = group.string(&localized("Icon"));
        let fields = exec::Fields { name: &name, icon: icon.as_deref(), file: &file.to_string_lossy() };
        let exec = exec::arguments(&group.string("Exec")?, &fields)?;
        let (only_in, not_in) = (group.list("OnlyShowIn", ';'), group.list("NotShowIn", ';'));
        let verdict = reader.desktops.split(':').find_map(|desktop| {
            let names = |list: &[String]| list.iter().any(|name| name.eq_ignore_ascii_case(desktop));
            if names(&only_in) { Some(true) } else { names(&not_in).then_some(false) }
        });
        Some(Self {
            id,
            name,
            generic_name: group.string(&localized("GenericName")),
            keywords: group.list(&localized("Keywords"), ';'),
            icon,
            exec,
            terminal: group.is_true("Terminal"),
            directory: group.string("Path"),
            startup_class: group.string("StartupWMClass"),
            listed: !group.is_true("NoDisplay") && verdict.unwrap_or(only_in.is_empty()),
        })
    }
}

/// The folders that hold `.desktop` files, most important first. Some may not exist.
pub fn folders() -> Vec<PathBuf> {
    xdg::data_dirs().into_iter().map(|dir| dir.join("applications")).collect()
}

/// Every installed program, sorted by name.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Catalog {
    entries: Vec<Entry>,
}

impl Catalog {
    /// Reads the user's and the system's entries.
    pub fn load() -> Self {
        let desktops = std::env::var("XDG_CURRENT_DESKTOP").unwrap_or_else(|_| "Lamina".into());
        Self::read(&folders(), &xdg::locale(), &desktops)
    }

    /// Reads the entries in `folders` for a locale and a colon-separated list of desktop names.
    pub fn read(folders: &[PathBuf], locale: &str, desktops: &str) -> Self {
        let mut reader = Reader { locale: locale.into(), desktops: desktops.into(), ..Reader::default() };
        for folder in folders {
            reader.walk(folder, "", 0);
        }
        reader.entries.sort_by_cached_key(|entry| (entry.name.to_lowercase(), entry.id.clone()));
        Self { entries: reader.entries }
    }

    /// The entries that a launcher shows.
    pub fn listed(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.listed)
    }

    /// The entry for a window's app id.
    pub fn find_by_app_id(&self, app_id: &str) -> Option<&Entry> {
        let is = |name: &str| name.eq_ignore_ascii_case(app_id);
        let find = |test: &dyn Fn(&Entry) -> bool| self.entries.iter().find(|entry| test(entry));
        find(&|entry| is(&entry.id))
            .or_else(|| find(&|entry| entry.startup_class.as_deref().is_some_and(is)))
            .or_else(|| find(&|entry| entry.id.rsplit('.').next().is_some_and(is)))
            .or_else(|| self.find_by_program(app_id))
    }

    /// The entry that runs `program`, a name or a path, with the fewest arguments.
    pub fn find_by_program(&self, program: &str) -> Option<&Entry> {
        let name = file_name(program);
        let running = self.entries.iter().filter(|entry| !name.is_empty() && entry.program() == name);
        // An entry such as `sh -c ...` or `flatpak run ...` says nothing about its first word.
        let named = running.filter(|entry| entry.exec.len() == 1 || entry.id.to_lowercase().contains(name));
        named.min_by_key(|entry| (entry.exec.len(), !entry.listed))
    }
}

#[derive(Default)]
struct Reader {
    locale: String,
    desktops: String,
    /// The first file with an id hides the rest, even if it yields no entry.
    seen: HashSet<String>,
    entries: Vec<Entry>,
}

impl Reader {
    fn walk(&mut self, folder: &Path, prefix: &str, depth: usize) {
        for item in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            let (path, name) = (item.path(), format!("{prefix}{}", item.file_name().to_string_lossy()));
            if let Some(id) = name.strip_suffix(".desktop") {
                if self.seen.insert(id.to_owned()) {
                    let entry = key_file::read(&path).and_then(|text| Entry::parse(id.to_owned(), &path, &text, self));
                    self.entries.extend(entry);
                }
            } else if depth < MAX_DEPTH && path.is_dir() {
                self.walk(&path, &format!("{name}-"), depth + 1);
            }
        }
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Whether `program` is a path to an executable, or the name of one on `PATH`.
pub(crate) fn is_installed(program: &str) -> bool {
    let runs = |path: &Path| path.is_file() && rustix::fs::access(path, Access::EXEC_OK).is_ok();
    if program.contains('/') {
        return runs(Path::new(program));
    }
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| runs(&folder.join(program)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn catalog(locale: &str, files: &[(&str, &str)]) -> Catalog {
        let root = tempfile::tempdir().unwrap();
        for (path, lines) in files {
            let path = root.path().join(format!("{path}.desktop"));
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            let text = format!("\u{feff}[Desktop Entry]\r\nType=Application\nName=App\nExec=app\n{lines}");
            std::fs::write(path, text).unwrap();
        }
        Catalog::read(&[root.path().join("user"), root.path().join("system")], locale, "Lamina:wlroots")
    }

    #[test]
    fn lists_only_what_should_show() {
        let files = [
            ("system/plain", "[Desktop Action x]\nNoDisplay=true"),
            ("system/vendor/nested", "TryExec=sh"),
            ("system/ours", "OnlyShowIn=GNOME;Lamina;"),
            ("system/theirs", "OnlyShowIn=GNOME;"),
            ("system/not-ours", "NotShowIn=wlroots;"),
            ("system/quiet", "NoDisplay=true"),
            ("system/missing", "TryExec=/no/such/program"),
            ("system/link", "Type=Link"),
            ("system/deleted", ""),
            ("user/deleted", "Hidden=true"),
        ];
        let catalog = catalog("C", &files);
        assert_eq!(catalog.listed().map(|entry| &entry.id).collect::<Vec<_>>(), ["ours", "plain", "vendor-nested"]);
        assert!(catalog.find_by_app_id("quiet").is_some() && catalog.find_by_app_id("deleted").is_none());
    }

    #[test]
    fn picks_the_closest_locale() {
        let file = [("user/a", "Name[sr]=plain\nName[sr@latin]=latin\nName[sr_ME]=country\\sname")];
        for (locale, name) in
            [("sr_RS.UTF-8@latin", "latin"), ("sr_ME@latin", "country name"), ("sr_RS", "plain"), ("de", "App")]
        {
            assert_eq!(catalog(locale, &file).entries[0].name, name);
        }
    }

    #[test]
    fn finds_entries_for_windows_and_programs() {
        let files = [
            ("user/org.example.Maps", "Exec=env A=b /usr/bin/maps %U"),
            ("user/term-server", "Exec=term --server"),
            ("user/console", "Exec=term\nStartupWMClass=Shelly"),
            ("user/script", "Exec=sh -c true"),
        ];
        let catalog = catalog("C", &files);
        let id = |entry: Option<&Entry>| entry.map(|entry| entry.id.clone()).unwrap_or_default();
        assert_eq!(id(catalog.find_by_app_id("maps")), "org.example.Maps");
        assert_eq!(id(catalog.find_by_app_id("shelly")), "console");
        assert_eq!(id(catalog.find_by_program("/bin/term")), "console");
        assert_eq!(id(catalog.find_by_program("maps")), "org.example.Maps");
        assert_eq!(id(catalog.find_by_program("sh")), "");
    }
}
