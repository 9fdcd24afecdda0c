use crate::rules::prelude::*;
use crate::track::Build;

pub static RULE: Rule = Rule {
    name: "unbatched-builds",
    code: "TILEWARN1014",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Many commands build one acceleration structure each.",
    what: "In one frame, or before the first present, many commands each build or update a single bottom-level \
        structure.",
    why: "The GPU can work on the structures of one command in parallel, and one small structure does not fill it.",
    fix: "Pass several structures to each `vkCmdBuildAccelerationStructuresKHR`, each with its own part of a scratch \
        buffer.",
    example: Example::c(
        "
        for (uint32_t i = 0; i < count; i++)
            vkCmdBuildAccelerationStructuresKHR(cmd, 1, &builds[i], &ranges[i]);",
        "
        // Each build has its own part of the scratch buffer.
        vkCmdBuildAccelerationStructuresKHR(cmd, count, builds, ranges);",
    ),
    sources: &[qualcomm::BUILDING_ON_THE_GPU, arm::ACCELERATION_STRUCTURES],
    thresholds: &[&COUNT],
    checks: &[Check::Build(check)],
};

static COUNT: Threshold = Threshold {
    name: "unbatched-builds-commands",
    meaning: "Commands that build one bottom-level structure.",
    default: 8,
    range: 2..=1_000_000,
};

fn check(build: &Build, findings: &mut Findings) {
    let least = findings.threshold(&COUNT);
    if build.lone_builds < least {
        return findings.pass_over(format_args!("fewer than {least} commands build a single structure"));
    }
    findings.report(Case::of(&Application), |targets| {
        let message = format!("At least {least} commands build one structure each, such as $structure.");
        let fix = "pass several structures to each vkCmdBuildAccelerationStructuresKHR";
        Ok(super::advice_about("structure", &build.structure.subject, targets, message).fix(fix))
    });
}
