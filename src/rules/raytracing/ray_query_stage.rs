use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "ray-query-stage",
    code: "TILEWARN1003",
    level: Level::Warning,
    vendors: Vendors::Mali,
    summary: "A ray query is in a stage where it is slow.",
    what: "A ray query in an any-hit, closest-hit, intersection or miss shader is a warning. One in a vertex shader is \
        advice.",
    why: "Within a ray tracing pipeline a query may not be accelerated at all. In a vertex shader it has the \
        advantages of neither a fragment nor a compute shader.",
    fix: "Trace further rays from the ray generation shader, and pass what they need in the payload. Move a vertex \
        shader's query to a fragment or compute shader.",
    example: Example::glsl(
        "
        // In the closest-hit shader:
        rayQueryInitializeEXT(query, scene, flags, 0xff, hitPosition, tMin, toLight, tMax);",
        "
        // In the closest-hit shader:
        payload.position = hitPosition;
        // In the ray generation shader, after traceRayEXT returns:
        rayQueryInitializeEXT(query, scene, flags, 0xff, payload.position, tMin, toLight, tMax);",
    ),
    sources: &[arm::RAY_QUERY, arm::RAY_TRACING_PIPELINE],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    use vk::ShaderStageFlags as Stage;
    let stage = shading::stage_name(shader.profile.stage);
    let Some(source_ref) = shader.profile.rays.queries.first() else {
        return findings.pass_over(format_args!("the {stage} shader has no ray query"));
    };
    let (variant, level, fix) = match shader.profile.stage {
        Stage::VERTEX => ("vertex", Level::Advice, "move it to a fragment or compute shader"),
        Stage::ANY_HIT_KHR | Stage::CLOSEST_HIT_KHR | Stage::INTERSECTION_KHR | Stage::MISS_KHR => {
            ("pipeline", Level::Warning, "trace that ray from the ray generation shader")
        }
        _ => return findings.pass_over(format_args!("ray queries are not slow in a {stage} shader")),
    };
    shading::report(findings, shader, (variant, source_ref), |targets| {
        let targets = super::with_rays(targets);
        if targets.is_empty() {
            return no_finding("none of the targets traces rays in hardware");
        }
        Ok(Finding::new(level, targets, format!("has the ray query {source_ref}.")).fix(fix))
    });
}
