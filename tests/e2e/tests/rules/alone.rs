//! Checks that a rule does not depend on which other rules are enabled, and that it explains its silence.

use tilelint_core::report::Level;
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
        let run = run.env("TILELINT_DISABLE", "all").env("TILELINT_ENABLE", pair.rule);
        run.env("TILELINT_TRACE", pair.rule).forked().succeed()
    };
    // Handles differ from run to run, and so do the times that some messages give.
    let essence = |finding: &Finding| {
        let Finding { fingerprint, level, targets, fix, count, object_count, wasted_bytes_per_frame, .. } = finding;
        format!("{fingerprint} {level} {targets:?} {fix} {count} {object_count} {wasted_bytes_per_frame:?}")
    };
    let expected: Vec<_> = findings_of(hit.report(), pair.rule).into_iter().map(essence).collect();
    assert_eq!(expected.len(), 1);
    assert_eq!(alone(Side::Hit).report().findings.iter().map(essence).collect::<Vec<_>>(), expected);
    let twin = alone(Side::Twin);
    assert_eq!(twin.report().findings, []);
    if pair.level >= Level::Warning {
        let explains = twin.stderr.contains("tilelint: trace: ") && !twin.stderr.contains("Nothing about that matches");
        assert!(explains, "a warning has to say why it keeps quiet:\n{}", twin.stderr);
    }
}
