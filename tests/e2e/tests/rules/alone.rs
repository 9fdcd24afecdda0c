//! Checks that a rule does not depend on which other rules are enabled.

use tilelint_core::report::format::Finding;
use tilelint_e2e::Layer;
use tilelint_e2e::pair::Side;

use crate::findings_of;
use crate::hit::Hit;

/// With every other rule disabled, the hit gives the same finding and the twin gives none.
pub fn finds_the_same(hit: &Hit) {
    let pair = hit.pair;
    let alone = |side| {
        let run = pair.run(hit.api, side, &[Layer::Tilelint]).env("TILELINT_SOURCE", "off");
        run.env("TILELINT_DISABLE", "all").env("TILELINT_ENABLE", pair.rule).forked().succeed().report()
    };
    // Handles differ from run to run, and so do the times that some messages give.
    let essence = |finding: &Finding| {
        let Finding { fingerprint, level, targets, fix, count, object_count, wasted_bytes_per_frame, .. } = finding;
        format!("{fingerprint} {level} {targets:?} {fix} {count} {object_count} {wasted_bytes_per_frame:?}")
    };
    let expected: Vec<_> = findings_of(hit.report(), pair.rule).into_iter().map(essence).collect();
    assert_eq!(expected.len(), 1);
    assert_eq!(alone(Side::Hit).findings.iter().map(essence).collect::<Vec<_>>(), expected);
    assert_eq!(alone(Side::Twin).findings, []);
}
