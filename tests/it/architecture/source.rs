//! Reads the library's source: its modules, and what each names.

use std::fs;
use std::path::{Path, PathBuf};

/// A path from the crate's root, such as `["server", "seat", "Seat"]`.
pub type ItemPath = Vec<String>;

pub struct Module {
    pub file: PathBuf,
    pub path: ItemPath,
    /// Without comments or unit tests.
    pub code: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Every module below the root, but for the folders of unit tests.
pub fn modules() -> Vec<Module> {
    let mut modules = Vec::new();
    let mut folders = vec![(root().join("src"), ItemPath::new())];
    while let Some((folder, parent)) = folders.pop() {
        for file in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
            let is_parent = ["mod", "lib", "main"].contains(&name.as_str());
            let path: ItemPath = parent.iter().cloned().chain((!is_parent).then_some(name)).collect();
            if path.is_empty() || path.iter().any(|name| name == "tests") {
                continue;
            }
            if file.is_dir() {
                folders.push((file, path));
            } else if file.extension().is_some_and(|extension| extension == "rs") {
                modules.push(Module::new(file.clone(), path, &fs::read_to_string(file).unwrap()));
            }
        }
    }
    modules
}

impl Module {
    pub fn new(file: PathBuf, path: ItemPath, text: &str) -> Self {
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
        Self { file, path, code }
    }

    /// What it names through `crate::` and `super::`, in imports or anywhere else.
    pub fn references(&self) -> Vec<ItemPath> {
        let starts = ["crate::", "super::"].into_iter().flat_map(|start| self.code.match_indices(start));
        let is_start = |at: &usize| !self.code[..*at].ends_with(|c: char| c == ':' || c == '_' || c.is_alphanumeric());
        let mut references = Vec::new();
        for at in starts.map(|(at, _)| at).filter(is_start) {
            read_tree(&self.code[at..], self.path.clone(), &mut references);
        }
        references
    }
}

/// Reads a path, or a tree of them in braces, and gives the text after it.
fn read_tree<'a>(mut text: &'a str, mut path: ItemPath, found: &mut Vec<ItemPath>) -> &'a str {
    loop {
        text = text.trim_start();
        if text.starts_with('{') {
            while text.starts_with(['{', ',']) {
                text = read_tree(&text[1..], path.clone(), found);
                // Past any `as`.
                text = &text[text.find([',', '}']).unwrap()..];
            }
            return &text[1..];
        }
        let length = text.find(|c: char| !(c.is_alphanumeric() || c == '_' || c == '*')).unwrap_or(text.len());
        match &text[..length] {
            "" => return text,
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" => {}
            name => path.push(name.to_owned()),
        }
        text = &text[length..];
        match text.strip_prefix("::").filter(|rest| !rest.starts_with('<')) {
            Some(rest) => text = rest,
            None => {
                found.push(path);
                return text;
            }
        }
    }
}

#[test]
fn references_are_read_in_every_form() {
    let text =
        "use crate::{a::{self, B as C}, d::*,};\n// crate::no\npub(crate) fn f() { super::super::e::F::<u8>::g() }";
    let module = Module::new(PathBuf::new(), ["x", "y", "z"].map(String::from).into(), text);
    let references: Vec<_> = module.references().iter().map(|path| path.join("::")).collect();
    assert_eq!(references, ["a", "a::B", "d::*", "x::e::F"]);
}
