use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Measure;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "costly-select",
    code: "TILEWARN930",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Two expensive results are computed, and one is thrown away.",
    what: "A `select`, or a `mix` by a boolean or a `step`, picks one of two values, and each has at least the \
        threshold number of operations that nothing else needs. Derivatives, and samples that need them, do not count, \
        since they cannot move into a branch. The count of operations is estimated from SPIR-V, not from machine code.",
    why: "Every invocation pays for both. With a branch, only a warp whose invocations disagree does.",
    fix: "Use `if` and `else`, and compute each value in its own branch.",
    example: Example::glsl(
        "
        color = mix(shadeRock(position), shadeSnow(position), step(snowLine, position.y));",
        "
        if (position.y < snowLine)
            color = shadeRock(position);
        else
            color = shadeSnow(position);",
    ),
    sources: &[arm::BRANCHES],
    thresholds: &[&OPERATIONS],
    checks: &[Check::Shader(check)],
};

static OPERATIONS: Threshold = Threshold {
    name: "costly-select-operations",
    meaning: "The fewest operations on the cheaper side that are reported.",
    default: 50,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Measure { amount, source_ref } = &shader.profile.discarded_side;
    if *amount < findings.threshold(&OPERATIONS) {
        return shading::pass_over(findings, shader, "no select discards as many operations as the threshold");
    }
    let message =
        || format!("computes two results of an estimated {amount} operations or more to pick one{source_ref}.");
    shading::advise(findings, shader, source_ref, message, "compute each in its own branch of an if");
}
