use super::storage_buffer_as_uniform::would_fit;
use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "writable-storage-buffer",
    code: "TILEWARN909",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A storage buffer is never written and not marked read-only.",
    what: "A shader reads a storage buffer that is not `NonWritable`, and no specialization of it writes the binding. \
        A coherent or volatile one is left alone. So is a module with several entry points, since they share the \
        declaration. For a small buffer `storage-buffer-as-uniform` reports it instead.",
    why: "Adreno can fetch from a read-only buffer through the texture unit, which hides the latency better.",
    fix: "Declare it `readonly` in GLSL, `StructuredBuffer` in HLSL, or `var<storage, read>` in WGSL.",
    example: Example::glsl(
        "layout(binding = 0) buffer Lights { Light lights[]; };",
        "layout(binding = 0) readonly buffer Lights { Light lights[]; };",
    ),
    sources: &[qualcomm::LATENCY_HIDING],
    thresholds: &[],
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let unmarked = shader.profile.resources.unwritten_storage.iter().filter(|buffer| !buffer.is_marked_read_only);
    let source_refs: Vec<_> =
        unmarked.filter(|buffer| !would_fit(buffer, shader, findings)).map(|it| &it.source_ref).collect();
    let Some(first) = source_refs.first() else {
        return shading::pass_over(findings, shader, "no large storage buffer is only read yet declared writable");
    };
    let message = || format!("only reads {}, which it declares as writable.", shading::some_of(&source_refs));
    shading::advise(findings, shader, first, message, "mark each such storage buffer readonly");
}
