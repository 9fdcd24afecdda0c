use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Measure;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "uniform-branch",
    code: "TILEWARN906",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A large branch depends on a uniform that could be a specialization constant.",
    what: "An `if` or a `switch` compares one uniform with constants, and its branches hold at least the threshold \
        number of operations. A float that the shader also computes with is left alone. The count of operations is \
        estimated from SPIR-V, not from machine code.",
    why: "The compiler has to keep every branch, with as many registers as the most demanding one needs. It removes \
        the unused ones when the condition is a specialization constant. The price is one pipeline for each value.",
    fix: "Make the value a specialization constant, if it takes few values.",
    example: Example::glsl(
        "
        layout(push_constant) uniform Settings { int quality; };
        // ...
        if (quality > 1) color *= softShadows(position);",
        "
        layout(constant_id = 0) const int quality = 0;
        // ...
        if (quality > 1) color *= softShadows(position);",
    ),
    sources: &[qualcomm::CONTROL_FLOW, arm::UNIFORM_CONTROL_FLOW],
    thresholds: &[&OPERATIONS],
    checks: &[Check::Shader(check)],
};

static OPERATIONS: Threshold = Threshold {
    name: "uniform-branch-operations",
    meaning: "The fewest operations under one test that are reported.",
    default: 100,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Measure { amount, source_ref } = &shader.profile.arithmetic.under_uniform;
    if *amount < findings.threshold(&OPERATIONS) {
        return shading::pass_over(
            findings,
            shader,
            "no branch on a uniform holds as many operations as the threshold",
        );
    }
    let message =
        || format!("has an estimated {amount} operations in branches that depend on the uniform {source_ref}.");
    shading::advise(findings, shader, source_ref, message, "make it a specialization constant, if it takes few values");
}
