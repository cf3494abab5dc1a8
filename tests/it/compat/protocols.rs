//! Lamina's own protocols only grow, and no global goes away.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use resvg::usvg::roxmltree::{Document, Node};

use super::{files_in, released, released_lines};
use crate::policy::support::*;

fn read_all(folder: &Path) -> Vec<String> {
    files_in(folder, "xml").iter().map(|file| fs::read_to_string(file).unwrap()).collect()
}

fn children<'a>(node: Node<'a, 'a>, tag: &str) -> Vec<Node<'a, 'a>> {
    node.children().filter(|child| child.has_tag_name(tag)).collect()
}

fn name<'a>(node: Node<'a, 'a>) -> &'a str {
    node.attribute("name").unwrap()
}

/// A `version` or a `since`.
fn number(node: Node<'_, '_>, attribute: &str) -> u32 {
    node.attribute(attribute).map_or(1, |value| value.parse().unwrap())
}

/// All that a program relies on in an element, without the prose.
fn signature(node: Node<'_, '_>) -> String {
    const BINDING: [&str; 8] = ["name", "type", "since", "interface", "allow-null", "enum", "bitfield", "value"];
    let attributes = BINDING.iter().filter_map(|key| Some(format!("{key}={}", node.attribute(*key)?)));
    let arguments = children(node, "arg").into_iter().map(|argument| format!("({})", signature(argument)));
    attributes.chain(arguments).collect::<Vec<_>>().join(" ")
}

fn assert_only_grew(old: Node<'_, '_>, new: Node<'_, '_>) {
    let (interface, versions) = (name(old), number(old, "version") + 1..=number(new, "version"));
    assert!(number(new, "version") >= number(old, "version"), "{interface} has a lower version");
    let assert_versioned = |added: Node<'_, '_>, since: u32| {
        assert!(
            versions.contains(&since),
            "{interface}: {} needs a new version, and a `since` that names it",
            name(added)
        );
    };

    // A message's place is its opcode.
    for tag in ["request", "event"] {
        let mut messages = children(new, tag).into_iter();
        for released in children(old, tag) {
            assert_eq!(messages.next().map(signature), Some(signature(released)), "{interface}");
        }
        messages.for_each(|added| assert_versioned(added, number(added, "since")));
    }

    let entries = |interface| -> Vec<(String, Node<'_, '_>)> {
        let all = children(interface, "enum").into_iter().flat_map(|parent| children(parent, "entry"));
        all.map(|entry| (format!("{}: {}", signature(entry.parent().unwrap()), signature(entry)), entry)).collect()
    };
    let mut missing: BTreeSet<_> = entries(old).into_iter().map(|(signature, _)| signature).collect();
    let added: Vec<_> = entries(new).into_iter().filter(|(signature, _)| !missing.remove(signature)).collect();
    assert!(missing.is_empty(), "{interface} has lost {missing:#?}");
    for (_, entry) in added {
        assert_versioned(entry, number(entry, "since").max(number(entry.parent().unwrap(), "since")));
    }
}

#[test]
fn every_message_and_value_is_unchanged_and_additions_have_a_version() {
    let texts = [released("protocols"), Path::new(env!("CARGO_MANIFEST_DIR")).join("resources/protocols")];
    let texts = texts.map(|folder| read_all(&folder));
    let documents =
        texts.each_ref().map(|texts| texts.iter().map(|text| Document::parse(text).unwrap()).collect::<Vec<_>>());
    let [old, new] = documents.each_ref().map(|documents| {
        documents.iter().flat_map(|document| children(document.root_element(), "interface")).collect::<Vec<_>>()
    });
    assert_eq!(old.len(), 8);
    for old in old {
        let new = new.iter().find(|new| name(**new) == name(old));
        assert_only_grew(old, *new.unwrap_or_else(|| panic!("{} is gone", name(old))));
    }
}

#[test]
fn every_global_is_offered_to_the_same_clients_at_no_lower_version() {
    let lamina = Lamina::start();
    let (trusted, lines) = (lamina.client(), released_lines("globals.txt"));
    let assert_offered = |client: &Client, interface: &str, version: u32, to: &str| {
        let offered = client.globals().iter().find(|global| global.interface == interface).map(|global| global.version);
        assert!(offered >= Some(version), "{interface} {version} is now {offered:?} for a client with {to}");
    };
    lamina.reconfigure(STRICT);
    let plain = lamina.client();
    for line in lines {
        let [interface, version, permissions @ ..] = &line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let version = version.parse().unwrap();
        assert_offered(&trusted, interface, version, "open mode");
        if permissions.is_empty() {
            assert_offered(&plain, interface, version, "no permission");
        }
        for permission in permissions {
            lamina.reconfigure(&(STRICT.to_owned() + &grant_to_tests(permission)));
            assert_offered(&lamina.client(), interface, version, permission);
        }
    }
}
