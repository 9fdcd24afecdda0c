use crate::rules::prelude::*;
use crate::track::Query;

pub static RULE: Rule = Rule {
    name: "occlusion-queries-binned",
    code: "TILEWARN513",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "Many occlusion queries share a pass with ordinary draws.",
    what: "A pass has many occlusion queries, and also draws outside them.",
    why: "Adreno runs each query once for every bin. A pass with nothing but queries is rendered directly, at a \
        fraction of that overhead.",
    fix: "Move the queries into a pass of their own, after the scene.",
    example: Example::c(
        "
        beginPass(); drawScene(); drawQueries(); endPass();",
        "
        beginPass(); drawScene(); endPass();
        beginDepthOnlyPass(); drawQueries(); endPass();",
    ),
    sources: &[qualcomm::OCCLUSION_QUERIES_PERFORMANCE],
    thresholds: &[&QUERIES, &RECURRENCE],
    checks: &[Check::Query(check)],
};

static QUERIES: Threshold = Threshold {
    name: "occlusion-queries-binned-queries",
    meaning: "Occlusion queries in a pass.",
    default: 32,
    range: 1..=1_000_000,
};

fn check(query: Query, findings: &mut Findings) {
    if let Query::Mixed { run, queries, other_draws: draws @ 1.. } = query
        && queries >= findings.threshold(&QUERIES)
    {
        findings.report(Case::of(&run.identity), |targets| {
            let message = format!(
                "$pass has {queries} occlusion queries among other draws ({draws}), so on {targets} each runs \
                 in every bin."
            );
            let finding =
                Finding::new(Level::Advice, targets, message).about_pass(run).identified_by(run.labels.stems());
            Ok(finding.fix("record the queries in a pass that holds nothing else"))
        });
    }
}
