use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::SourceRef;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "workgroup-size",
    code: "TILEWARN921",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A workgroup is large, or its size is not a multiple of 4.",
    what: "A compute shader's workgroup has more invocations than the threshold, or a number that is not a multiple of \
        4. A single invocation that never reads its id is left alone. In a shader file, so is a size that can be \
        specialized.",
    why: "Invocations run in groups of 4 or more, so an odd size leaves lanes idle. A large workgroup with barriers \
        or shared memory must be resident all at once, which leaves each invocation fewer registers.",
    fix: "Start from 64 invocations, and try smaller sizes before larger ones.",
    example: Example::glsl(
        "layout(local_size_x = 32, local_size_y = 32) in;",
        "layout(local_size_x = 8, local_size_y = 8) in;",
    ),
    sources: &[arm::WORKGROUP_SIZES],
    thresholds: &[&INVOCATIONS],
    checks: &[Check::Shader(check)],
};

static INVOCATIONS: Threshold = Threshold {
    name: "workgroup-size-invocations",
    meaning: "The most invocations that a workgroup may have.",
    default: 64,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(workgroup) = super::workgroup(shader) else {
        return shading::pass_over(findings, shader, "there is no known workgroup size");
    };
    if workgroup.is_serial {
        return shading::pass_over(findings, shader, "a single invocation does a serial job");
    }
    let ([x, y, z], count, limit) = (workgroup.size, workgroup.invocations(), findings.threshold(&INVOCATIONS));
    let (variant, fault) = if count > limit {
        ("large", format!("more than {limit}"))
    } else if count % 4 != 0 {
        ("odd", "not a multiple of 4".into())
    } else {
        return shading::pass_over(
            findings,
            shader,
            format_args!("{count} invocations is a multiple of 4, and at most {limit}"),
        );
    };
    shading::report(findings, shader, (variant, &SourceRef::default()), |targets| {
        Ok(shading::advice(targets, format!("has a workgroup of {x}×{y}×{z}, and {count} is {fault}."))
            .fix("use 64 invocations, or a smaller multiple of 4"))
    });
}
