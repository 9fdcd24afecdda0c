//! Checks that each threshold of each rule changes the outcome of one of that rule's scenes.

use tilelint_core::report::Level;
use tilelint_core::report::format::Report;
use tilelint_core::rules::{self, FRAME_LOOP, RECURRENCE};
use tilelint_e2e::Layer;
use tilelint_e2e::pair::Side;

use self::Change::{HitBecomesAdvice, HitIsQuiet, TwinIsReported};
use self::Value::{Max, Min};
use crate::findings_of;
use crate::hit::Hit;

pub struct Row {
    /// The scene, as `RULE/REASON`.
    pub scene: &'static str,
    pub threshold: &'static str,
    value: Value,
    change: Change,
}

/// The end of its range that the threshold is set to.
enum Value {
    Min,
    Max,
}

enum Change {
    HitIsQuiet,
    HitBecomesAdvice,
    TwinIsReported,
}

const fn row(scene: &'static str, threshold: &'static str, value: Value, change: Change) -> Row {
    Row { scene, threshold, value, change }
}

pub const TABLE: &[Row] = &[
    row("command-buffer-flags/reset", "command-buffer-flags-resets", Max, HitIsQuiet),
    row("command-pool-never-reset/freed", "command-pool-never-reset-frames", Max, HitIsQuiet),
    row("descriptor-allocation-in-frame-loop/sets", "descriptor-allocation-in-frame-loop-sets", Max, HitIsQuiet),
    row("draw-count/over", "draw-count-draws", Max, HitIsQuiet),
    row("library-without-lto/libraries", "library-without-lto-frames", Max, HitIsQuiet),
    row("many-secondaries/executed", "many-secondaries-count", Max, HitIsQuiet),
    row("no-pipeline-cache/absent", "no-pipeline-cache-pipelines", Max, HitIsQuiet),
    row("pipeline-in-frame-loop/thread", "pipeline-in-frame-loop-milliseconds", Max, HitBecomesAdvice),
    row("pipeline-ping-pong/unsorted", "pipeline-ping-pong-returns", Max, HitIsQuiet),
    row("pipeline-ping-pong/dispatches", "pipeline-ping-pong-returns", Max, HitIsQuiet),
    row("push-constants/most-draws", "push-constants-draws", Max, HitIsQuiet),
    row("redundant-descriptor-update/same-buffer", "redundant-descriptor-update-updates", Max, HitIsQuiet),
    row("redundant-state/pipelines", "redundant-state-binds", Max, HitIsQuiet),
    row("redundant-state/pipelines", "redundant-state-percent", Max, HitIsQuiet),
    row("small-allocations/alive", "small-allocations-count", Max, HitIsQuiet),
    row("small-draws/run", "small-draws-draws", Max, HitIsQuiet),
    row("sparse-descriptor-layout/holes", "sparse-descriptor-layout-bindings", Max, HitIsQuiet),
    row("depth-prepass/two-passes", "depth-prepass-vertices", Max, HitIsQuiet),
    row("no-backface-culling/static", "no-backface-culling-triangles", Max, HitIsQuiet),
    row("geometry-memory/span", "geometry-memory-megabytes", Max, HitIsQuiet),
    row("micro-triangles/instances", "micro-triangles-triangles", Max, HitIsQuiet),
    row("degenerate-triangles/joined", "geometry-vertices", Max, HitIsQuiet),
    row("index-type-too-wide/fits", "geometry-vertices", Max, HitIsQuiet),
    row("instanced-buffers/vertices", "geometry-vertices", Max, HitIsQuiet),
    row("needless-indexing/no-reuse", "geometry-vertices", Max, HitIsQuiet),
    row("position-not-split/static", "geometry-vertices", Max, HitIsQuiet),
    row("sparse-indices/staged", "geometry-vertices", Max, HitIsQuiet),
    row("sparse-indices/one-in-ten", "sparse-indices-percent", Min, HitIsQuiet),
    row("triangle-fan/static", "triangle-fan-triangles", Max, HitIsQuiet),
    row("unused-vertex-attribute/specialized", "geometry-vertices", Max, HitIsQuiet),
    row("vertex-cache-thrash/order", "geometry-vertices", Max, HitIsQuiet),
    row("vertex-cache-thrash/order", "vertex-cache-thrash-percent", Max, HitIsQuiet),
    row("wide-vertex-attribute/not-for-position", "geometry-vertices", Max, HitIsQuiet),
    row("afrc-available/swapchain", "afrc-available-pixels", Max, HitIsQuiet),
    row("format-not-compressible/single-channel", "images-texels", Max, HitIsQuiet),
    row("high-anisotropy/trilinear", "high-anisotropy-textures", Max, HitIsQuiet),
    row("missing-mipmaps/one-level", "images-texels", Max, HitIsQuiet),
    row("uncompressed-texture/large", "images-texels", Max, HitIsQuiet),
    row("unused-image-usage/input", "images-texels", Max, HitIsQuiet),
    row("large-ray-payload/array", "large-ray-payload-bytes", Max, HitIsQuiet),
    row("large-ray-payload/attributes", "large-ray-payload-attribute-bytes", Max, HitIsQuiet),
    row("ray-query-proceeds/inlined", "ray-query-proceeds-sites", Max, HitIsQuiet),
    row("unbatched-builds/one-frame", "unbatched-builds-commands", Max, HitIsQuiet),
    row("conversion-churn/literal", "conversion-churn-scalars", Max, HitIsQuiet),
    row("costly-select/step", "costly-select-operations", Max, HitIsQuiet),
    row("full-precision/highp", "full-precision-operations", Max, HitIsQuiet),
    row("resource-count/uniform-buffers", "resource-count-uniform-buffers", Max, HitIsQuiet),
    row("resource-count/textures", "resource-count-textures", Max, HitIsQuiet),
    row("resource-count/vertex-buffers", "resource-count-vertex-buffers", Max, HitIsQuiet),
    row("scalar-float16/chain", "scalar-float16-operations", Max, HitIsQuiet),
    row("serial-section/sum", "serial-section-operations", Max, HitIsQuiet),
    row("shader-length/inlined", "shader-length-operations", Max, HitIsQuiet),
    row("storage-buffer-as-uniform/small", "storage-buffer-as-uniform-bytes", Min, HitIsQuiet),
    row("uniform-branch/quality", "uniform-branch-operations", Max, HitIsQuiet),
    row("uniform-math/matrices", "uniform-math-operations", Max, HitIsQuiet),
    row("uniform-registers/loop", "uniform-registers-bytes", Max, HitIsQuiet),
    row("uniform-size/dynamic", "uniform-size-bytes", Max, HitIsQuiet),
    row("unused-varyings/specialized", "unused-varyings-bytes", Max, HitIsQuiet),
    row("wide-varyings/components", "wide-varyings-bytes", Max, HitIsQuiet),
    row("workgroup-size/large", "workgroup-size-invocations", Max, HitIsQuiet),
    row("pre-rotation/identity", "pre-rotation-frames", Max, HitIsQuiet),
    row("suboptimal-ignored/keeps-coming", "suboptimal-ignored-frames", Max, HitIsQuiet),
    row("swapchain-churn/every-frame", "swapchain-churn-frames", Max, HitIsQuiet),
    row("barrier-batching/same-masks", "barrier-batching-commands", Max, HitIsQuiet),
    row("graphics-compute-interleave/alternating", "graphics-compute-interleave-switches", Max, HitIsQuiet),
    row("occlusion-queries-binned/mixed", "occlusion-queries-binned-queries", Max, HitIsQuiet),
    row("single-submit/heavy-passes", "single-submit-passes", Max, HitIsQuiet),
    row("single-submit/heavy-passes", "single-submit-draws", Max, HitIsQuiet),
    row("timestamps/many", "timestamps-count", Max, HitIsQuiet),
    row("render-area-too-large/scissor", "render-area-too-large-percent", Max, HitIsQuiet),
    row("oversized-target/sampled", "oversized-target-scale", Max, HitIsQuiet),
    row("store-never-read/ten-frames", "recurring-frames", Min, TwinIsReported),
    row("descriptor-allocation-in-frame-loop/sets", "frame-loop-frames", Max, HitIsQuiet),
];

