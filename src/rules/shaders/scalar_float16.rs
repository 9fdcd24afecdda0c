use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Measure;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "scalar-float16",
    code: "TILEWARN929",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "16-bit arithmetic is written with scalars.",
    what: "At least the threshold number of operations are on single `float16_t` values, and under a third as many on \
        vectors of them. Relaxed precision does not count. The count of operations is estimated from SPIR-V, not from \
        machine code.",
    why: "The speed of 16-bit arithmetic comes from doing two values in one instruction.",
    fix: "Work on `f16vec2` or `f16vec4`, such as two pixels or two lights at a time.",
    example: Example::glsl(
        "
        float16_t first  = intensity0 * falloff0;
        float16_t second = intensity1 * falloff1;",
        "
        f16vec2 both = intensities * falloffs;",
    ),
    sources: &[arm::MINIMIZE_PRECISION],
    thresholds: &[&OPERATIONS],
    checks: &[Check::Shader(check)],
};

static OPERATIONS: Threshold = Threshold {
    name: "scalar-float16-operations",
    meaning: "The fewest scalar operations that are reported.",
    default: 100,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Measure { amount, source_ref } = &shader.profile.precision.scalar_halves;
    if *amount < findings.threshold(&OPERATIONS) {
        return shading::pass_over(findings, shader, "fewer operations than the threshold are on 16-bit scalars");
    }
    if *amount <= 3 * shader.profile.precision.vector_halves {
        return shading::pass_over(findings, shader, "much of the 16-bit arithmetic is on vectors");
    }
    let message = || format!("does an estimated {amount} operations on single 16-bit floats{source_ref}.");
    shading::advise(findings, shader, source_ref, message, "work on f16vec2 or f16vec4");
}
