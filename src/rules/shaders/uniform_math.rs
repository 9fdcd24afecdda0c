use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Measure;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "uniform-math",
    code: "TILEWARN907",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A shader does much arithmetic on uniforms alone.",
    what: "At least the threshold number of floating-point operations depend on nothing but uniforms and literals. A \
        product of two 4×4 matrices is 64. The count of operations is estimated from SPIR-V, not from machine code.",
    why: "The result is the same for every invocation. At best the driver computes it once a draw, which still costs \
        each draw; at worst every invocation does.",
    fix: "Compute it on the CPU and upload the result. For a chain of matrices, bracket from the right: `a * (b * \
        v)`.",
    example: Example::glsl(
        "gl_Position = projection * view * model * position;",
        "gl_Position = modelViewProjection * position; // Multiplied on the CPU.",
    ),
    sources: &[arm::UNIFORM_SUBEXPRESSIONS],
    thresholds: &[&OPERATIONS],
    checks: &[Check::Shader(check)],
};

static OPERATIONS: Threshold = Threshold {
    name: "uniform-math-operations",
    meaning: "The fewest such operations that are reported.",
    default: 48,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Measure { amount, source_ref } = &shader.profile.arithmetic.on_uniforms;
    if *amount < findings.threshold(&OPERATIONS) {
        return shading::pass_over(findings, shader, "fewer operations than the threshold depend on uniforms alone");
    }
    let message = || format!("does an estimated {amount} operations on uniforms alone, the most on {source_ref}.");
    shading::advise(findings, shader, source_ref, message, "compute that on the CPU, and upload the result");
}
