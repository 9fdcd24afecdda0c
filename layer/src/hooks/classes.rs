//! Checks the class of each extension against the Vulkan registry and the hooks.

use std::collections::BTreeSet;
use std::fs;

use tilelint_core::model::registry;

use super::table::DEVICE_HOOKS;

const CLASSES: [&str; 3] = ["harmless", "decoded", "blind"];

fn section(title: &str) -> Vec<&'static str> {
    let lines = include_str!("classes.txt").lines().skip_while(|line| *line != format!("[{title}]")).skip(1);
    let lines = lines.take_while(|line| !line.starts_with('[')).filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_whitespace).collect()
}

fn read(path: &str) -> String {
    fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn every_extension_of_the_registry_has_one_class() {
    let mut classified = CLASSES.map(section).concat();
    classified.sort_unstable();
    let registered: Vec<_> = registry::entries().filter_map(|entry| entry.name().strip_prefix("VK_")).collect();
    let missing: Vec<_> = registered.iter().filter(|name| !classified.contains(name)).collect();
    assert!(missing.is_empty(), "classes.txt lacks {missing:?}");
    assert_eq!(classified, registered);
}

#[test]
fn whatever_can_touch_an_image_is_read_or_known_not_to_matter() {
    let decoders = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/decode")).unwrap();
    let code: String = decoders.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let is_read = |name: &str| match name.strip_prefix("Vk") {
        // A struct that was promoted to core is read under its core name.
        Some(name) => code.contains(name.trim_end_matches("KHR")),
        None => DEVICE_HOOKS.iter().any(|hook| hook.name.trim_end_matches('\0') == name),
    };
    let watched = registry::entries().flat_map(|entry| entry.watched());
    assert_eq!(BTreeSet::from_iter(watched.filter(|name| !is_read(name))), BTreeSet::from_iter(section("unread")));
}

#[test]
fn a_harmless_extension_has_nothing_that_must_be_read() {
    let (harmless, unread) = (section("harmless"), section("unread"));
    for entry in registry::entries().filter(|entry| harmless.contains(&entry.name().trim_start_matches("VK_"))) {
        assert_eq!(entry.watched().find(|name| !unread.contains(name)), None, "{}", entry.name());
    }
}

#[test]
fn the_manual_names_every_blind_extension() {
    let manual = read("../docs/extensions.md");
    let missing: Vec<_> = section("blind").into_iter().filter(|name| !manual.contains(&format!("`{name}`"))).collect();
    assert!(missing.is_empty(), "docs/extensions.md lacks {missing:?}");
}
