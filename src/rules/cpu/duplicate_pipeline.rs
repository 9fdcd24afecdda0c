use std::sync::Arc;

use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::Subject;

pub static RULE: Rule = Rule {
    name: "duplicate-pipeline",
    code: "TILEWARN604",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Identical pipelines run in the same frame.",
    what: "Frame after frame, two graphics or compute pipelines run whose code, specialization, layout, state and \
        render pass are all the same. Pipelines are not compared if they come from libraries, or have immutable \
        samplers, or structs or dynamic state of most extensions.",
    why: "Each was compiled on its own, and each copy of the code takes room in the instruction cache.",
    fix: "Look pipelines up by their description, and share them.",
    example: Example::c(
        "
        material->pipeline = createPipeline(&material->state);",
        "
        material->pipeline = findPipeline(&pipelines, &material->state);
        if (material->pipeline == VK_NULL_HANDLE)
            material->pipeline = createAndAddPipeline(&pipelines, &material->state);",
    ),
    sources: &[arm::INSTRUCTION_CACHES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Duplicate(check)],
};

fn check(pipeline: &Arc<Subject>, first: &Arc<Subject>, findings: &mut Findings) {
    findings.report(Case::of(pipeline), |targets| {
        let finding = drawing::advice(targets, "$pipeline is a copy of $original, and both run in the same frame.");
        Ok(finding
            .about("pipeline", pipeline)
            .about("original", first)
            .one_of_many(true)
            .fix("create it once, and share it"))
    });
}
