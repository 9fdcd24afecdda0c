//! What a rule says about itself. `tilelint explain`, the rule reference and the manifests are made from this.

use super::Check;
use crate::gpu::Targets;
use crate::report::Level;

pub struct Family {
    pub name: &'static str,
    pub rules: &'static [&'static Rule],
}

pub struct Rule {
    pub name: &'static str,
    pub code: &'static str,
    /// The highest level that its findings have.
    pub level: Level,
    pub vendors: Vendors,
    /// One sentence.
    pub summary: &'static str,
    /// When it fires and when it stays quiet. Markdown, like `why` and `fix`.
    pub what: &'static str,
    pub why: &'static str,
    pub fix: &'static str,
    pub sources: &'static [&'static str],
    pub thresholds: &'static [&'static Threshold],
    pub checks: &'static [Check],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vendors {
    Adreno,
    Mali,
    Both,
}

impl Vendors {
    pub fn among(self, targets: Targets) -> Targets {
        match self {
            Self::Adreno => targets.adreno(),
            Self::Mali => targets.mali(),
            Self::Both => targets,
        }
    }
}

/// A whole number that a rule compares against, and a setting of that name.
pub struct Threshold {
    /// The name of the rule or its family, and a unit, such as `swapchain-churn-frames`.
    pub name: &'static str,
    pub meaning: &'static str,
    pub default: u64,
    pub range: std::ops::RangeInclusive<u64>,
}

impl Rule {
    pub fn has_threshold(&self, threshold: &Threshold) -> bool {
        self.thresholds.iter().any(|own| std::ptr::eq(*own, threshold))
    }

    pub fn family(&self) -> &'static str {
        let holds_self = |family: &&Family| family.rules.iter().any(|rule| rule.name == self.name);
        super::FAMILIES.iter().find(holds_self).map_or("", |family| family.name)
    }
}
