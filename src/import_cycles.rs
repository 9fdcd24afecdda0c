//! Checks that data flows one way: among the modules of one folder, none imports another that leads back to it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Imports = BTreeMap<String, BTreeSet<String>>;

/// What each module that lies directly in `parent` imports from its siblings. `parent` is a path from the crate's root.
fn imports_within(crate_root: &str, parent: &[&str]) -> Imports {
    let mut folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(crate_root);
    folder.extend(parent);
    let mut imports = Imports::new();
    let mut waiting = vec![(folder, parent.iter().map(ToString::to_string).collect::<Vec<_>>())];
    while let Some((folder, module)) = waiting.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
            let own = if name == "mod" { module.clone() } else { [&module[..], std::slice::from_ref(&name)].concat() };
            let is_test_or_root = ["tests", "mutations", "import_cycles", "lib", "main"].contains(&name.as_str());
            if is_test_or_root {
                continue;
            } else if path.is_dir() {
                waiting.push((path, own));
            } else if path.extension().is_some_and(|it| it == "rs") && own.len() > parent.len() {
                let paths = paths_in(&fs::read_to_string(path).unwrap(), &own);
                let inside =
                    paths.into_iter().filter(|path| path.len() > parent.len() && path[..parent.len()] == *parent);
                let siblings = inside.map(|path| path[parent.len()].clone()).filter(|name| *name != own[parent.len()]);
                imports.entry(own[parent.len()].clone()).or_default().extend(siblings);
            }
        }
    }
    imports
}

/// Every path that starts with `crate::` or `super::`, from the crate's root, outside comments and unit tests.
fn paths_in(source: &str, module: &[String]) -> Vec<Vec<String>> {
    let shipped = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = shipped.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let mut paths = Vec::new();
    for (start, base) in [("crate::", &module[..0]), ("super::", module)] {
        for (index, _) in code.match_indices(start).filter(|(index, _)| !code[..*index].ends_with("::")) {
            let from = if start == "crate::" { index + start.len() } else { index };
            expand(&code[from..], base.to_vec(), &mut paths);
        }
    }
    paths
}

/// Reads one path, or a tree of them in braces, from the start of `text`. Returns the text after it.
fn expand<'a>(text: &'a str, mut path: Vec<String>, paths: &mut Vec<Vec<String>>) -> &'a str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        loop {
            rest = expand(rest, path.clone(), paths);
            let end = rest.find([',', '}']).unwrap();
            if rest[end..].starts_with('}') {
                return &rest[end + 1..];
            }
            rest = &rest[end + 1..];
        }
    }
    let (name, rest) = text.split_at(text.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(text.len()));
    match name {
        "super" => drop(path.pop()),
        _ => path.push(name.to_owned()),
    }
    match rest.strip_prefix("::") {
        Some(rest) => expand(rest, path, paths),
        None => {
            paths.push(path);
            rest
        }
    }
}

/// The modules that lie on a cycle or lead into one, each with the imports that do so.
fn cycles(mut imports: Imports) -> Imports {
    loop {
        let modules: BTreeSet<_> = imports.keys().cloned().collect();
        imports.values_mut().for_each(|imported| imported.retain(|name| modules.contains(name)));
        imports.retain(|_, imported| !imported.is_empty());
        if imports.len() == modules.len() {
            return imports;
        }
    }
}

#[test]
fn no_two_modules_import_each_other() {
    for (crate_root, parent, known_import) in [
        ("src", &[][..], ("rules", "track")),
        ("src", &["track"], ("replay", "analysis")),
        ("layer/src", &[], ("hooks", "decode")),
        ("cli/src", &[], ("run", "judging")),
    ] {
        let imports = imports_within(crate_root, parent);
        assert!(imports[known_import.0].contains(known_import.1), "the imports of {crate_root} were not read");
        assert_eq!(cycles(imports), Imports::new(), "these modules of {crate_root} {parent:?} form or import a cycle");
    }
}

#[test]
fn the_parts_of_the_tracker_name_the_part_that_they_import_from() {
    // An import through the re-exports in `track/mod.rs` would hide a cycle from the test above.
    let imports = imports_within("src", &["track"]);
    for (part, imported) in &imports {
        assert!(imported.iter().all(|name| imports.contains_key(name)), "{part} imports {imported:?}");
    }
}

#[test]
fn a_cycle_is_found_through_nested_and_relative_paths() {
    let paths = paths_in("use crate::{a::{B, c}, d};\n// crate::e\nuse super::super::f::G;", &["x".into(), "y".into()]);
    assert_eq!(paths.iter().map(|path| path.join("::")).collect::<Vec<_>>(), ["a::B", "a::c", "d", "f::G"]);
    let graph = |edges: &[(&str, &str)]| edges.iter().map(|&(from, to)| (from.into(), [to.into()].into())).collect();
    assert_eq!(cycles(graph(&[("a", "b"), ("b", "c"), ("c", "a")])).len(), 3);
    assert_eq!(cycles(graph(&[("a", "b"), ("b", "c")])).len(), 0);
}
