use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "ray-query-objects",
    code: "TILEWARN1004",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A shader has more than one ray query object.",
    what: "With calls inlined, a shader initializes more than one ray query object.",
    why: "Each takes so many registers that fewer waves can run at once.",
    fix: "Use one object, and initialize it again for each ray.",
    example: Example::glsl(
        "
        rayQueryEXT shadow, reflection;
        rayQueryInitializeEXT(shadow, scene, flags, 0xff, origin, tMin, toLight, tMax);
        rayQueryInitializeEXT(reflection, scene, flags, 0xff, origin, tMin, reflected, tMax);",
        "
        rayQueryEXT query;
        rayQueryInitializeEXT(query, scene, flags, 0xff, origin, tMin, toLight, tMax);
        // Traverse and read the result, and then:
        rayQueryInitializeEXT(query, scene, flags, 0xff, origin, tMin, reflected, tMax);",
    ),
    sources: &[qualcomm::RAY_QUERY_OBJECTS],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let all @ [_, second, ..] = &shader.profile.rays.queries[..] else {
        return shading::pass_over(findings, shader, "there is at most one ray query object");
    };
    let message = || format!("has several ray query objects: {}.", shading::some_of(all));
    super::advise(findings, shader, second, message, "use one object, and initialize it again for each ray");
}
