//! What the settings need to know about the rules. The rules supply it, so that this module need not import them.

pub type Catalogue = &'static [RuleEntry];

/// The words by which users can name a rule, and its thresholds.
pub struct RuleEntry {
    pub name: &'static str,
    pub code: &'static str,
    pub family: &'static str,
    pub thresholds: &'static [&'static Threshold],
}

/// A whole number that a rule compares against, and a setting of that name.
pub struct Threshold {
    /// The name of the rule or its family, and a unit, such as `swapchain-churn-frames`.
    pub name: &'static str,
    pub meaning: &'static str,
    pub default: u64,
    pub range: std::ops::RangeInclusive<u64>,
}
