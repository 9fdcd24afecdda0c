use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::SourceRef;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "shader-length",
    code: "TILEWARN914",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A shader is likely to overflow the instruction cache.",
    what: "With calls inlined, constants folded and each loop counted once, a shader has more operations than the \
        threshold. It applies to the 7xx series, whose limit Qualcomm publishes. The count of operations is estimated \
        from SPIR-V, not from machine code. The estimate is on the low side.",
    why: "The compiler inlines every call, and a shader that does not fit the cache stalls while its code is \
        fetched.",
    fix: "Specialize features away, call a long function from one place in a loop, or split the shader.",
    example: Example::glsl(
        "
        // Each call is inlined.
        color = shade(sun) + shade(moon) + shade(torch);",
        "
        color = vec3(0);
        [[dont_unroll]] for (int i = 0; i < 3; i++)
            color += shade(lights[i]);",
    ),
    sources: &[qualcomm::INSTRUCTION_COUNT, qualcomm::DEVELOPER_GUIDE_SPEC_SHEETS],
    thresholds: &[&OPERATIONS],
    checks: &[Check::Shader(check)],
};

static OPERATIONS: Threshold = Threshold {
    name: "shader-length-operations",
    meaning: "The most operations that a shader may have.",
    default: 2000,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let (arithmetic, limit) = (&shader.profile.arithmetic, findings.threshold(&OPERATIONS));
    if !arithmetic.is_too_long && arithmetic.operations <= limit {
        return shading::pass_over(findings, shader, format_args!("there are no more than {limit} operations"));
    }
    shading::report(findings, shader, ("", &SourceRef::default()), |targets| {
        let length = if arithmetic.is_too_long {
            "is too long to follow".to_owned()
        } else {
            format!("has an estimated {} operations", arithmetic.operations)
        };
        let message = format!("{length} once its calls are inlined, and about {limit} instructions fit the cache.");
        Ok(shading::advice(shading::adreno_7xx(targets), message)
            .fix("specialize features away, call long functions from one place, or split the shader"))
    });
}
