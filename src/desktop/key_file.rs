//! The `[group]` and `key=value` syntax of desktop entries and icon themes.

use std::collections::HashMap;
use std::path::Path;

use super::xdg;

const MAX_BYTES: u64 = 1 << 20;

pub(super) fn read(path: &Path) -> Option<String> {
    Some(String::from_utf8_lossy(&xdg::read(path, MAX_BYTES).ok()?).into_owned())
}

/// Each group by name. Lines that mean nothing are skipped.
pub(super) fn parse(text: &str) -> HashMap<&str, Group<'_>> {
    let mut groups = HashMap::<&str, Group>::new();
    let mut current = "";
    for line in text.trim_start_matches('\u{feff}').lines().map(str::trim).filter(|line| !line.starts_with('#')) {
        if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            current = name;
        } else if let Some((key, value)) = line.split_once('=') {
            groups.entry(current).or_default().0.insert(key.trim_end(), value.trim_start());
        }
    }
    groups
}

#[derive(Default)]
pub(super) struct Group<'a>(HashMap<&'a str, &'a str>);

impl Group<'_> {
    /// The value with its escapes undone, unless it is empty.
    pub fn string(&self, key: &str) -> Option<String> {
        unescape(self.0.get(key)?, None).pop()
    }

    pub fn list(&self, key: &str, separator: char) -> Vec<String> {
        self.0.get(key).map(|value| unescape(value, Some(separator))).unwrap_or_default()
    }

    pub fn is_true(&self, key: &str) -> bool {
        self.0.get(key).is_some_and(|value| matches!(*value, "true" | "1"))
    }

    pub fn number(&self, key: &str) -> Option<u32> {
        self.0.get(key)?.parse().ok()
    }

    /// The form of `key` that best suits a locale of the form `lang_COUNTRY.ENCODING@MODIFIER`.
    pub fn localized(&self, key: &str, locale: &str) -> String {
        let (rest, modifier) = locale.split_at(locale.find('@').unwrap_or(locale.len()));
        let with_country = rest.split('.').next().unwrap_or(rest);
        let language = rest.split(['_', '.']).next().unwrap_or(rest);
        [(with_country, modifier), (with_country, ""), (language, modifier), (language, "")]
            .into_iter()
            .map(|(name, modifier)| format!("{key}[{name}{modifier}]"))
            .find(|key| self.0.get(key.as_str()).is_some_and(|value| !value.is_empty()))
            .unwrap_or_else(|| key.to_owned())
    }
}

/// Splits at each `separator` that is not escaped, and drops empty items.
fn unescape(value: &str, separator: Option<char>) -> Vec<String> {
    let mut items = Vec::new();
    let mut item = String::new();
    let mut characters = value.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => match characters.next() {
                Some('s') => item.push(' '),
                Some('n') => item.push('\n'),
                Some('t') => item.push('\t'),
                Some('r') => item.push('\r'),
                Some('\\') | None => item.push('\\'),
                Some(other) if Some(other) == separator => item.push(other),
                Some(other) => item.extend(['\\', other]),
            },
            _ if Some(character) == separator => items.push(std::mem::take(&mut item)),
            _ => item.push(character),
        }
    }
    items.push(item);
    items.retain(|item| !item.is_empty());
    items
}
