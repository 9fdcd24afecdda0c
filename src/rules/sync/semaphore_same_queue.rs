use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "semaphore-same-queue",
    code: "TILEWARN506",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A semaphore orders work within one queue.",
    what: "In the frame loop, a batch waits for a semaphore that an earlier batch on the same queue signals. It \
        keeps quiet where the device has only one queue for shaders, since the application may use two on a phone.",
    why: "A semaphore waits for all stages of the earlier work, where a barrier can name just the one that \
        matters.",
    fix: "Use a barrier or a subpass dependency.",
    example: Example::c(
        "
        shadowSubmit.pSignalSemaphores = &shadowsDone;
        sceneSubmit.pWaitSemaphores    = &shadowsDone; // Both go to the same queue.",
        "
        // Record a barrier in the scene's command buffer, and use no semaphore.
        barrier.srcStageMask = VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;
        barrier.dstStageMask = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;",
    ),
    sources: &[arm::PIPELINE_SYNCHRONIZATION],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Call(check)],
};

fn check(call: Call, device: &Device, findings: &mut Findings) {
    if matches!(call, Call::WaitOnOwnQueue) {
        if device.info.shader_queues <= 1 {
            return findings.pass_over("the device has only one queue for shaders");
        }
        findings.report(Case::of(&Application).in_frame_loop(), |targets| {
            let message =
                "In the frame loop, a batch waits for a semaphore that an earlier batch on its own queue signals.";
            Ok(Finding::new(Level::Advice, targets, message)
                .fix("replace the semaphore with a barrier that names the stages involved"))
        });
    }
}
