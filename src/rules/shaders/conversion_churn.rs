use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Measure;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "conversion-churn",
    code: "TILEWARN911",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Values are converted back and forth between precisions, or between integer and float.",
    what: "At least the threshold number of scalars are converted, go through one operation and are converted back, \
        and those conversions are a tenth or more of the shader. Relaxed precision counts as 16 bits. Rounding a \
        float, an operation that integers lack and widening what is only stored in 16 bits do not count. The count of \
        operations is estimated from SPIR-V, not from machine code.",
    why: "Each conversion is an instruction for each component, so a round trip costs more than the operation within \
        it. A literal or a uniform of the wrong type is the usual cause.",
    fix: "Give literals, uniforms and temporaries the type and precision of the values that they are combined with.",
    example: Example::glsl(
        "
        // color is an f16vec4, and exposure is a float.
        color = f16vec4(vec4(color) * exposure);",
        "
        color *= float16_t(exposure);",
    ),
    sources: &[qualcomm::MINIMIZE_TYPE_CASTING, arm::MINIMIZE_PRECISION],
    thresholds: &[&SCALARS],
    checks: &[Check::Shader(check)],
};

static SCALARS: Threshold = Threshold {
    name: "conversion-churn-scalars",
    meaning: "The fewest round trips that are reported.",
    default: 16,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Measure { amount, source_ref } = &shader.profile.arithmetic.round_trips;
    if *amount < findings.threshold(&SCALARS) {
        return shading::pass_over(
            findings,
            shader,
            "fewer scalars than the threshold are converted and converted back",
        );
    }
    if 20 * amount < shader.profile.arithmetic.operations {
        return shading::pass_over(findings, shader, "the conversions are under a tenth of the shader");
    }
    let message = || format!("converts an estimated {amount} scalars for one operation and back again{source_ref}.");
    shading::advise(findings, shader, source_ref, message, "keep each expression in one type and precision");
}
