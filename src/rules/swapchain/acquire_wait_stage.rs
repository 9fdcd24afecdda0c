use vk::PipelineStageFlags2 as Stages;

use crate::model::stages;
use crate::rules::prelude::*;
use crate::track::AcquireWait;

pub static RULE: Rule = Rule {
    name: "acquire-wait-stage",
    code: "TILEWARN305",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "The wait for an acquired image blocks an earlier stage than the image's first use needs.",
    what: "The stage mask of the wait for an acquire semaphore blocks vertex work though the image is first used as a \
        colour attachment; or it blocks vertex, compute or transfer work that comes before the first use and is of \
        another kind. Fragment stages count as one, since a tiler runs them together.",
    why: "That work could overlap the previous frame's work. Instead it waits until the display releases the image, \
        and the GPU idles.",
    fix: "Wait at the stage of the first use, which is usually `COLOR_ATTACHMENT_OUTPUT`. Give the image's first \
        layout transition that same source stage, so that it stays ordered after the wait.",
    example: Example::c(
        "
        VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT;
        submit.pWaitSemaphores   = &imageAcquired;
        submit.pWaitDstStageMask = &stage;",
        "
        VkPipelineStageFlags stage = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
        submit.pWaitSemaphores   = &imageAcquired;
        submit.pWaitDstStageMask = &stage;",
    ),
    sources: &[arm::SWAPCHAIN_SEMAPHORES],
    thresholds: &[],
    checks: &[Check::AcquireWait(check)],
};

fn check(acquire: &AcquireWait, findings: &mut Findings) {
    let (first_use, stage, own_work) = match acquire.first_use {
        Stages::COLOR_ATTACHMENT_OUTPUT => ("as a colour attachment", "COLOR_ATTACHMENT_OUTPUT", stages::GEOMETRY),
        stages::FRAMEBUFFER => ("as an input attachment", "FRAGMENT_SHADER", stages::GEOMETRY),
        stages::TRANSFER => ("by a transfer", "TRANSFER", Stages::NONE),
        Stages::COMPUTE_SHADER => ("by a dispatch", "COMPUTE_SHADER", Stages::NONE),
        _ => return findings.pass_over("the image is not first used as an attachment, by a transfer or by a dispatch"),
    };
    let blocked = stages::blocked_by(acquire.wait.stages) & (acquire.work_before | own_work) & !acquire.first_use;
    let kinds = [(stages::GEOMETRY, "vertex"), (Stages::COMPUTE_SHADER, "compute"), (stages::TRANSFER, "transfer")];
    if !kinds.iter().any(|(group, _)| blocked.intersects(*group)) {
        return findings.pass_over("the wait blocks no vertex, compute or transfer work that could start earlier");
    }
    findings.report(Case::of(&acquire.swapchain).variant(stage), |targets| {
        let kinds = kinds.into_iter().filter(|(group, _)| blocked.intersects(*group)).map(|(_, kind)| kind);
        let field = acquire.wait.stage_field(acquire.index);
        let message = format!(
            "The wait for an image of $swapchain has {:?} in {field}, though the image is first used {first_use}. On \
             {targets} that blocks {} work until the display releases the image.",
            acquire.wait.stages,
            text::list(kinds)
        );
        let fix = format!(
            "use VK_PIPELINE_STAGE_{stage}_BIT in {field}, and as the source stage of the image's first layout \
             transition"
        );
        Ok(Finding::new(Level::Warning, targets, message)
            .about("swapchain", &acquire.swapchain)
            .identified_by(stage)
            .fix(fix))
    });
}
