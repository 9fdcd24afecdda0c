use crate::model::{BuildKind, Geometries};
use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::{Build, ShaderUse};

pub static RULE: Rule = Rule {
    name: "missing-ray-flags",
    code: "TILEWARN1008",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A ray lacks a flag that would shorten its traversal.",
    what: "A shader reads nothing of a query's committed hit but its type, and the flags are constant and lack \
        terminate-on-first-hit. Or a ray's constant flags lack skip-AABB, and no structure on the device is ever built \
        with AABBs or loaded from serialized data. Or a query's constant flags say nothing of opacity, and the shader \
        never looks at a candidate. The first and last cases do not apply to a loop that may be counting its \
        candidates.",
    why: "Without the first flag the traversal goes on after a hit, to find a closer one. A shadow or occlusion ray \
        has no use for it. The others let the compiler leave out the code for AABBs, and for handing candidates to \
        the shader.",
    fix: "Add `gl_RayFlagsTerminateOnFirstHitEXT`, `gl_RayFlagsSkipAABBEXT` or `gl_RayFlagsCullNoOpaqueEXT`.",
    example: Example::glsl(
        "
        // A shadow ray.
        uint flags = gl_RayFlagsNoneEXT;
        rayQueryInitializeEXT(query, scene, flags, 0xff, origin, tMin, toLight, tMax);",
        "
        uint flags = gl_RayFlagsTerminateOnFirstHitEXT | gl_RayFlagsSkipAABBEXT | gl_RayFlagsCullNoOpaqueEXT;
        rayQueryInitializeEXT(query, scene, flags, 0xff, origin, tMin, toLight, tMax);",
    ),
    sources: &[arm::RAY_QUERY],
    thresholds: &[],
    checks: &[Check::Shader(check), Check::Shader(check_boxes), Check::Build(note_boxes)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    if let Some(source_ref) = &shader.profile.rays.needless_search {
        let message = || format!("only asks whether {source_ref} hit anything, yet looks for the closest hit.");
        super::advise(findings, shader, source_ref, message, "add gl_RayFlagsTerminateOnFirstHitEXT");
    }
    if let Some(source_ref) = &shader.profile.rays.ignores_candidates {
        shading::report(findings, shader, ("opacity", source_ref), |targets| {
            let message = format!("never looks at a candidate of {source_ref}, though its flags ask for them.");
            Ok(shading::advice(super::with_rays(targets), message)
                .fix("add gl_RayFlagsCullNoOpaqueEXT, or gl_RayFlagsOpaqueEXT if all geometry should stop the ray"))
        });
    }
}

const BOXES: &str = "boxes";

fn check_boxes(shader: &ShaderUse, findings: &mut Findings) {
    // A shader file, which has not run, gives no way to know what the acceleration structures hold.
    if let Some(source_ref) = shader.profile.rays.tests_boxes.as_ref().filter(|_| !shader.ran.is_empty()) {
        findings.report(Case::of(&Application).variant(BOXES), |targets| {
            let message = "$shader traces rays that test for AABBs too, though no acceleration structure holds any.";
            let mut finding = super::advice_about("shader", shader.subject, targets, message)
                .identified_by(BOXES)
                .said(Timing::AtEnd);
            finding.line = source_ref.line.clone();
            Ok(finding.fix("add gl_RayFlagsSkipAABBEXT"))
        });
    }
}

fn note_boxes(Build { how, .. }: &Build, findings: &mut Findings) {
    if how.geometries.contains(Geometries::BOXES) || how.kind == BuildKind::Load {
        findings.rule_out(
            Case::of(&Application).variant(BOXES),
            "an acceleration structure holds AABBs, or is deserialized and may hold them",
        );
    }
}
