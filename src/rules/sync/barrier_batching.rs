use crate::rules::prelude::*;
use crate::track::BarrierRun;

pub static RULE: Rule = Rule {
    name: "barrier-batching",
    code: "TILEWARN504",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Barriers follow one another where one would do.",
    what: "Several barrier commands in a row are on different images, with the same stage masks or, in \
        synchronization2, masks of their own, so merging them adds no dependency.",
    why: "Each barrier command has a cost of its own in the driver and on the GPU.",
    fix: "Pass all the image barriers to one command.",
    example: Example::c(
        "
        for (int i = 0; i < count; i++)
            vkCmdPipelineBarrier(commands, src, dst, 0, 0, NULL, 0, NULL, 1, &barriers[i]);",
        "
        vkCmdPipelineBarrier(commands, src, dst, 0, 0, NULL, 0, NULL, count, barriers);",
    ),
    sources: &[arm::PIPELINE_SYNCHRONIZATION],
    thresholds: &[&COMMANDS, &RECURRENCE],
    checks: &[Check::BarrierRun(check)],
};

static COMMANDS: Threshold = Threshold {
    name: "barrier-batching-commands",
    meaning: "Barrier commands in a row.",
    default: 4,
    range: 2..=1_000_000,
};

fn check(run: &BarrierRun, findings: &mut Findings) {
    if run.length >= findings.threshold(&COMMANDS) {
        findings.report(Case::of(&run.identity), |targets| {
            let message = format!("{} barrier commands follow one another, each on other images.", run.length);
            Ok(Finding::new(Level::Advice, targets, message).fix("pass all their pImageMemoryBarriers to one command"))
        });
    }
}
