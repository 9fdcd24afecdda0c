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
    example: None,
    sources: &[arm::MULTIPASS_RENDERING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    if !run.is_multipass() {
        return;
    }
    findings.judge(&run.subject, (), |targets| {
        let targets = feedback::merging_malis(run, targets);
        let targets = targets.filter(|gpu| gpu.mali().is_some_and(|mali| color_bits(&run.pass, mali) > mali.tile_bits));
        let tightest = targets.iter().filter_map(|gpu| gpu.mali()).min_by_key(|mali| mali.tile_bits)?;
        let (bits, budget) = (color_bits(&run.pass, tightest), tightest.tile_bits);
        let fields = run.pass.on_tile().filter(|(_, it)| it.is_color()).map(|(_, it)| it.field);
        let message = format!(
            "$0 shrinks the tiles of {targets}: {} take {bits} bits a pixel, samples included, and a full tile holds {budget}.",
            text::list(fields)
        );
        let fix = format!("use fewer or narrower colour attachments, or fewer samples, to reach {budget} bits a pixel");
        Some(Finding::new(Level::Advice, targets, message).also_about(run.subjects()).at_creation().fix(fix))
    });
}

fn color_bits(pass: &Pass, mali: &Mali) -> u32 {
    let colors = pass.on_tile().map(|(_, attachment)| attachment).filter(|attachment| attachment.is_color());
    colors.map(|color| 8 * format::bytes(color.format).unwrap_or(0) * mali.samples_on_tile(color.samples)).sum()
}
