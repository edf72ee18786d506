//! Imports point down the list in `docs/architecture.md`, and never run in a circle.
//!
//! An import counts for the file that defines the item, whichever module re-exports it. A file may
//! use what its own folder's `mod.rs` defines. Tests may import anything.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use syn::visit::{self, Visit};

/// A path from the crate's root, such as `["plan", "cells", "Cell"]`.
type ItemPath = Vec<String>;

/// For each file or folder, the siblings that it imports from, with one such import as an example.
type SiblingImports = BTreeMap<ItemPath, BTreeMap<ItemPath, String>>;

/// What the code of one file names.
#[derive(Default)]
struct Module {
    children: Vec<String>,
    /// The paths as they are written, such as `["super", "Cell"]`.
    paths: Vec<ItemPath>,
    /// The path that each `use` gives a name to.
    aliases: BTreeMap<String, ItemPath>,
}

impl Module {
    fn add_use_tree(&mut self, mut prefix: ItemPath, tree: &syn::UseTree) {
        let (name, alias) = match tree {
            syn::UseTree::Path(path) => {
                prefix.push(path.ident.to_string());
                return self.add_use_tree(prefix, &path.tree);
            }
            syn::UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use_tree(prefix.clone(), tree);
                }
                return;
            }
            syn::UseTree::Glob(_) => return self.paths.push(prefix),
            syn::UseTree::Name(name) => (&name.ident, &name.ident),
            syn::UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        if name != "self" {
            prefix.push(name.to_string());
            self.aliases.insert(alias.to_string(), prefix.clone());
        }
        self.paths.push(prefix);
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Mod(module) if is_for_tests(&module.attrs) => {}
            syn::Item::Fn(function) if is_for_tests(&function.attrs) => {}
            syn::Item::Use(import) if is_for_tests(&import.attrs) => {}
            syn::Item::Mod(module) => self.children.push(module.ident.to_string()),
            syn::Item::Use(import) => self.add_use_tree(Vec::new(), &import.tree),
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments = path.segments.iter().map(|each| each.ident.to_string());
        self.paths.push(segments.collect());
        visit::visit_path(self, path);
    }
}

fn is_for_tests(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::Path(path) => path.is_ident("test"),
        syn::Meta::List(list) => {
            let condition = list.tokens.to_string().replace(' ', "");
            list.path.is_ident("cfg") && (condition == "test" || condition.starts_with("all(test,"))
        }
        syn::Meta::NameValue(_) => false,
    })
}

struct Crate(BTreeMap<ItemPath, Module>);

impl Crate {
    fn read(source: &Path) -> Self {
        let mut modules = BTreeMap::new();
        let mut unread = vec![(ItemPath::new(), source.join("lib.rs"))];
        while let Some((path, file)) = unread.pop() {
            let mut module = Module::default();
            module.visit_file(&syn::parse_file(&fs::read_to_string(file).unwrap()).unwrap());
            for child in &module.children {
                let child_path = [&path[..], std::slice::from_ref(child)].concat();
                let folder = source.join(child_path.join("/"));
                let files = [folder.with_extension("rs"), folder.join("mod.rs")];
                unread.push((
                    child_path,
                    files.into_iter().find(|file| file.exists()).unwrap(),
                ));
            }
            modules.insert(path, module);
        }
        Self(modules)
    }

    /// The module that defines what a path in module `from` names. `None` for another crate's item.
    fn defining_module(&self, from: &ItemPath, path: &[String]) -> Option<ItemPath> {
        let first = &path[0];
        let is_ours = ["crate", "super", "self"].contains(&first.as_str());
        if !is_ours && !self.0[from].children.contains(first) {
            return None;
        }
        let mut current = from.clone();
        for (position, name) in path.iter().enumerate() {
            let module = &self.0[&current];
            if name == "crate" {
                current.clear();
            } else if name == "super" {
                current.pop();
            } else if module.children.contains(name) {
                current.push(name.clone());
            } else if let Some(target) = module.aliases.get(name) {
                return self.defining_module(&current, &[target, &path[position + 1..]].concat());
            } else if name != "self" {
                break;
            }
        }
        Some(current)
    }

