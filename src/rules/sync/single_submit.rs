use crate::rules::prelude::*;
use crate::track::{Device, Schedule};

pub static RULE: Rule = Rule {
    name: "single-submit",
    code: "TILEWARN509",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A frame of many heavy passes is submitted all at once.",
    what: "In the frame loop, all of a queue's passes are in one batch, and several of them have many draws.",
    why: "The GPU cannot start on the first pass until the last has been recorded.",
    fix: "Submit after each major pass.",
    example: Example::c(
        "
        recordShadows(); recordScene(); recordEffects(); submit();",
        "
        recordShadows(); submit(); recordScene(); submit(); recordEffects(); submit();",
    ),
    sources: &[arm::GPU_PIPELINING],
    thresholds: &[&PASSES, &DRAWS, &FRAME_LOOP],
    checks: &[Check::Schedule(check)],
};

static PASSES: Threshold =
    Threshold { name: "single-submit-passes", meaning: "Heavy passes in a frame.", default: 5, range: 2..=1_000_000 };

static DRAWS: Threshold = Threshold {
    name: "single-submit-draws",
    meaning: "Draws that make a pass heavy.",
    default: 100,
    range: 1..=1_000_000,
};

fn check(schedule: &Schedule, _: &Device, findings: &mut Findings) {
    let draws = findings.threshold(&DRAWS);
    let heavy = schedule.passes().filter(|(run, _)| run.draws() >= draws).count() as u64;
    let batches = || schedule.passes().map(|(_, batch)| batch);
    if heavy >= findings.threshold(&PASSES) && batches().next() == batches().last() {
        findings.report(Case::of(&Application).in_frame_loop(), |targets| {
            let message =
                format!("A frame's passes are submitted all at once, though {heavy} have {draws} draws or more.");
            Ok(Finding::new(Level::Advice, targets, message).fix("submit after each major pass"))
        });
    }
}
