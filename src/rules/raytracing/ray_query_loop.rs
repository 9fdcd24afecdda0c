use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "ray-query-loop",
    code: "TILEWARN1006",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A loop surrounds a traversal that ends in one step.",
    what: "`rayQueryProceedEXT` is in a loop of its own, though the flags are constant and have skip-AABB with opaque \
        or cull-non-opaque.",
    why: "With those flags no candidate ever comes back to the shader, so the first call finishes. The loop only adds \
        branches, and can keep the compiler from its fast path.",
    fix: "Call `rayQueryProceedEXT` once and ignore its result.",
    example: Example::glsl(
        "
        const uint flags = gl_RayFlagsOpaqueEXT | gl_RayFlagsSkipAABBEXT;
        rayQueryInitializeEXT(query, scene, flags, 0xff, origin, tMin, direction, tMax);
        while (rayQueryProceedEXT(query)) {}",
        "
        const uint flags = gl_RayFlagsOpaqueEXT | gl_RayFlagsSkipAABBEXT;
        rayQueryInitializeEXT(query, scene, flags, 0xff, origin, tMin, direction, tMax);
        rayQueryProceedEXT(query);",
    ),
    sources: &[qualcomm::RAY_QUERIES, arm::RAY_QUERY],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.rays.needless_loop else {
        return shading::pass_over(findings, shader, "no loop surrounds a traversal that ends in one step");
    };
    let message = || format!("has a loop around the traversal of {source_ref}, whose flags make it end in one step.");
    super::advise(findings, shader, source_ref, message, "call rayQueryProceedEXT once, with no loop");
}
