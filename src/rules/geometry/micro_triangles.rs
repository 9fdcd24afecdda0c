use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassDraws};

pub static RULE: Rule = Rule {
    name: "micro-triangles",
    code: "TILEWARN815",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A pass draws too many triangles for its number of pixels.",
    what: "Even if half of a pass's triangles are culled, the rest have fewer than 4 pixels each on Adreno, or 10 on \
        Mali. Only direct draws are counted.",
    why: "A vertex costs far more than a fragment on a tiler, and a triangle is shaded in whole 2×2 quads however \
        small it is.",
    fix: "Use simpler meshes for distant objects, and cull what is out of view before drawing.",
    example: Example::c(
        "
        const Lod *lod = &mesh->lods[0];
        vkCmdDrawIndexed(cmd, lod->indexCount, 1, lod->firstIndex, lod->vertexOffset, 0);",
        "
        const Lod *lod = &mesh->lods[lodForScreenSize(mesh, camera)];
        vkCmdDrawIndexed(cmd, lod->indexCount, 1, lod->firstIndex, lod->vertexOffset, 0);",
    ),
    sources: &[qualcomm::TRIANGLE_SCREEN_SIZE, arm::TRIANGLE_DENSITY],
    thresholds: &[&TRIANGLES, &RECURRENCE],
    checks: &[Check::Draws(check)],
};

static TRIANGLES: Threshold = Threshold {
    name: "micro-triangles-triangles",
    meaning: "The fewest triangles in a pass that are reported.",
    default: 10_000,
    range: 1..=1_000_000_000,
};

fn check(draws: &PassDraws, findings: &mut Findings) {
    let run = draws.run;
    let triangles = draws.configs.iter().map(DrawConfig::triangles).fold(0, u64::saturating_add);
    // With multiview, each view gets them all.
    let pixels = run.pixels() / if run.pass.is_multiview() { run.layer_count().max(1).into() } else { 1 };
    if triangles < findings.threshold(&TRIANGLES) {
        return findings.pass_over("its direct draws have fewer triangles than the threshold");
    }
    let least_pixels = |gpu: &crate::gpu::Gpu| if gpu.adreno().is_some() { 4 } else { 10 };
    let affected = findings.targets.filter(|gpu| (triangles / 2).saturating_mul(least_pixels(gpu)) > pixels);
    if affected.is_empty() {
        return findings.pass_over("it has enough pixels for its triangles");
    }
    drawing::report_pass(findings, run, |_| {
        let message = format!("$pass draws {triangles} triangles onto {pixels} pixels, too many for {affected}.");
        Ok(drawing::advice(affected, message)
            .fix("use simpler meshes for distant objects, and cull what is out of view"))
    });
}
