//! Whole devices: each shipped profile through a day's use with real programs, and under the monkey.

mod head_unit;
mod kiosk;
mod laptop;
mod monkey;
mod phone;
mod pushy;

use std::fs;
use std::path::Path;

use lamina::control::{Command, Reply, Requester};
use lamina::wm::report::WindowReport;

use crate::policy::support::*;

/// A profile as it ships, but for the names of its displays and its programs.
struct Profile {
    text: String,
    home: Home,
    builder: Builder,
    displays: usize,
}

impl Profile {
    fn named(name: &str) -> Self {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("resources/profiles/{name}.toml"));
        Self { text: fs::read_to_string(path).unwrap(), home: Home::default(), builder: Lamina::builder(), displays: 0 }
    }

    /// Has the next headless display stand in for a connector.
    fn display(mut self, connector: &str, size: &str) -> Self {
        self.displays += 1;
        let name = format!("HEADLESS-{}", self.displays);
        Self { builder: self.builder.output(size), ..self }.replacing(connector, &name)
    }

    #[track_caller]
    fn replacing(mut self, old: &str, new: &str) -> Self {
        assert!(self.text.contains(old), "the profile has no {old:?}");
        self.text = self.text.replace(old, new);
        self
    }

    /// Has a copy of an installed program stand in for an executable that the profile names.
    fn program(self, path: &str, stand_in: &str) -> Self {
        let copy = self.home.dir().join(Path::new(path).file_name().unwrap());
        assert!(self.home.command("cp").arg(stand_in).arg(&copy).status().unwrap().success());
        self.replacing(path, copy.to_str().unwrap())
    }

    fn file(self, name: &str, text: &str) -> Self {
        fs::create_dir_all(self.home.path(name).parent().unwrap()).unwrap();
        fs::write(self.home.path(name), text).unwrap();
        self
    }

    /// Gives the launcher an app, with an icon all of one colour.
    fn app(self, name: &str, icon: u32, command: &str) -> Self {
        let (picture, folder) = (self.home.path(&format!("{name}.svg")), self.home.path(".local/share/applications"));
        let square = format!(r##"<rect width="8" height="8" fill="#{icon:06x}"/>"##);
        fs::write(&picture, format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8">{square}</svg>"#))
            .unwrap();
        fs::create_dir_all(&folder).unwrap();
        let entry =
            format!("[Desktop Entry]\nType=Application\nName={name}\nIcon={}\nExec={command}\n", picture.display());
        fs::write(folder.join(format!("{name}.desktop")), entry).unwrap();
        let no_other_apps = self.home.path("no-data");
        Self { builder: self.builder.env("XDG_DATA_DIRS", no_other_apps), ..self }
    }

    /// The test's own process may watch and inject. Its sandboxed clients hold nothing.
    fn start(self) -> Lamina {
        let config = self.text + "[animation]\n" + &grant_to_tests("dump capture-screen inject-input manage-displays");
        self.builder.home(self.home).config(&config).start()
    }
}

/// Commands without a process for each, for tests that give thousands.
impl Lamina {
    #[track_caller]
    fn ask(&self, command: &Command) -> Reply {
        Requester::connect_to(&self.socket()).unwrap().request(command).unwrap()
    }

    /// What shows on a display, top first.
    fn shown_on(&self, display: &str) -> Vec<WindowReport> {
        let Reply::Windows(windows) = self.ask(&Command::Windows { json: true }) else { panic!("no list of windows") };
        windows.into_iter().filter(|window| window.visible && window.display == display).collect()
    }

    fn picture_of(&self, display: &str) -> Screenshot {
        let command = Command::Screenshot { file: "-".into(), display: Some(display.to_owned()) };
        let Reply::Picture(picture) = self.ask(&command) else { panic!("no picture") };
        Screenshot(picture)
    }

    /// Waits until a display has a patch of this colour and is at rest, and taps its middle.
    #[track_caller]
    fn tap_color(&self, display: &str, color: u32) {
        let mut last = None;
        let (x, y) = self.wait_for(&format!("#{color:06x} to show"), || {
            let patch = self.picture_of(display).patch_of(color);
            patch.filter(|_| std::mem::replace(&mut last, patch) == patch).map(middle)
        });
        self.msg(&format!("input --display {display} tap {x} {y}"));
    }

    /// Waits until most of a display has this colour.
    #[track_caller]
    fn wait_until_filled(&self, display: &str, color: u32) {
        self.wait_for(&format!("#{color:06x} to fill {display}"), || {
            let picture = self.picture_of(display);
            picture.count(color) * 2 > picture.pixels().count()
        });
    }
}
