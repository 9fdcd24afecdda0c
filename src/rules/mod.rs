//! The rules: a folder for each family, a file for each rule.

mod rule;

pub use rule::{Family, Rule, Threshold, Vendors};

pub static FAMILIES: &[Family] = &[];

pub fn all() -> impl Iterator<Item = &'static Rule> {
    FAMILIES.iter().flat_map(|family| family.rules.iter().copied())
}
