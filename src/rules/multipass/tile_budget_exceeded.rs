use super::feedback;
use crate::gpu::Mali;
use crate::model::{Pass, format};
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "tile-budget-exceeded",
    code: "TILEWARN102",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "The colour attachments of a merged pass take more bits a pixel than a full tile holds.",
    what: "The colour attachments of all subpasses of a pass that Mali merges, or of dynamic rendering with local read, \
        sum to more bits a pixel, times their samples, than the target's budget. `tilelint targets` lists the budgets.",
    why: "The GPU makes room by shrinking its tiles, and smaller tiles are shaded less efficiently.",
    fix: "Pack the G-buffer into fewer or narrower formats, such as `B10G11R11_UFLOAT` for light and `A2B10G10R10_UNORM` \
        for normals.",
    example: Example::c(
        "
        light.format  = VK_FORMAT_R32G32B32A32_SFLOAT;
        normal.format = VK_FORMAT_R32G32B32A32_SFLOAT;",
        "
        light.format  = VK_FORMAT_B10G11R11_UFLOAT_PACK32;
        normal.format = VK_FORMAT_A2B10G10R10_UNORM_PACK32; // Write normal * 0.5 + 0.5.",
    ),
    sources: &[arm::MULTIPASS_RENDERING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    if !run.is_multipass() {
        return findings.pass_over("it has only one subpass, and no local read");
    }
    findings.report(Case::of(&run.subject), |targets| {
        let targets = feedback::merging_malis(run, targets);
        let targets = targets.filter(|gpu| gpu.mali().is_some_and(|mali| color_bits(&run.pass, mali) > mali.tile_bits));
        let Some(tightest) = targets.iter().filter_map(|gpu| gpu.mali()).min_by_key(|mali| mali.tile_bits) else {
            return no_finding("its colour attachments fit a full tile on every Mali that merges it");
        };
        let (bits, budget) = (color_bits(&run.pass, tightest), tightest.tile_bits);
        let fields = run.pass.on_tile().filter(|(_, it)| it.is_color()).map(|(_, it)| it.field);
        let message = format!(
            "$pass shrinks the tiles of {targets}: {} take {bits} bits a pixel, samples included, and a \
             full tile holds {budget}.",
            text::list(fields)
        );
        let fix = format!("use fewer or narrower colour attachments, or fewer samples, to reach {budget} bits a pixel");
        Ok(Finding::new(Level::Advice, targets, message).about_pass(run).at_creation().fix(fix))
    });
}

fn color_bits(pass: &Pass, mali: &Mali) -> u32 {
    let colors = pass.on_tile().map(|(_, attachment)| attachment).filter(|attachment| attachment.is_color());
    colors.map(|color| 8 * format::bytes(color.format).unwrap_or(0) * mali.samples_on_tile(color.samples)).sum()
}
