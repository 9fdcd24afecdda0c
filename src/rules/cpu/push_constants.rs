use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::FrameDraws;

pub static RULE: Rule = Rule {
    name: "push-constants",
    code: "TILEWARN617",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "Push constants are updated for most draws.",
    what: "In frame after frame, more than half of many draws come straight after an update of push constants.",
    why: "Qualcomm finds uniform buffers faster on Adreno. Arm has no such preference.",
    fix: "On Adreno, measure with the data in a uniform buffer, indexed by the instance or reached by a dynamic \
        offset.",
    example: Example::c(
        "
        vkCmdPushConstants(cmd, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof model, &model);
        vkCmdDrawIndexed(cmd, indexCount, 1, 0, 0, 0);",
        "
        // The matrices of all objects are in one dynamic uniform buffer.
        vkCmdBindDescriptorSets(cmd, bindPoint, layout, 1, 1, &set, 1, &modelOffset);
        vkCmdDrawIndexed(cmd, indexCount, 1, 0, 0, 0);",
    ),
    sources: &[qualcomm::RENDER_PASS],
    thresholds: &[&DRAWS, &RECURRENCE],
    checks: &[Check::Frame(check)],
};

static DRAWS: Threshold = Threshold {
    name: "push-constants-draws",
    meaning: "The fewest such draws in a frame that are reported.",
    default: 100,
    range: 1..=1_000_000,
};

fn check(frame: &FrameDraws, findings: &mut Findings) {
    let (pushed, all) = (frame.binds.draws_after_push.min(frame.draws), frame.draws);
    if 2 * pushed <= all {
        return findings.pass_over("no more than half of its draws follow an update of push constants");
    }
    if pushed < findings.threshold(&DRAWS) {
        return findings.pass_over("fewer draws than the threshold follow an update of push constants");
    }
    drawing::report_frame(findings, "", |targets| {
        let message = format!(
            "Push constants are updated for {pushed} of a frame's {all} draws, which is slower than a \
             uniform buffer on {targets}."
        );
        Ok(drawing::advice(targets, message)
            .fix("measure with the data in a uniform buffer; on Mali, push constants are fine"))
    });
}
