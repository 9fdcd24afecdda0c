//! Checks the bytes that findings blame against the traffic that their fixes save.

use std::fs;
use std::path::Path;

use tilelint_core::report::format::Report;
use tilelint_core::rules;
use tilelint_e2e::artifacts::workspace;
use tilelint_e2e::pair::{Fix, Side};
use tilelint_e2e::{Layer, scenes};

use crate::findings_of;
use crate::hit::Hit;

const TOLERANCE_PERCENT: u64 = 10;

pub fn matches_the_saving(hit: &Hit, fix: &Fix) {
    let twin = hit.pair.run(hit.api, Side::Twin, &[Layer::Tilelint]).forked().succeed().report();
    let [before, after] = [hit.report(), &twin].map(|report| {
        let shader_reads = report.traffic.shader_read_bytes_per_frame.unwrap();
        report.traffic.total() + if fix.counts_shader_reads { shader_reads } else { 0 }
    });
    let mut blamed = 0;
    for rule in fix.other_rules.iter().chain([&hit.pair.rule]) {
        let price: u64 = findings_of(hit.report(), rule).iter().filter_map(|it| it.wasted_bytes_per_frame).sum();
        assert!(price > 0, "{rule} blames nothing");
        assert!(findings_of(&twin, rule).is_empty(), "the twin does not fix {rule}");
        blamed += price;
    }
    let saved = before.saturating_sub(after);
    assert!(
        100 * blamed.abs_diff(saved) <= TOLERANCE_PERCENT * saved,
        "{blamed} bytes are blamed, and the fix takes the traffic from {before} to {after}"
    );
}

pub fn check_parts_add_up(report: &Report) {
    let traffic = &report.traffic;
    let others =
        [traffic.trade_off_bytes_per_frame, traffic.unexplained_bytes_per_frame, traffic.least_bytes_per_frame];
    let parts = traffic.wasted_bytes_per_frame + others.into_iter().map(Option::unwrap).sum::<u64>();
    assert_eq!(parts, traffic.total(), "the parts of {traffic:#?}");
}

pub fn every_priced_rule_has_a_fixed_twin() {
    let pairs = scenes::all();
    let mut priced = Vec::new();
    add_priced_rules(&workspace().join("src/rules"), &mut priced);
    // This also notices if rules come to set their prices in a way that the search misses.
    for pair in pairs.iter().filter(|pair| pair.waste.is_some_and(|bytes| bytes > 0)) {
        assert!(priced.contains(&pair.rule), "the source of {} does not show its price", pair.rule);
    }
    priced.retain(|&rule| !pairs.iter().any(|pair| pair.rule == rule && pair.fix.is_some()));
    assert!(priced.is_empty(), "these rules have a price, and no pair that is `fixed_by_twin`: {priced:?}");
}

/// A rule does not declare that it has a price, so this goes by what its file calls.
fn add_priced_rules(folder: &Path, priced: &mut Vec<&'static str>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            add_priced_rules(&path, priced);
            continue;
        }
        let source = fs::read_to_string(path).unwrap();
        if source.contains(".wastes(") || source.contains("blame::finding(") {
            priced
                .extend(rules::all().map(|rule| rule.name).filter(|name| source.contains(&format!("name: {name:?}"))));
        }
    }
}
