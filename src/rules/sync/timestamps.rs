use crate::rules::prelude::*;
use crate::track::Query;

pub static RULE: Rule = Rule {
    name: "timestamps",
    code: "TILEWARN514",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Timestamps are written outside passes, or in great numbers.",
    what: "In the frame loop, a timestamp is written outside a pass (Adreno), or very many are written in a frame \
        (Mali).",
    why: "Qualcomm says that timer queries are most accurate inside a pass. Arm says that each has a cost, and can \
        serialize work that would overlap.",
    fix: "Time passes from inside, write few timestamps, and leave them out of released builds.",
    example: None,
    sources: &[qualcomm::TIMER_QUERY_ACCURACY, arm::MANUAL_SOURCE_CODE_OPTIMIZATION],
    thresholds: &[&COUNT, &FRAME_LOOP],
    checks: &[Check::Query(check)],
};

static COUNT: Threshold = Threshold {
    name: "timestamps-count",
    meaning: "Timestamps in a frame, for Mali.",
    default: 100,
    range: 1..=1_000_000,
};

fn check(query: Query, findings: &mut Findings) {
    let Query::Timestamp { is_in_pass, timestamps } = query else { return };
    if !is_in_pass {
        findings.report(Case::of(&Application).variant("outside").in_frame_loop(), |targets| {
            let message =
                format!("Timestamps are written outside passes, where on {} they are less accurate.", targets.adreno());
            Ok(Finding::new(Level::Advice, targets.adreno(), message)
                .identified_by("outside")
                .fix("write them inside the passes that they time"))
        });
    }
    if timestamps.now >= findings.threshold(&COUNT) {
        findings.report(Case::of(&Application).variant("many").in_frame_loop(), |targets| {
            let message =
                format!("{} timestamps a frame can serialize work on {}.", timestamps.a_frame(), targets.mali());
            Ok(Finding::new(Level::Advice, targets.mali(), message)
                .identified_by("many")
                .fix("write fewer, and none in released builds"))
        });
    }
}
