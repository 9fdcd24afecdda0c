//! Indices, vertex layouts and the stages before rasterization.

mod degenerate_triangles;
mod geometry_memory;
mod geometry_shader;
mod index_type_too_wide;
mod instanced_buffers;
mod mesh_shader_cost;
mod micro_triangles;
mod needless_indexing;
mod position_not_split;
mod primitive_restart;
mod sparse_indices;
mod tessellation;
mod triangle_fan;
mod unused_vertex_attribute;
mod user_clip_planes;
mod vertex_cache_thrash;
mod wide_vertex_attribute;

use super::Threshold;
use crate::model::VertexAttribute;

pub const FAMILY: super::Family = super::Family {
    name: "geometry",
    rules: &[
        &index_type_too_wide::RULE,
        &sparse_indices::RULE,
        &geometry_memory::RULE,
        &vertex_cache_thrash::RULE,
        &needless_indexing::RULE,
        &primitive_restart::RULE,
        &position_not_split::RULE,
        &wide_vertex_attribute::RULE,
        &unused_vertex_attribute::RULE,
        &instanced_buffers::RULE,
        &tessellation::RULE,
        &geometry_shader::RULE,
        &user_clip_planes::RULE,
        &triangle_fan::RULE,
        &micro_triangles::RULE,
        &mesh_shader_cost::RULE,
        &degenerate_triangles::RULE,
    ],
};

static VERTICES: Threshold = Threshold {
    name: "geometry-vertices",
    meaning: "The fewest vertices or indices that must be affected for a finding. One setting serves the whole family.",
    default: 1000,
    range: 1..=1_000_000_000,
};

/// Names attributes, as in "the attribute at location 1" or "the attributes at locations 1 and 2".
fn locations<'a>(attributes: impl Iterator<Item = &'a VertexAttribute>) -> String {
    let locations: Vec<_> = attributes.map(|attribute| attribute.location).collect();
    let plural = if locations.len() == 1 { "" } else { "s" };
    format!("the attribute{plural} at location{plural} {}", crate::text::list(locations))
}
