use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Measure;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "ray-query-proceeds",
    code: "TILEWARN1005",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A shader has many traversals, or one under a condition.",
    what: "With calls inlined, a shader has more calls of `rayQueryProceedEXT` than the threshold. On Mali it also \
        fires if two calls follow one initialization, or one is in a branch of an `if` or a `switch`. A loop does not \
        count as a branch, nor does a check that naga adds.",
    why: "On Adreno each call becomes a copy of the traversal, of some 300 instructions, which fills the instruction \
        cache and spills registers. Mali's compiler takes a slow path unless each ray has one call, under no \
        condition.",
    fix: "Trace all rays from one call in a loop. Rather than branching around a ray, give it a cull mask of 0.",
    example: Example::glsl(
        "
        if (facesLight) {
            rayQueryInitializeEXT(query, scene, flags, 0xff, origin, tMin, toLight, tMax);
            rayQueryProceedEXT(query);
        }",
        "
        uint cullMask = facesLight ? 0xffu : 0u;
        rayQueryInitializeEXT(query, scene, flags, cullMask, origin, tMin, toLight, tMax);
        rayQueryProceedEXT(query);",
    ),
    sources: &[qualcomm::RAY_QUERY_PROCEED, arm::RAY_QUERY],
    thresholds: &[&TRAVERSALS],
    checks: &[Check::Shader(check)],
};

static TRAVERSALS: Threshold = Threshold {
    name: "ray-query-proceeds-sites",
    meaning: "The most traversals that a shader may have.",
    default: 2,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Measure { amount, source_ref } = &shader.profile.rays.traversals;
    if *amount > findings.threshold(&TRAVERSALS) {
        let message =
            || format!("traverses in {amount} places once its calls are inlined, the last with {source_ref}.");
        super::advise(findings, shader, source_ref, message, "trace all rays from one call in a loop");
    } else if let Some(source_ref) = &shader.profile.rays.repeated_traversal {
        shading::report(findings, shader, ("repeated", source_ref), |targets| {
            let message = format!("traverses with {source_ref} in two places for one ray.");
            Ok(shading::advice(super::with_rays(targets.mali()), message)
                .fix("call rayQueryProceedEXT in one place after each initialization"))
        });
    } else if let Some(source_ref) = &shader.profile.rays.conditional_traversal {
        shading::report(findings, shader, ("conditional", source_ref), |targets| {
            Ok(shading::advice(
                super::with_rays(targets.mali()),
                format!("traverses with {source_ref} under a condition."),
            )
            .fix("always traverse, and give a ray that is not wanted a cull mask of 0"))
        });
    }
}
