use crate::rules::prelude::*;
use crate::track::Query;

pub static RULE: Rule = Rule {
    name: "precise-occlusion",
    code: "TILEWARN512",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Occlusion queries count samples exactly.",
    what: "Queries begin with `VK_QUERY_CONTROL_PRECISE_BIT`, frame after frame.",
    why: "An exact count is more work than finding whether any sample passed.",
    fix: "Leave the flag out unless you need the count.",
    example: Example::c(
        "
        vkCmdBeginQuery(commands, pool, query, VK_QUERY_CONTROL_PRECISE_BIT);",
        "
        vkCmdBeginQuery(commands, pool, query, 0);",
    ),
    sources: &[arm::QUERIES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Query(check)],
};

fn check(query: Query, findings: &mut Findings) {
    if matches!(query, Query::Precise) {
        findings.report(Case::of(&Application), |targets| {
            let message =
                format!("Occlusion queries have VK_QUERY_CONTROL_PRECISE_BIT, which is more work for {targets}.");
            let fix = "if visibility is all that matters, take it out of flags";
            Ok(Finding::new(Level::Advice, targets, message).fix(fix))
        });
    }
}
