use crate::rules::prelude::*;
use crate::rules::shading;
use crate::shader::{Profile, Varying};
use crate::track::{Cause, ShaderFailure, producer};

pub static RULE: Rule = Rule {
    name: "shader-link-failed",
    code: "VKDBGUTILERROR002",
    level: Level::Error,
    vendors: Vendors::Both,
    summary: "The driver refuses a pipeline.",
    what: "Creating a pipeline, or linked shader objects, fails for a reason other than memory. The message names the \
        fragment inputs that the stage before does not declare, or declares with another type or fewer components. \
        `VK_PIPELINE_COMPILE_REQUIRED` is not a failure.",
    why: "Nothing can be drawn with the pipeline. Phone drivers often refuse a mismatch that desktop drivers accept.",
    fix: "Give each fragment input an output of the same location and type. If they match, run the Khronos validation \
        layer and read the driver's log.",
    example: Example::glsl(
        "
        layout(location = 1) out vec3 tint; // In the vertex shader.
        layout(location = 1) in  vec4 tint; // In the fragment shader.",
        "
        layout(location = 1) out vec4 tint; // In the vertex shader.
        layout(location = 1) in  vec4 tint; // In the fragment shader.",
    ),
    sources: &[qualcomm::DEVELOPER_GUIDE_DEBUG_UTILS],
    thresholds: &[],
    checks: &[Check::ShaderFailure(check)],
};

fn check(failure: &ShaderFailure, findings: &mut Findings) {
    let Cause::Link(result, shaders) = failure.cause else {
        return findings.pass_over("a single shader failed, which shader-compile-failed reports instead");
    };
    findings.report(Case::of(failure.subject), |targets| {
        let (reason, fix) = match mismatch(shaders.iter().map(|facts| &*facts.profile)) {
            Some(reason) => (reason, "give each fragment input an output of the same location and type"),
            None => (String::new(), "run the Khronos validation layer, and read the driver's log"),
        };
        let finding =
            Finding::new(Level::Error, targets, format!("the driver refused $pipeline with VK_{result:?}.{reason}"));
        Ok(finding.about("pipeline", failure.subject).variant(failure.subject.to_string()).fix(fix))
    });
}

fn mismatch<'a>(mut profiles: impl Iterator<Item = &'a Profile> + Clone) -> Option<String> {
    let producer = producer(profiles.clone())?;
    let outputs = producer.varyings.as_ref()?;
    let inputs = profiles.find(|profile| profile.stage == vk::ShaderStageFlags::FRAGMENT)?.varyings.as_ref()?;
    let is_matched = |input: &Varying| {
        let is_compatible = |it: &Varying| it.is_float == input.is_float && it.components.end >= input.components.end;
        outputs.iter().any(|output| output.overlaps(input) && is_compatible(output))
    };
    let unmatched: Vec<_> = inputs.iter().filter(|input| input.used != 0 && !is_matched(input)).collect();
    if unmatched.is_empty() {
        return None;
    }
    let stage = shading::stage_name(producer.stage);
    let names = shading::some_of(unmatched.iter().map(|input| &input.source_ref));
    Some(format!(" Its stages do not match: the {stage} shader has no output that matches the input {names}."))
}
