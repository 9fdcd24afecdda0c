use crate::model::BuildKind;
use crate::rules::prelude::*;
use crate::track::Build;

pub static RULE: Rule = Rule {
    name: "host-build",
    code: "TILEWARN1015",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "An acceleration structure is built, serialized or deserialized on the CPU.",
    what: "`vkBuildAccelerationStructuresKHR`, `vkCopyAccelerationStructureToMemoryKHR` or \
        `vkCopyMemoryToAccelerationStructureKHR` is called, deferred or not.",
    why: "Adreno usually builds faster on the GPU. Qualcomm's guide of 2024 still preferred the CPU; that of 2026 \
        does not.",
    fix: "Use the `vkCmd` form, on a low-priority compute queue if it should overlap rendering.",
    example: Example::c(
        "vkBuildAccelerationStructuresKHR(device, VK_NULL_HANDLE, count, builds, ranges);",
        "vkCmdBuildAccelerationStructuresKHR(cmd, count, builds, ranges);",
    ),
    sources: &[qualcomm::BUILDING_ON_THE_GPU],
    thresholds: &[],
    checks: &[Check::Build(check)],
};

fn check(build: &Build, findings: &mut Findings) {
    let (done, command) = match build.how.kind {
        BuildKind::Build | BuildKind::Update => ("built", "vkCmdBuildAccelerationStructuresKHR"),
        BuildKind::Save => ("serialized", "vkCmdCopyAccelerationStructureToMemoryKHR"),
        BuildKind::Load => ("deserialized", "vkCmdCopyMemoryToAccelerationStructureKHR"),
        BuildKind::Copy => return,
    };
    if !build.is_on_host {
        return findings.pass_over("the GPU does that work");
    }
    let subject = &build.structure.subject;
    findings.report(Case::of(subject).variant(done), |targets| {
        let message = format!("$structure is {done} on the CPU, which is usually slower than the GPU.");
        Ok(super::advice_about("structure", subject, targets, message).variant(done).fix(format!("use {command}")))
    });
}
