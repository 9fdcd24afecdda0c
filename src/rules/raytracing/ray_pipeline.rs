use std::sync::Arc;

use crate::model::Program;
use crate::rules::prelude::*;
use crate::track::Subject;

pub static RULE: Rule = Rule {
    name: "ray-pipeline",
    code: "TILEWARN1001",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Rays are traced with a ray tracing pipeline.",
    what: "A ray tracing pipeline runs. One whose creation was deferred is not seen.",
    why: "Both vendors find ray queries faster, and Adreno has these pipelines only from the 8xx series on.",
    fix: "Where they can express the effect, use ray queries in a fragment or compute shader.",
    example: Example::glsl(
        "
        // In a ray generation shader:
        traceRayEXT(scene, flags, 0xff, 0, 0, 0, origin, tMin, toLight, tMax, 0);",
        "
        // In a fragment or compute shader, with flags that skip AABBs and make all geometry opaque:
        rayQueryEXT query;
        rayQueryInitializeEXT(query, scene, flags, 0xff, origin, tMin, toLight, tMax);
        rayQueryProceedEXT(query);
        bool isLit = rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT;",
    ),
    sources: &[qualcomm::PREFER_RAY_QUERIES_TO_RAY_PIPELINES, arm::RAY_QUERY],
    thresholds: &[],
    checks: &[Check::RayPipeline(check)],
};

fn check(pipeline: &Arc<Subject>, _: &Program, findings: &mut Findings) {
    findings.report(Case::of(pipeline), |targets| {
        let message = "$pipeline is a ray tracing pipeline, which is often slower than ray queries.";
        Ok(super::advice_about("pipeline", pipeline, targets, message)
            .fix("use ray queries in a fragment or compute shader"))
    });
}
