use crate::model::Geometries;
use crate::rules::prelude::*;
use crate::track::Build;

pub static RULE: Rule = Rule {
    name: "aabb-geometry",
    code: "TILEWARN1013",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "An acceleration structure holds AABBs rather than triangles.",
    what: "An acceleration structure is built with `VK_GEOMETRY_TYPE_AABBS_KHR`.",
    why: "Shader code has to compute the intersection for an AABB, while the hardware computes it for a triangle.",
    fix: "Use a few triangles where they can approximate the shape.",
    example: None,
    sources: &[arm::ACCELERATION_STRUCTURES],
    thresholds: &[],
    checks: &[Check::Build(check)],
};

fn check(Build { how, structure, .. }: &Build, findings: &mut Findings) {
    if !how.geometries.contains(Geometries::BOXES) {
        return findings.pass_over("it has no AABB geometry");
    }
    findings.report(Case::of(&structure.subject), |targets| {
        let message = "$structure holds AABBs, whose intersections have to be computed by a shader.";
        Ok(super::advice_about("structure", &structure.subject, targets, message)
            .fix("use triangles where they can approximate the shape"))
    });
}