pub fn table_is_complete() {
    let mut missing = Vec::new();
    for rule in rules::all() {
        for threshold in rule.thresholds {
            // The same code applies these two to every rule that lists them, so one row covers all those rules.
            let is_shared = [RECURRENCE.name, FRAME_LOOP.name].contains(&threshold.name);
            let is_for_rule = |row: &Row| is_shared || row.scene.split('/').next() == Some(rule.name);
            if !TABLE.iter().any(|row| row.threshold == threshold.name && is_for_rule(row)) {
                missing.push((rule.name, threshold.name));
            }
        }
    }
    assert!(missing.is_empty(), "these rules and thresholds have no row: {missing:?}");
}

pub fn changes_the_outcome(row: &Row, hits: &[Hit]) {
    let is_scene = |hit: &&Hit| row.scene.split_once('/') == Some((hit.pair.rule, hit.pair.reason));
    let hit = hits.iter().find(is_scene).expect("there is no such scene");
    let pair = hit.pair;
    let rule = rules::all().find(|rule| rule.name == pair.rule).unwrap();
    let threshold = rule.thresholds.iter().find(|threshold| threshold.name == row.threshold);
    let range = &threshold.expect("the rule has no such threshold").range;
    let value = match row.value {
        Min => range.start(),
        Max => range.end(),
    };

    let levels = |report: &Report| Vec::from_iter(findings_of(report, pair.rule).iter().map(|finding| finding.level));
    let run = |side| pair.run(hit.api, side, &[Layer::Tilelint]).env("TILELINT_SOURCE", "off").forked();
    let (side, before, expected) = match row.change {
        HitIsQuiet => (Side::Hit, levels(hit.report()), vec![]),
        HitBecomesAdvice => (Side::Hit, levels(hit.report()), vec![Level::Advice]),
        TwinIsReported => (Side::Twin, levels(&run(Side::Twin).succeed().report()), vec![pair.level]),
    };
    let variable = format!("TILELINT_{}", row.threshold.to_uppercase().replace('-', "_"));
    let after = levels(&run(side).env(&variable, value.to_string()).succeed().report());
    assert_ne!(before, expected, "the scene has this outcome without {variable}");
    assert_eq!(after, expected, "with {variable}={value}");
}
