use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "unused-varyings",
    code: "TILEWARN913",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "An output is written that the fragment shader never reads.",
    what: "The stage before the fragment shader writes at least the threshold number of bytes a vertex to locations \
        that nothing in the fragment shader depends on, once both are specialized. Shaders with transform feedback and \
        draws with no fragment shader are left alone. It needs a running application to pair the stages, so it never \
        fires on a shader file.",
    why: "Unless the driver removes it when it links the stages, the value is computed for each vertex and written \
        to memory.",
    fix: "Remove the output, or put it under the specialization constant that removes its reader.",
    example: Example::glsl(
        "
        layout(location = 0) out vec2 uv;
        layout(location = 1) out vec4 tangent; // The fragment shader never reads it.",
        "
        layout(location = 0) out vec2 uv;",
    ),
    sources: &[arm::VARYING_PRECISION],
    thresholds: &[&BYTES],
    checks: &[Check::Shader(check)],
};

static BYTES: Threshold = Threshold {
    name: "unused-varyings-bytes",
    meaning: "The fewest unread bytes a vertex that are reported.",
    default: 12,
    range: 1..=1_000_000_000,
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let Some(producer) = shader.producer else { return };
    let Some((outputs, inputs)) = producer.varyings.as_ref().zip(shader.profile.varyings.as_ref()) else { return };
    let is_read = |output| inputs.iter().any(|input| input.used != 0 && input.overlaps(output));
    let unread: Vec<_> = outputs.iter().filter(|output| output.used != 0 && !is_read(output)).collect();
    let bytes: usize = unread.iter().map(|it| it.locations.len() * it.components.len() * it.bytes as usize).sum();
    if (bytes as u64) < findings.threshold(&BYTES) {
        return shading::pass_over(findings, shader, "fewer bytes of outputs than the threshold go unread");
    }
    let (stage, names) =
        (shading::stage_name(producer.stage), shading::some_of(unread.iter().map(|it| &it.source_ref)));
    let message = || format!("never reads {names}, which the {stage} shader writes: {bytes} bytes a vertex.");
    shading::advise(findings, shader, &unread[0].source_ref, message, "remove each output that is not read");
}
