use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "dynamic-ray-flags",
    code: "TILEWARN1007",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Ray flags, or the choice of top-level structure, are not constant.",
    what: "The flags of a ray query or a traced ray depend on a uniform or an input; specialization constants are \
        constant. Or the choice of its acceleration structure depends on an input that differs within a warp. A \
        structure that a uniform selects is fine.",
    why: "The compiler specializes the traversal for the flags only if it knows them, and a warp traverses together \
        only within one structure.",
    fix: "Make the flags literals or specialization constants. Use one structure, and tell its parts apart by the \
        cull mask.",
    example: Example::glsl(
        "
        layout(push_constant) uniform Settings { uint rayFlags; };
        // ...
        rayQueryInitializeEXT(query, scene, rayFlags, 0xff, origin, tMin, direction, tMax);",
        "
        layout(constant_id = 0) const uint rayFlags = 0;
        // ...
        rayQueryInitializeEXT(query, scene, rayFlags, 0xff, origin, tMin, direction, tMax);",
    ),
    sources: &[arm::ACCELERATION_STRUCTURES, arm::RAY_QUERY],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let rays = &shader.profile.rays;
    let faults = [
        (&rays.dynamic_flags, "its ray flags", "make the flags literals or specialization constants"),
        (
            &rays.dynamic_structure,
            "its acceleration structure",
            "use one structure, and pick its parts by the cull mask",
        ),
    ];
    for (source_ref, what, fix) in faults {
        let Some(source_ref) = source_ref else { continue };
        shading::report(findings, shader, (what, source_ref), |targets| {
            Ok(shading::advice(super::with_rays(targets), format!("chooses {what} at run time{source_ref}.")).fix(fix))
        });
    }
}
