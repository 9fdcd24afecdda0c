use super::wording;
use crate::rules::prelude::*;
use crate::track::{Image, PassRun};

pub static RULE: Rule = Rule {
    name: "shader-blit",
    code: "TILEWARN229",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A pass does no more than a blit would.",
    what: "A pass's only draw stretches another render target over its only attachment, unchanged and unturned. Both \
        shaders are evaluated.",
    why: "Adreno blits with hardware of its own, which Qualcomm finds faster than a full-screen draw. Arm differs: \
        it advises against transfers, above all if a later pass draws on top.",
    fix: "On Adreno, use `vkCmdBlitImage`.",
    example: Example::c(
        "
        beginPass(output);
        vkCmdDraw(commands, 3, 1, 0, 0); // The shader returns texture(scene, uv).
        endPass();",
        "
        vkCmdBlitImage(commands, scene, srcLayout, output, dstLayout, 1, &region, VK_FILTER_LINEAR);",
    ),
    sources: &[qualcomm::UPSCALING, qualcomm::ACCELERATED_2D_OPERATIONS],
    thresholds: &[&RECURRENCE],
    checks: &[Check::DrawnBlit(check)],
};

fn check(run: &PassRun, source: &Image, findings: &mut Findings) {
    findings.report(Case::of(&run.identity), |targets| {
        let message = format!("$pass only stretches $source over $image, which a blit does faster on {targets}.");
        let finding = Finding::new(Level::Advice, targets, message).identified_by(wording::place(run));
        let fix = "use vkCmdBlitImage, with TRANSFER_SRC and TRANSFER_DST in their usage; on Mali, the draw is fine";
        Ok(finding
            .about("pass", &run.subject)
            .about("source", &source.subject)
            .about("image", &run.targets[0].subject)
            .fix(fix))
    });
}
