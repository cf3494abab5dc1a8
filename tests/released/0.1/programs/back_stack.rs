//! Two activities in one task: a list, and a page with a popup menu and a dialog.
//!
//! Back closes the menu or the dialog, then the page, then the list. The lifecycle is printed.

use lamina::client::{
    Activity, ActivityContext, Align, Dialog, Popup, Result, ToastLength, View, Window, WindowManager, theme,
};

const CITIES: [(&str, &str); 12] = [
    ("Amsterdam", "Amsterdam"),
    ("Athens", "Αθήνα"),
    ("Beijing", "北京"),
    ("Cairo", "القاهرة"),
    ("Haifa", "חיפה"),
    ("Kyiv", "Київ"),
    ("Lisbon", "Lisboa"),
    ("Reykjavik", "Reykjavík"),
    ("Seoul", "서울"),
    ("Tehran", "تهران"),
    ("Tokyo", "東京"),
    ("Warsaw", "Warszawa"),
];

pub fn main() -> Result<()> {
    let wm = WindowManager::get()?;
    wm.start_activity("back-stack", city_list)?;
    wm.run()
}

fn city_list(activity: &ActivityContext) {
    let rows = CITIES.map(|(name, local_name)| {
        let activity = activity.clone();
        let labels = [View::text(name).grow(1.0), View::text(local_name).color(theme::MUTED_TEXT)];
        View::row().padding(16).radius(12).children(labels).on_click(move |_| {
            if let Err(error) = activity.start_activity(CityPage { name, local_name }) {
                eprintln!("cannot open {name}: {error}");
            }
        })
    });
    let heading = View::text("Cities").font_size(26.0).bold(true).padding(24);
    activity.set_title("Cities");
    activity.set_content_view(&View::column().child(heading).child(View::list().padding_xy(8, 0).children(rows)));
}

struct CityPage {
    name: &'static str,
    local_name: &'static str,
}

impl Activity for CityPage {
    fn on_create(&mut self, activity: &ActivityContext) {
        println!("{}: create", self.name);
        let (owner, name) = (activity.clone(), self.name);
        let more = View::button("More", move |button| {
            let owner = owner.clone();
            report(Popup::menu(button, ["Add to favourites", "Remove…"], move |choice| match choice {
                0 => owner.window_manager().show_toast(&format!("{name} is a favourite"), ToastLength::Short),
                _ => report(confirm_removal(&owner, name)),
            }));
        });
        let heading = View::text(self.name).font_size(26.0).bold(true).grow(1.0);
        let bar = View::row().align(Align::Center).padding_xy(24, 18).children([heading, more]);
        let body = View::text(self.local_name).font_size(64.0).text_align(Align::Center).grow(1.0);
        activity.set_title(self.name);
        activity.set_content_view(&View::column().children([bar, body]));
    }

    fn on_resume(&mut self, _: &ActivityContext) {
        println!("{}: resume", self.name);
    }

    fn on_pause(&mut self, _: &ActivityContext) {
        println!("{}: pause", self.name);
    }

    fn on_stop(&mut self, _: &ActivityContext) {
        println!("{}: stop", self.name);
    }

    fn on_destroy(&mut self, _: &ActivityContext) {
        println!("{}: destroy", self.name);
    }
}

fn confirm_removal(activity: &ActivityContext, name: &str) -> Result<Window> {
    let page = activity.clone();
    Dialog::new(format!("Remove {name}?"))
        .message("The dialog has the activity's token, so it goes wherever the activity goes.")
        .button("Cancel", || {})
        .button("Remove", move || page.finish())
        .show(activity.window_manager())
}

fn report(shown: Result<Window>) {
    if let Err(error) = shown {
        eprintln!("cannot show the window: {error}");
    }
}
