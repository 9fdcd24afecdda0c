use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "no-contraction",
    code: "TILEWARN919",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A shader has the `NoContraction` decoration.",
    what: "A result of the shader depends on an operation that is marked `NoContraction`.",
    why: "One such operation turns optimizations off in the whole shader. It comes from `precise`, and with DXC from \
        `mad` and `fma`.",
    fix: "Write `a * b + c`, and drop `precise`. To make positions agree between passes, use `invariant`.",
    example: Example::glsl(
        "
        precise gl_Position;
        void main() { gl_Position = mvp * position; }",
        "
        invariant gl_Position;
        void main() { gl_Position = mvp * position; }",
    ),
    sources: &[arm::GENERATING_SPIR_V],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(source_ref) = &shader.profile.arithmetic.no_contraction else {
        return shading::pass_over(findings, shader, "no result depends on a NoContraction operation");
    };
    let message = || format!("has an operation that is marked NoContraction{source_ref}.");
    shading::advise(findings, shader, source_ref, message, "drop precise, and write a * b + c rather than mad or fma");
}