    /// Counts each import between the two siblings at which the paths of its two ends part.
    fn sibling_imports(&self) -> SiblingImports {
        let mut imports = SiblingImports::new();
        for (from, module) in &self.0 {
            for path in &module.paths {
                let Some(to) = self.defining_module(from, path) else {
                    continue;
                };
                let Some(depth) = from.iter().zip(&to).position(|(a, b)| a != b) else {
                    continue;
                };
                let example = format!("{} imports {}", from.join("/"), path.join("::"));
                let siblings = imports.entry(from[..=depth].to_vec()).or_default();
                siblings.insert(to[..=depth].to_vec(), example);
            }
        }
        imports
    }
}

/// The imports that are part of a circle.
fn circles(imports: &SiblingImports) -> Vec<String> {
    let leads_to = |start: &ItemPath, goal: &ItemPath| {
        let mut seen = BTreeSet::from([start]);
        let mut open = vec![start];
        while let Some(module) = open.pop() {
            let next = imports.get(module).into_iter().flat_map(BTreeMap::keys);
            open.extend(next.filter(|&next| seen.insert(next)));
        }
        seen.contains(goal)
    };
    let mut found = Vec::new();
    for (from, siblings) in imports {
        for (to, example) in siblings {
            if leads_to(to, from) {
                found.push(example.clone());
            }
        }
    }
    found
}

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The folders of `src/`, in the order of the table in the docs.
fn documented_folders() -> Vec<String> {
    let page = fs::read_to_string(in_repository("docs/architecture.md")).unwrap();
    let table = page
        .lines()
        .skip_while(|line| !line.starts_with("| In `src/`"));
    let mut folders = Vec::new();
    for row in table.skip(2).take_while(|line| line.starts_with('|')) {
        let first_cell = row.split('|').nth(1).unwrap();
        for name in first_cell.split(',') {
            folders.push(name.trim_matches([' ', '`', '/']).to_owned());
        }
    }
    folders
}

#[test]
fn every_folder_is_listed_and_imports_only_from_later_ones() {
    let order = documented_folders();
    let position = |folder: &str| order.iter().position(|listed| listed == folder);
    for entry in fs::read_dir(in_repository("src")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let is_root = ["lib.rs", "main.rs"].contains(&name.as_str());
        assert!(is_root || position(&name).is_some(), "{name} is not listed");
    }
    let imports = Crate::read(&in_repository("src")).sibling_imports();
    for (from, siblings) in imports.iter().filter(|(from, _)| from.len() == 1) {
        for (to, example) in siblings {
            assert!(position(&from[0]) < position(&to[0]), "{example}");
        }
    }
}

#[test]
fn no_imports_run_in_a_circle_at_any_level() {
    let circles = circles(&Crate::read(&in_repository("src")).sibling_imports());
    assert!(circles.is_empty(), "\n{}", circles.join("\n"));
}

#[test]
fn a_circle_is_found_behind_a_re_export_and_a_subfolder() {
    let source = tempfile::tempdir().unwrap();
    fs::create_dir_all(source.path().join("top/b")).unwrap();
    for (file, code) in [
        ("lib.rs", "mod top;"),
        ("top/mod.rs", "mod a; mod b; mod c; use a::A;"),
        ("top/a.rs", "struct A(crate::top::b::inner::B);"),
        ("top/b/mod.rs", "mod inner;"),
        (
            "top/b/inner.rs",
            "use crate::top::{A}; #[test] fn t() { crate::top::c::f() }",
        ),
        ("top/c.rs", "use super::b; fn f() {}"),
    ] {
        fs::write(source.path().join(file), code).unwrap();
    }
    let expected = [
        "top/a imports crate::top::b::inner::B",
        "top/b/inner imports crate::top::A",
    ];
    assert_eq!(
        circles(&Crate::read(source.path()).sibling_imports()),
        expected
    );
}
