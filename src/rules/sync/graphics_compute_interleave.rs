use crate::rules::prelude::*;
use crate::track::{Device, Schedule};

pub static RULE: Rule = Rule {
    name: "graphics-compute-interleave",
    code: "TILEWARN510",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A frame keeps alternating between passes and dispatches.",
    what: "In the frame loop, a queue changes from passes to dispatches or back many times a frame.",
    why: "Adreno synchronizes internally at each such change.",
    fix: "Group the dispatches, or do the same work in fragment shaders.",
    example: Example::c(
        "
        for (int i = 0; i < emitters; i++) { dispatchParticles(i); renderParticles(i); }",
        "
        for (int i = 0; i < emitters; i++) dispatchParticles(i);
        for (int i = 0; i < emitters; i++) renderParticles(i);",
    ),
    sources: &[qualcomm::SHADER_MODE_SWITCHING],
    thresholds: &[&SWITCHES, &FRAME_LOOP],
    checks: &[Check::Schedule(check)],
};

static SWITCHES: Threshold = Threshold {
    name: "graphics-compute-interleave-switches",
    meaning: "Changes of mode in a frame.",
    default: 6,
    range: 1..=1_000_000,
};

fn check(schedule: &Schedule, _: &Device, findings: &mut Findings) {
    let switches = schedule.mode_switches();
    if switches >= findings.threshold(&SWITCHES) {
        findings.report(Case::of(&Application).in_frame_loop(), |targets| {
            let message =
                format!("A frame switches between passes and dispatches {switches} times, each a stall on {targets}.");
            Ok(Finding::new(Level::Advice, targets, message)
                .fix("record the dispatches together where their inputs allow"))
        });
    }
}
