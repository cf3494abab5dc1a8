//! The launcher's search.

use crate::desktop::Entry;

/// The entries that have every word of `query`, best first and otherwise in their own order.
pub fn rank<'a>(entries: impl Iterator<Item = &'a Entry>, query: &str) -> Vec<&'a Entry> {
    let query = query.to_lowercase();
    let distance = |entry| query.split_whitespace().map(|word| distance(entry, word)).sum::<Option<usize>>();
    let mut found: Vec<_> = entries.filter_map(|entry| Some((distance(entry)?, entry))).collect();
    found.sort_by_key(|(distance, _)| *distance);
    found.into_iter().map(|(_, entry)| entry).collect()
}

/// 0 for the closest kind of match.
fn distance(entry: &Entry, word: &str) -> Option<usize> {
    let name = entry.name.to_lowercase();
    let mut other_names = entry.generic_name.iter().chain(&entry.keywords).chain([&entry.id]);
    let matches = [
        name == word,
        name.starts_with(word),
        name.split_whitespace().any(|part| part.starts_with(word)),
        name.contains(word),
        other_names.any(|text| text.to_lowercase().split([' ', '.', '-']).any(|part| part.starts_with(word))),
    ];
    matches.iter().position(|&matched| matched)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_beat_keywords_and_every_word_must_match() {
        let entry = |name: &str, keyword: &str| Entry {
            id: "app".into(),
            name: name.into(),
            generic_name: None,
            keywords: vec![keyword.into()],
            icon: None,
            exec: Vec::new(),
            terminal: false,
            directory: None,
            startup_class: None,
            listed: true,
        };
        let entries =
            [entry("Atlas", "maps"), entry("Heatmap", ""), entry("Maps", ""), entry("地図", ""), entry("Éditeur", "")];
        let names = |query| rank(entries.iter(), query).iter().map(|entry| entry.name.as_str()).collect::<Vec<_>>();
        assert_eq!(names("MAP"), ["Maps", "Heatmap", "Atlas"]);
        assert_eq!(names(" map atl"), ["Atlas"]);
        assert_eq!(names("図"), ["地図"]);
        assert_eq!(names("édit"), ["Éditeur"]);
        assert_eq!(names("").len(), 5);
    }
}
