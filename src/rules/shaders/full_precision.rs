use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Measure;
use crate::track::{RunModes, ShaderUse};

pub static RULE: Rule = Rule {
    name: "full-precision",
    code: "TILEWARN910",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A fragment shader computes its colour in 32 bits.",
    what: "At least the threshold number of 32-bit floating-point operations lead to a colour, and under a tenth as \
        many have 16 bits or relaxed precision. Texture coordinates and conditions do not count, nor does a shader \
        that first draws only to 32-bit float attachments. The count of operations is estimated from SPIR-V, not from \
        machine code.",
    why: "Both vendors' GPUs do 16-bit arithmetic up to twice as fast, with half the registers and less energy, and \
        it is enough for most colours.",
    fix: "Use `mediump`, `min16float` or 16-bit types for colours, normals and samplers. Keep positions and texture \
        coordinates in 32 bits. Check the picture on a phone, since desktop GPUs ignore `mediump`.",
    example: Example::glsl(
        "
        layout(location = 0) in vec2 uv;
        layout(location = 1) in vec3 normal;
        layout(binding = 0) uniform sampler2D albedo;",
        "
        precision mediump float;
        layout(location = 0) in highp vec2 uv;
        layout(location = 1) in vec3 normal;
        layout(binding = 0) uniform mediump sampler2D albedo;",
    ),
    sources: &[qualcomm::HALF_PRECISION, arm::MINIMIZE_PRECISION],
    thresholds: &[&OPERATIONS],
    checks: &[Check::Shader(check)],
};

static OPERATIONS: Threshold = Threshold {
    name: "full-precision-operations",
    meaning: "The fewest 32-bit operations on a colour that are reported.",
    default: 100,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let half = shader.profile.arithmetic.half_color;
    let Measure { amount, source_ref } = &shader.profile.arithmetic.full_color;
    if shader.ran.contains(RunModes::AT_FULL_PRECISION) {
        return shading::pass_over(findings, shader, "all outputs go to 32-bit float attachments");
    }
    if *amount < findings.threshold(&OPERATIONS) {
        return shading::pass_over(findings, shader, "fewer 32-bit operations than the threshold lead to a colour");
    }
    if 10 * half >= *amount {
        return shading::pass_over(findings, shader, "16-bit arithmetic is used already");
    }
    let message = || format!("computes its colour with an estimated {amount} operations in 32 bits{source_ref}.");
    shading::advise(
        findings,
        shader,
        source_ref,
        message,
        "use mediump or 16-bit types for colours, normals and samplers",
    );
}
