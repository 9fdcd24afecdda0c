use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::Varying;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "wide-varyings",
    code: "TILEWARN912",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Varyings are wider than the fragment shader reads them, or could be packed.",
    what: "At least the threshold number of bytes a vertex go to components that the fragment shader never reads, or \
        to 32-bit outputs that it takes at medium precision. On Adreno it also fires if the inputs of one or two \
        floats that have the same interpolation would fit in two locations fewer.",
    why: "A tiler writes every varying to memory and reads it back. On Adreno each location also takes a register of \
        four components, however few it holds.",
    fix: "Declare only the components that are read, give the output the precision of the input, and put two `vec2` \
        in one `vec4`.",
    example: Example::glsl(
        "
        layout(location = 0) out vec4 uv;      // Only xy is read.
        layout(location = 1) out vec4 lightUv; // Only xy is read.",
        "
        layout(location = 0) out vec4 uvAndLightUv;",
    ),
    sources: &[qualcomm::PACK_SHADER_INTERPOLATORS, arm::VARYING_PRECISION],
    thresholds: &[&BYTES],
    checks: &[Check::Shader(check)],
};

static BYTES: Threshold = Threshold {
    name: "wide-varyings-bytes",
    meaning: "The fewest wasted bytes a vertex that are reported.",
    default: 16,
    range: 1..=1_000_000_000,
};

/// Packing that saves fewer locations than this is not worth reporting.
const LOCATIONS_SAVED: usize = 2;

fn check(shader: &ShaderUse, findings: &mut Findings) {
    let is_fragment = shader.profile.stage == vk::ShaderStageFlags::FRAGMENT;
    let inputs = shader.profile.varyings.iter().flatten().filter(|input| is_fragment && input.used != 0);
    let outputs = shader.producer.and_then(|producer| producer.varyings.as_deref()).unwrap_or_default();
    let wasted = |input: &Varying| {
        let given = outputs.iter().find(|output| output.overlaps(input)).map_or(input.bytes, |output| output.bytes);
        let bytes = (input.components.len() as u32 * given).saturating_sub(input.used.count_ones() * input.bytes);
        u64::from(bytes) * input.locations.len() as u64
    };
    let wide: Vec<_> = inputs.clone().filter(|input| wasted(input) > 0).collect();
    let bytes: u64 = wide.iter().map(|input| wasted(input)).sum();
    let names = |inputs: &[&Varying]| shading::some_of(inputs.iter().map(|input| &input.source_ref));
    if bytes >= findings.threshold(&BYTES) {
        return shading::report(findings, shader, ("wide", &wide[0].source_ref), |targets| {
            let names = names(&wide);
            let message = format!("reads less of {names} than it is given: {bytes} bytes a vertex are wasted.");
            Ok(shading::advice(targets, message)
                .fix("declare only the components and the precision that are read, in both stages"))
        });
    }
    let shares = |input: &Varying| inputs.clone().filter(|other| other.locations == input.locations).count() > 1;
    let is_small = |input: &&Varying| input.is_float && input.components.len() <= 2 && input.locations.len() == 1;
    let mut small: Vec<_> = inputs.clone().filter(is_small).filter(|input| !shares(input)).collect();
    small.sort_by_key(|input| input.interpolation);
    let locations = |alike: &[&Varying]| alike.iter().map(|input| input.components.len()).sum::<usize>().div_ceil(4);
    let packed: usize = small.chunk_by(|a, b| a.interpolation == b.interpolation).map(locations).sum();
    if small.len() >= packed + LOCATIONS_SAVED {
        shading::report(findings, shader, ("unpacked", &small[0].source_ref), |targets| {
            let (names, taken) = (names(&small), small.len());
            let message = format!("takes {names} in {taken} locations, and they would fit in {packed}.");
            Ok(shading::advice(targets.adreno(), message)
                .fix("pack those that have the same interpolation into vectors of four"))
        });
    }
}
