use super::wording;
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "shading-rate-tile-size",
    code: "TILEWARN226",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A shading-rate attachment's texel size is not 8×8.",
    what: "A pass has a shading-rate attachment with another texel size. It concerns Mali from the G715 on.",
    why: "Finer texels let more of the picture be shaded coarsely, most of all at low resolutions. They cost more to \
        generate, which matters if that happens in every frame.",
    fix: "Set `shadingRateAttachmentTexelSize` to 8×8.",
    example: Example::c(
        "
        shadingRate.shadingRateAttachmentTexelSize = (VkExtent2D){ 32, 32 };",
        "
        shadingRate.shadingRateAttachmentTexelSize = (VkExtent2D){ 8, 8 };",
    ),
    sources: &[arm::VARIABLE_RATE_SHADING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    let mut sizes =
        run.pass.subpasses.iter().filter_map(|subpass| subpass.shading_rate).map(|(_, size)| (size.width, size.height));
    let Some((width, height)) = sizes.find(|&size| size != (8, 8)) else { return };
    findings.report(Case::of(&run.identity), |targets| {
        let targets = targets.filter(|gpu| gpu.mali().is_some_and(|mali| mali.model >= 715));
        let message = format!(
            "$pass has shadingRateAttachmentTexelSize = {width}×{height}, and 8×8 is often faster on {targets}."
        );
        Ok(wording::of_pass(run, Level::Advice, targets, message).fix("set shadingRateAttachmentTexelSize to 8×8"))
    });
}
