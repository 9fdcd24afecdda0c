//! The rules: a folder for each family, a file for each rule.

mod check;
mod cpu;
mod depth;
mod drawing;
mod findings;
mod geometry;
mod images;
mod multipass;
mod passes;
mod raytracing;
mod rule;
mod shaders;
mod shading;
mod sources;
mod swapchain;
mod sync;

use std::sync::LazyLock;

pub use check::Check;
pub use findings::{FRAME_LOOP, Findings, RECURRENCE};
pub use rule::{Example, Family, Rule, Vendors};

pub use crate::settings::Threshold;
use crate::settings::{Catalogue, RuleEntry};

pub static FAMILIES: &[Family] = &[
    multipass::FAMILY,
    passes::FAMILY,
    swapchain::FAMILY,
    images::FAMILY,
    sync::FAMILY,
    cpu::FAMILY,
    depth::FAMILY,
    geometry::FAMILY,
    shaders::FAMILY,
    raytracing::FAMILY,
];

pub fn all() -> impl Iterator<Item = &'static Rule> {
    FAMILIES.iter().flat_map(|family| family.rules.iter().copied())
}

/// The rules as the settings need to know them.
pub fn catalogue() -> Catalogue {
    static ENTRIES: LazyLock<Vec<RuleEntry>> = LazyLock::new(|| {
        let mut entries = Vec::new();
        for family in FAMILIES {
            for &&Rule { name, code, thresholds, .. } in family.rules {
                entries.push(RuleEntry { name, code, family: family.name, thresholds });
            }
        }
        entries
    });
    &ENTRIES
}

/// What a rule's file starts from.
mod prelude {
    pub use ash::vk;

    pub use super::findings::{Application, Case, FRAME_LOOP, RECURRENCE, Verdict, no_finding};
    pub(super) use super::sources::{arm, qualcomm};
    pub use super::{Check, Example, Findings, Rule, Threshold, Vendors};
    pub use crate::findings::{Finding, Timing};
    pub use crate::gpu::Targets;
    pub use crate::report::Level;
    pub use crate::text;
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    /// Those in the second column of its tables.
    fn rules_named(page: &str) -> HashSet<&str> {
        let cells = page.lines().filter_map(|line| line.strip_prefix('|')?.split('|').nth(1));
        cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect()
    }

    #[test]
    fn the_coverage_page_names_every_rule_and_no_other() {
        let page = include_str!("../../docs/coverage.md");
        let rules: HashSet<_> = super::all().map(|rule| rule.name).collect();
        let guides = page.split_once("\n## OpenGL ES").unwrap().0;
        assert_eq!(Vec::from_iter(rules_named(page).difference(&rules)), [&""; 0], "these are no rules");
        assert_eq!(Vec::from_iter(rules.difference(&rules_named(guides))), [&""; 0], "these are missing");
    }

    #[test]
    fn the_guide_quotes_its_example_whole() {
        assert!(include_str!("../../docs/adding-a-rule.md").contains(include_str!("sync/precise_occlusion.rs")));
    }

    #[test]
    fn every_warning_has_an_example_that_differs_from_its_fix() {
        for rule in super::all() {
            match &rule.example {
                Some(example) => assert_ne!(example.mistake, example.instead, "{}", rule.name),
                None => assert_eq!(rule.level, crate::report::Level::Advice, "{} has no example", rule.name),
            }
        }
    }

    #[test]
    fn names_and_codes_are_unique_and_thresholds_are_named_after_their_rule() {
        let mut seen = HashSet::new();
        for rule in super::all() {
            assert!(seen.insert(rule.name) && seen.insert(rule.code), "{}", rule.name);
            for threshold in rule.thresholds {
                assert!(
                    [rule.name, rule.family(), "frame-loop", "recurring"]
                        .iter()
                        .any(|name| threshold.name.starts_with(name))
                );
                assert!(threshold.range.contains(&threshold.default));
            }
        }
    }
}
