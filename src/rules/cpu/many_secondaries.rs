use crate::rules::prelude::*;
use crate::track::{Device, Schedule};

pub static RULE: Rule = Rule {
    name: "many-secondaries",
    code: "TILEWARN611",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A frame runs many secondary command buffers.",
    what: "In the frame loop, many secondary command buffers are executed in a frame, on a Mali from before the \
        G710's generation.",
    why: "Those GPUs cannot call a secondary command buffer, so the driver does work on the CPU for each.",
    fix: "Use about one for each recording thread and pass.",
    example: Example::c(
        "vkCmdExecuteCommands(cmd, objectCount, secondaryOfEachObject);",
        "vkCmdExecuteCommands(cmd, threadCount, secondaryOfEachThread);",
    ),
    sources: &[arm::SECONDARY_COMMAND_BUFFERS],
    thresholds: &[&COUNT, &FRAME_LOOP],
    checks: &[Check::Schedule(check)],
};

static COUNT: Threshold = Threshold {
    name: "many-secondaries-count",
    meaning: "Secondary command buffers in a frame.",
    default: 50,
    range: 1..=1_000_000,
};

fn check(schedule: &Schedule, _: &Device, findings: &mut Findings) {
    if schedule.secondaries() < findings.threshold(&COUNT) {
        return findings.pass_over("it runs fewer secondary command buffers than the threshold");
    }
    findings.report(Case::of(&Application).in_frame_loop(), |targets| {
        let older = targets.filter(|gpu| gpu.mali().is_some_and(|mali| mali.model < 310));
        let message = format!(
            "A frame runs {} secondary command buffers, each at a cost to the CPU on {older}.",
            schedule.secondaries()
        );
        Ok(Finding::new(Level::Advice, older, message).fix("record more draws into each secondary command buffer"))
    });
}
