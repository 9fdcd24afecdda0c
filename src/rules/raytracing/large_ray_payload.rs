use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Measure;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "large-ray-payload",
    code: "TILEWARN1009",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A ray payload, or other data that ray tracing shaders pass, is large.",
    what: "A shader sends or receives a payload of more bytes than the threshold. On Adreno callable data is checked \
        too, and so are hit attributes, which have a threshold of their own. Neither vendor gives a figure.",
    why: "Every ray in flight keeps its payload in registers or memory, and moves it at each call of a shader.",
    fix: "Return ids and barycentrics and shade in the ray generation shader, and pack colours and normals.",
    example: Example::glsl(
        "
        struct Hit { vec4 position, normal, tangent, albedo, emission; };
        layout(location = 0) rayPayloadEXT Hit hit;",
        "
        struct Hit { uint instance, primitive; vec2 barycentrics; };
        layout(location = 0) rayPayloadEXT Hit hit;",
    ),
    sources: &[qualcomm::RAY_PIPELINES, arm::EFFICIENT_RAY_TRACING],
    thresholds: &[&BYTES, &ATTRIBUTE_BYTES],
    checks: &[Check::Shader(check)],
};

static BYTES: Threshold = Threshold {
    name: "large-ray-payload-bytes",
    meaning: "The most bytes that a payload or callable data may have.",
    default: 64,
    range: 1..=1_000_000_000,
};

static ATTRIBUTE_BYTES: Threshold = Threshold {
    name: "large-ray-payload-attribute-bytes",
    meaning: "The most bytes that hit attributes may have. A triangle's have 8.",
    default: 16,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Measure { amount, source_ref } = &shader.profile.rays.payload;
    if *amount > findings.threshold(&BYTES) {
        let message = || format!("has the payload {source_ref}, of {amount} bytes.");
        super::advise(
            findings,
            shader,
            source_ref,
            message,
            "return ids rather than shading data, and pack what remains",
        );
    }
    let others = [
        ("callable data", &shader.profile.rays.callable_data, &BYTES),
        ("hit attributes", &shader.profile.rays.hit_attributes, &ATTRIBUTE_BYTES),
    ];
    for (kind, Measure { amount, source_ref }, limit) in others {
        if *amount > findings.threshold(limit) {
            shading::report(findings, shader, (kind, source_ref), |targets| {
                let message = format!("has the {kind} {source_ref}, of {amount} bytes.");
                Ok(shading::advice(super::with_rays(targets.adreno()), message)
                    .fix("pass only what the other shader cannot compute, and pack it"))
            });
        }
    }
}
