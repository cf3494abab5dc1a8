//! The shape of the source, as docs/architecture.md gives it.

mod source;

use std::collections::{BTreeMap, BTreeSet};

use self::source::{ItemPath, Module, modules, root};

/// The row of each name in the first column of the table that has this heading.
fn rows(heading: &str) -> BTreeMap<String, usize> {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with(&format!("| {heading} |"))).skip(2);
    let mut rows = BTreeMap::new();
    for (row, line) in table.take_while(|line| line.starts_with('|')).enumerate() {
        let names = line.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
        rows.extend(names.map(|name| (name.to_owned(), row)));
    }
    rows
}

/// The name of the part of `folder` that a path is in.
fn part_of<'a>(folder: &[String], path: &'a [String]) -> Option<&'a String> {
    path.strip_prefix(folder)?.first()
}

#[track_caller]
fn assert_none(faults: Vec<String>, cure: &str) {
    assert!(faults.is_empty(), "{cure}:\n{}", faults.join("\n"));
}

/// Each part of `folder` has a row, and uses only the parts in the rows below.
fn check_rows(folder: &[String], heading: &str) {
    let (rows, modules) = (rows(heading), modules());
    let parts: BTreeSet<_> = modules.iter().filter_map(|module| part_of(folder, &module.path)).collect();
    assert_eq!(parts, rows.keys().collect(), "the table in docs/architecture.md lists every part");
    let mut faults = Vec::new();
    for (module, own) in modules.iter().filter_map(|module| Some((module, part_of(folder, &module.path)?))) {
        for reference in module.references() {
            let is_below = |part: &String| part == own || rows.get(part).is_some_and(|row| *row > rows[own]);
            if !part_of(folder, &reference).is_none_or(is_below) {
                faults.push(format!("{} uses {}", module.file.display(), reference.join("::")));
            }
        }
    }
    assert_none(faults, "a part may use only those in rows below its own; to reach another, queue an event");
}

#[test]
fn a_folder_uses_only_those_below_it() {
    check_rows(&[], "Folders in `src`");
}

#[test]
fn a_room_of_the_model_uses_only_those_below_it() {
    check_rows(&["wm".to_owned()], "Rooms in `wm`");
}

/// Files may use what their folder's mod.rs defines, but no chain of them may lead back to its start.
#[test]
fn the_files_of_a_folder_form_no_cycle() {
    let modules = modules();
    let paths: BTreeSet<&[String]> = modules.iter().map(|module| &module.path[..]).collect();
    let mut uses: BTreeSet<(ItemPath, ItemPath)> = BTreeSet::new();
    for module in &modules {
        for reference in module.references() {
            let shared = module.path.iter().zip(&reference).take_while(|(a, b)| a == b).count();
            if let Some((from, to)) = module.path.get(..=shared).zip(reference.get(..=shared)) {
                uses.extend(paths.contains(to).then(|| (from.to_vec(), to.to_vec())));
            }
        }
    }
    // Only cycles are left once nothing has a loose end.
    let mut count = usize::MAX;
    while std::mem::replace(&mut count, uses.len()) != uses.len() {
        let (users, used): (BTreeSet<_>, BTreeSet<_>) = uses.iter().cloned().unzip();
        uses.retain(|(from, to)| used.contains(from) && users.contains(to));
    }
    let faults = uses.iter().map(|(from, to)| format!("{} uses {}", from.join("::"), to.join("::")));
    assert_none(faults.collect(), "these form cycles; move what they share into a file below them");
}

#[test]
fn a_type_has_its_methods_in_its_own_folder() {
    let modules = modules();
    let defines = |module: &&Module, name: &str| {
        let is_definition = |rest: &str| rest.starts_with([' ', '<', '(', ';']);
        ["struct", "enum"].iter().any(|kind| module.code.split(&format!("{kind} {name}")).skip(1).any(is_definition))
    };
    let mut faults = Vec::new();
    for module in &modules {
        for line in module.code.lines().filter(|line| line.starts_with("impl") && !line.contains(" for ")) {
            let name = line.split(' ').rfind(|word| word.starts_with(char::is_uppercase)).unwrap_or_default();
            let name = name.split('<').next().unwrap();
            let homes: Vec<_> = modules.iter().filter(|home| defines(home, name)).map(|home| &home.path[0]).collect();
            if !homes.is_empty() && !homes.contains(&&module.path[0]) {
                faults.push(format!("{}: {line}", module.file.display()));
            }
        }
    }
    assert_none(faults, "give the folder a struct of its own that borrows what it needs, as input::Router does");
}

#[test]
fn the_model_has_no_wayland_no_io_and_no_clock() {
    let banned =
        ["smithay", "wayland_", "calloop", "rustix", "std::fs", "std::io", "std::env", "Instant", "SystemTime"];
    let mut faults = Vec::new();
    for module in modules().iter().filter(|module| module.path[0] == "wm") {
        let found = banned.iter().filter(|word| module.code.contains(**word));
        faults.extend(found.map(|word| format!("{} has {word}", module.file.display())));
    }
    assert_none(faults, "wm is plain data; pass it what it needs to know");
}

#[test]
fn no_two_files_of_a_folder_differ_by_a_plural() {
    let paths: BTreeSet<_> = modules().iter().map(|module| module.path.join("::")).collect();
    let twins = paths.iter().filter(|path| ["s", "es"].iter().any(|ending| paths.contains(&format!("{path}{ending}"))));
    assert_none(twins.cloned().collect(), "name each for what it does");
}
