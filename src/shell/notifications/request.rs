//! What a program asks to have shown, cut down to plain text of a bounded size.

use std::fmt;
use std::time::Duration;

use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use zbus::{Message, Type, Variant};

/// Enough for a picture of 700 pixels square, which is skipped unread.
const MAX_BYTES: usize = 2 << 20;
const MAX_NAME: usize = 100;
const MAX_SUMMARY: usize = 200;
const MAX_BODY: usize = 1000;
/// As many as fit side by side on a phone.
const MAX_BUTTONS: usize = 3;
const MAX_KEY_BYTES: usize = 1024;
pub const DEFAULT_ACTION: &str = "default";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    Low,
    #[default]
    Normal,
    Critical,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Request {
    /// Its unique name on the bus.
    pub sender: String,
    pub replaces: u32,
    pub app_name: String,
    pub icon: String,
    pub summary: String,
    pub body: String,
    pub has_default_action: bool,
    /// Each key, with its label.
    pub buttons: Vec<(String, String)>,
    pub hints: Hints,
    /// `None` leaves it to us, and zero is for never.
    pub timeout: Option<Duration>,
}

#[derive(Debug, Clone, Default, PartialEq, Type)]
#[zbus(signature = "a{sv}")]
pub struct Hints {
    pub urgency: Urgency,
    pub desktop_entry: String,
    pub image: String,
    /// It stays when one of its actions is taken.
    pub is_resident: bool,
    /// It is not kept in the shade.
    pub is_transient: bool,
    /// In percent.
    pub progress: Option<u8>,
}

fn line(text: &str, characters: usize) -> String {
    text.trim().chars().take(characters).map(|it| if it.is_control() { ' ' } else { it }).collect()
}

/// Senders disagree on the types of the hints.
fn number_in(value: &Variant<'_>) -> i64 {
    match value {
        Variant::Bool(flag) => (*flag).into(),
        Variant::U8(number) => (*number).into(),
        Variant::I32(number) => (*number).into(),
        Variant::U32(number) => (*number).into(),
        Variant::I64(number) => *number,
        _ => -1,
    }
}

struct HintReader;

impl<'de> Visitor<'de> for HintReader {
    type Value = Hints;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("hints")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Hints, M::Error> {
        let mut hints = Hints::default();
        let text_in =
            |value: Variant<'_>| if let Variant::Str(text) = value { line(&text, MAX_NAME) } else { String::new() };
        while let Some(key) = map.next_key::<&str>()? {
            match key {
                "urgency" => {
                    hints.urgency = match number_in(&map.next_value()?) {
                        0 => Urgency::Low,
                        2 => Urgency::Critical,
                        _ => Urgency::Normal,
                    };
                }
                "desktop-entry" => hints.desktop_entry = text_in(map.next_value()?),
                "image-path" => hints.image = text_in(map.next_value()?),
                "resident" => hints.is_resident = number_in(&map.next_value()?) > 0,
                "transient" => hints.is_transient = number_in(&map.next_value()?) > 0,
                "value" => hints.progress = u8::try_from(number_in(&map.next_value()?).min(100)).ok(),
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(hints)
    }
}

impl<'de> Deserialize<'de> for Hints {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(HintReader)
    }
}

impl Request {
    /// Progress is none, whatever words come with it.
    pub fn is_news_after(&self, old: &Self) -> bool {
        let is_progress = self.hints.progress.is_some() && old.hints.progress.is_some();
        self.hints.urgency > old.hints.urgency
            || (!is_progress && (&old.summary, &old.body) != (&self.summary, &self.body))
    }

    /// Reads a call of `Notify`.
    pub fn read(call: &Message) -> Result<Self, String> {
        let arguments = call.body();
        if arguments.len() > MAX_BYTES {
            return Err("a notification may be at most 2 MiB".to_owned());
        }
        let (app_name, replaces, icon, summary, body, actions, hints, timeout) = arguments
            .deserialize::<(&str, u32, &str, &str, &str, Vec<&str>, Hints, i32)>()
            .map_err(|it| it.to_string())?;
        let actions = actions.as_chunks().0.iter().filter(|[key, _]| key.len() <= MAX_KEY_BYTES);
        let buttons = actions.clone().filter(|[key, label]| *key != DEFAULT_ACTION && !label.trim().is_empty());
        let body: String = body.trim().chars().take(MAX_BODY).collect();
        Ok(Self {
            sender: call.header().sender().map(ToString::to_string).unwrap_or_default(),
            replaces,
            app_name: line(app_name, MAX_NAME),
            icon: line(icon, MAX_NAME),
            summary: line(summary, MAX_SUMMARY),
            body: body.lines().map(|part| line(part, MAX_BODY)).collect::<Vec<_>>().join("\n"),
            has_default_action: actions.clone().any(|[key, _]| *key == DEFAULT_ACTION),
            buttons: buttons.take(MAX_BUTTONS).map(|[key, label]| ((*key).to_owned(), line(label, MAX_NAME))).collect(),
            hints,
            timeout: u64::try_from(timeout).ok().map(Duration::from_millis),
        })
    }
}
