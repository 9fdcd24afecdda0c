//! Ray queries and ray tracing pipelines.

mod dynamic_ray_flags;
mod large_ray_payload;
mod missing_ray_flags;
mod ray_query_loop;
mod ray_query_objects;
mod ray_query_proceeds;
mod ray_query_stage;

use super::prelude::*;
use super::shading;
use crate::shader::Spot;
use crate::track::ShaderUse;

pub const FAMILY: super::Family = super::Family {
    name: "raytracing",
    rules: &[
        &ray_query_stage::RULE,
        &ray_query_objects::RULE,
        &ray_query_proceeds::RULE,
        &ray_query_loop::RULE,
        &dynamic_ray_flags::RULE,
        &missing_ray_flags::RULE,
        &large_ray_payload::RULE,
    ],
};

/// The targets that trace rays in hardware.
fn with_rays(targets: Targets) -> Targets {
    targets.filter(|gpu| gpu.adreno().is_some_and(|it| it.model >= 740) || gpu.mali().is_some_and(|it| it.model >= 715))
}

/// [`shading::advise`] for those targets.
fn advise(findings: &mut Findings, shader: &ShaderUse, spot: &Spot, predicate: impl FnOnce() -> String, fix: &str) {
    shading::report(findings, shader, ("", spot), |targets| shading::advice(with_rays(targets), predicate()).fix(fix));
}
