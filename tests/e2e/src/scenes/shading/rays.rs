//! Ray queries and payloads.

use tilelint_kit::RAY_TRACING;
use tilelint_kit::shaders::*;

use super::{Paired, compute, of, pair, resources, vertex};
use crate::pair::Pair;

const ADRENO: &[&str] = &["adreno-750"];
const MALI: &[&str] = &["mali-g925"];
const BOTH: &[&str] = &["adreno-750", "mali-g925"];

pub fn pairs() -> Vec<Pair> {
    let pairs = [
        vertex("ray-query-stage", "vertex", RAY_QUERY_STAGE_VERT).advises(MALI).saying("\"query\""),
        traced("ray-query-stage", "hit", [LARGE_RAY_PAYLOAD_RGEN[1]; 2], RAY_QUERY_STAGE_RCHIT)
            .warns(MALI)
            .saying("closest-hit"),
        compute("ray-query-objects", "two", RAY_QUERY_OBJECTS_COMP).advises(ADRENO).saying("\"second\""),
        compute("ray-query-proceeds", "inlined", RAY_QUERY_PROCEEDS_COMP).advises(BOTH).saying("3 places"),
        compute("ray-query-proceeds", "conditional", RAY_QUERY_PROCEEDS_CONDITIONAL_COMP).advises(MALI),
        compute("ray-query-loop", "one-step", RAY_QUERY_LOOP_COMP).advises(BOTH).saying("rays.glsl:19"),
        compute("dynamic-ray-flags", "uniform", DYNAMIC_RAY_FLAGS_COMP).advises(MALI).saying("its ray flags"),
        compute("missing-ray-flags", "shadow", MISSING_RAY_FLAGS_COMP).advises(MALI),
        traced("large-ray-payload", "array", LARGE_RAY_PAYLOAD_RGEN, SILENT_RCHIT).advises(BOTH).saying("80 bytes"),
    ];
    pairs.map(|pair| RAY_TRACING.into_iter().fold(pair, Pair::extension)).into()
}

fn traced(rule: &'static str, reason: &'static str, generation: Paired, hit: Paired) -> Pair {
    pair(rule, reason, move |gpu, side| {
        let job = gpu.ray_job([of(side, generation), SILENT_RMISS[0], of(side, hit)], &resources(gpu));
        gpu.once(|commands| commands.trace(&job));
    })
}
