//! Ray queries, ray tracing pipelines and acceleration structures.

mod aabb_geometry;
mod acceleration_structure_flags;
mod acceleration_structure_rebuild;
mod dynamic_ray_flags;
mod host_build;
mod large_ray_payload;
mod missing_ray_flags;
mod non_opaque_geometry;
mod ray_pipeline;
mod ray_pipeline_library;
mod ray_query_loop;
mod ray_query_objects;
mod ray_query_proceeds;
mod ray_query_stage;
mod ray_recursion_depth;
mod unbatched_builds;

use std::sync::Arc;

use super::prelude::*;
use super::shading;
use crate::shader::SourceRef;
use crate::track::{ShaderUse, Subject};

pub const FAMILY: super::Family = super::Family {
    name: "raytracing",
    rules: &[
        &ray_pipeline::RULE,
        &ray_pipeline_library::RULE,
        &ray_query_stage::RULE,
        &ray_query_objects::RULE,
        &ray_query_proceeds::RULE,
        &ray_query_loop::RULE,
        &dynamic_ray_flags::RULE,
        &missing_ray_flags::RULE,
        &large_ray_payload::RULE,
        &acceleration_structure_flags::RULE,
        &acceleration_structure_rebuild::RULE,
        &non_opaque_geometry::RULE,
        &aabb_geometry::RULE,
        &unbatched_builds::RULE,
        &host_build::RULE,
        &ray_recursion_depth::RULE,
    ],
};

/// The targets that trace rays in hardware.
fn with_rays(targets: Targets) -> Targets {
    targets.filter(|gpu| gpu.adreno().is_some_and(|it| it.model >= 740) || gpu.mali().is_some_and(|it| it.model >= 715))
}

/// Like [`shading::advise`], but only for the targets that trace rays in hardware.
fn advise(
    findings: &mut Findings,
    shader: &ShaderUse,
    source_ref: &SourceRef,
    message: impl FnOnce() -> String,
    fix: &str,
) {
    shading::report(findings, shader, ("", source_ref), |targets| {
        Ok(shading::advice(with_rays(targets), message()).fix(fix))
    });
}

/// Advice about an object, for the targets that trace rays in hardware. All objects that have the same problem are
/// folded into one finding.
fn advice_about(
    placeholder: &'static str,
    object: &Arc<Subject>,
    targets: Targets,
    message: impl Into<String>,
) -> Finding {
    shading::advice(with_rays(targets), message).about(placeholder, object).one_of_many(true)
}
