use std::sync::Arc;

use crate::model::Program;
use crate::rules::prelude::*;
use crate::track::Subject;

pub static RULE: Rule = Rule {
    name: "ray-pipeline-library",
    code: "TILEWARN1002",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A ray tracing pipeline is built from libraries.",
    what: "Rays are traced with a pipeline that was created with `pLibraryInfo`.",
    why: "The compiler can optimize across shaders only if it gets them all at once.",
    fix: "Give all stages and groups to one `vkCreateRayTracingPipelinesKHR`.",
    example: Example::c(
        "
        info.pLibraryInfo = &hitGroupLibraries;",
        "
        info.pLibraryInfo = NULL;
        info.pStages      = allStages;
        info.pGroups      = allGroups;",
    ),
    sources: &[arm::RAY_TRACING_PIPELINE],
    thresholds: &[],
    checks: &[Check::RayPipeline(check)],
};

fn check(pipeline: &Arc<Subject>, program: &Program, findings: &mut Findings) {
    if !program.creation.is_unlinked {
        return findings.pass_over("it has no libraries");
    }
    findings.report(Case::of(pipeline), |targets| {
        let message = "$pipeline traces rays with shaders from libraries, which are not optimized together.";
        Ok(super::advice_about("pipeline", pipeline, targets, message).fix("create it whole, without pLibraryInfo"))
    });
}
