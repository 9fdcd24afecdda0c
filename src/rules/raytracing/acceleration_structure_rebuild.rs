use crate::model::{BuildKind, StructureBuild};
use crate::rules::prelude::*;
use crate::track::Build;

pub static RULE: Rule = Rule {
    name: "acceleration-structure-rebuild",
    code: "TILEWARN1011",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A bottom-level acceleration structure is rebuilt in the frame loop rather than refitted.",
    what: "In the frame loop, a bottom-level structure is built again with the same geometries and primitive counts, \
        and with no update since its last build. Top-level structures and indirect builds are exempt.",
    why: "While a mesh stays near the shape that it was built in, a refit costs much less than a build.",
    fix: "Build with `ALLOW_UPDATE`, use `MODE_UPDATE` in most frames, and rebuild now and then.",
    example: Example::c(
        "
        // In every frame, for a skinned mesh:
        build.mode = VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR;",
        "
        build.flags |= VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR;
        build.srcAccelerationStructure = build.dstAccelerationStructure;
        build.mode = frame % 60 == 0 ? VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR
                                     : VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;",
    ),
    sources: &[qualcomm::REFITTING_OR_REBUILDING, arm::EFFICIENT_RAY_TRACING],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Build(check)],
};

fn check(Build { how, structure, .. }: &Build, findings: &mut Findings) {
    let built = |it: &StructureBuild| it.topology.filter(|_| it.kind == BuildKind::Build && it.is_bottom_level);
    if built(how).is_none() {
        return findings.pass_over("it is not a direct build of a bottom-level structure");
    }
    if built(how) != structure.contents.as_ref().and_then(built) {
        return findings.pass_over("it does not follow a build with the same geometries and primitive counts");
    }
    findings.report(Case::of(&structure.subject).in_frame_loop(), |targets| {
        let message = "$structure is built from scratch in the frame loop, though its primitive counts stay the same.";
        Ok(super::advice_about("structure", &structure.subject, targets, message)
            .fix("refit it with VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR, and rebuild only now and then"))
    });
}
