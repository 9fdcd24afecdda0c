use ash::vk::BuildAccelerationStructureFlagsKHR as Flags;

use crate::rules::prelude::*;
use crate::track::{Build, Structure, UNCHANGED_FRAMES};

pub static RULE: Rule = Rule {
    name: "acceleration-structure-flags",
    code: "TILEWARN1010",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "An acceleration structure's build flags do not suit how often it changes.",
    what: "A bottom-level structure has `PREFER_FAST_BUILD` or `ALLOW_UPDATE`, and is written once and then left \
        alone for 100 frames; a later change, or a copy of it, withdraws the finding. Or a structure of either level \
        is built or updated in the frame loop with `PREFER_FAST_TRACE`.",
    why: "A structure that is quick to build or can be refitted is slower for every ray. One that is quick to trace \
        takes longer each time it is built.",
    fix: "Use `PREFER_FAST_TRACE` alone for static geometry, and `PREFER_FAST_BUILD` with `ALLOW_UPDATE` for what \
        moves.",
    example: Example::c(
        "
        // Geometry that never moves.
        build.flags = VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_BUILD_BIT_KHR
                    | VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR;",
        "
        build.flags = VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR;",
    ),
    sources: &[arm::ACCELERATION_STRUCTURES],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Build(check_moving), Check::UnchangedStructure(check_static)],
};

const STATIC: &str = "static";
const MOVING: &str = "moving";

fn check_moving(build: &Build, findings: &mut Findings) {
    if build.structure.contents.is_some() {
        findings.rule_out(Case::of(&build.structure.subject).variant(STATIC), "it is written more than once");
    }
    if let Some(source) = build.source {
        findings.rule_out(Case::of(&source.subject).variant(STATIC), "it is the source of a copy or an update");
    }
    if build.how.flags.contains(Flags::PREFER_FAST_TRACE) {
        let subject = &build.structure.subject;
        findings.report(Case::of(subject).variant(MOVING).in_frame_loop(), |targets| {
            Ok(super::advice_about(
                "structure",
                subject,
                targets,
                "$structure changes in the frame loop, yet is built with PREFER_FAST_TRACE.",
            )
            .identified_by(MOVING)
            .fix("use VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_BUILD_BIT_KHR"))
        });
    }
}

fn check_static(Structure { subject, contents, .. }: &Structure, findings: &mut Findings) {
    let Some(built) = contents.filter(|built| built.is_bottom_level) else {
        return findings.pass_over("it is not a bottom-level structure");
    };
    let flags = [(Flags::PREFER_FAST_BUILD, "PREFER_FAST_BUILD"), (Flags::ALLOW_UPDATE, "ALLOW_UPDATE")];
    let names: Vec<_> = flags.iter().filter(|it| built.flags.contains(it.0)).map(|it| it.1).collect();
    if names.is_empty() {
        return findings.pass_over("it has neither PREFER_FAST_BUILD nor ALLOW_UPDATE");
    }
    findings.report(Case::of(subject).variant(STATIC), |targets| {
        let message = format!(
            "$structure is built with {}, and did not change in {UNCHANGED_FRAMES} frames or more.",
            text::list(names)
        );
        let fix = "if it never moves, use VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR instead";
        Ok(super::advice_about("structure", subject, targets, message)
            .identified_by(STATIC)
            .said(Timing::AtEnd)
            .fix(fix))
    });
}
