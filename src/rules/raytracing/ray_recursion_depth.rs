use std::sync::Arc;

use crate::model::Program;
use crate::rules::prelude::*;
use crate::shader::Traits;
use crate::track::Subject;

pub static RULE: Rule = Rule {
    name: "ray-recursion-depth",
    code: "TILEWARN1016",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A ray tracing pipeline reserves stack for recursion that it cannot have.",
    what: "A pipeline runs whose `maxPipelineRayRecursionDepth` is above 1, though only its ray generation shaders \
        trace rays. One that sets its stack size by a command is left alone.",
    why: "The default stack has room for a hit or miss shader at each level, for every ray in flight.",
    fix: "Set `maxPipelineRayRecursionDepth` to 1.",
    example: Example::c(
        "info.maxPipelineRayRecursionDepth = properties.maxRayRecursionDepth;",
        "info.maxPipelineRayRecursionDepth = 1;",
    ),
    sources: &[qualcomm::RAY_PIPELINES],
    thresholds: &[],
    checks: &[Check::RayPipeline(check)],
};

fn check(pipeline: &Arc<Subject>, program: &Program, findings: &mut Findings) {
    let recurses = program.profiles.iter().any(|it| it.rays.traces && it.stage != vk::ShaderStageFlags::RAYGEN_KHR);
    let depth = program.creation.recursion_depth;
    if depth <= 1 {
        return findings.pass_over("its recursion depth is at most 1, or it sets its stack size by a command");
    }
    if recurses || program.traits.contains(Traits::UNKNOWN) {
        return findings.pass_over("shaders other than ray generation shaders may trace rays");
    }
    findings.report(Case::of(pipeline), |targets| {
        let message = format!("$pipeline has a stack for {depth} levels of recursion, and its shaders use only one.");
        Ok(super::advice_about("pipeline", pipeline, targets, message).fix("set maxPipelineRayRecursionDepth to 1"))
    });
}
