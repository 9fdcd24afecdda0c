//! Checks that the list of scenes is complete.

use std::collections::HashSet;

use tilelint_core::rules;
use tilelint_e2e::{released, scenes};

pub fn every_rule_has_a_pair() {
    let pairs = scenes::all();
    for rule in rules::all() {
        assert!(pairs.iter().any(|pair| pair.rule == rule.name), "{} has no hit and twin", rule.name);
    }
    // With a misspelt name, a check for silence could never fail.
    for name in pairs.iter().flat_map(|pair| pair.silenced.iter().chain([&pair.rule])) {
        assert!(rules::all().any(|rule| rule.name == *name), "a scene names {name}, which is no rule");
    }
}

pub fn every_released_fingerprint_has_its_scene() {
    let pairs = scenes::all();
    let names: HashSet<_> =
        pairs.iter().flat_map(|pair| pair.variants().map(|(api, side)| pair.name(api, side))).collect();
    for (scene, _) in released::fingerprints() {
        assert!(names.contains(&scene), "{scene} has gone, so nothing holds its rule to its fingerprint");
    }
}
