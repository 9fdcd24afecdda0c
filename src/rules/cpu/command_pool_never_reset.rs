use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "command-pool-never-reset",
    code: "TILEWARN610",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Command buffers are freed into a pool that is never reset.",
    what: "In the frame loop, command buffers are freed from a pool without `RESET_COMMAND_BUFFER`, as they have \
        been for many frames since it was last reset.",
    why: "Mali's driver takes back the memory of such buffers only when the pool is reset, so the pool keeps \
        growing.",
    fix: "Call `vkResetCommandPool` now and then, and reuse the buffers.",
    example: Example::c(
        "
        vkFreeCommandBuffers(device, frame->pool, 1, &frame->cmd);
        vkAllocateCommandBuffers(device, &allocation, &frame->cmd);
        vkBeginCommandBuffer(frame->cmd, &begin);",
        "
        vkResetCommandPool(device, frame->pool, 0);
        vkBeginCommandBuffer(frame->cmd, &begin);",
    ),
    sources: &[arm::COMMAND_POOLS],
    thresholds: &[&FRAMES, &FRAME_LOOP],
    checks: &[Check::Call(check)],
};

static FRAMES: Threshold = Threshold {
    name: "command-pool-never-reset-frames",
    meaning: "Frames with a free since the pool was reset.",
    default: 16,
    range: 1..=1_000_000,
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let Call::FreeCommands(frames) = call else { return };
    if frames < findings.threshold(&FRAMES) {
        return findings.pass_over("the pool was reset or created recently");
    }
    findings.report(Case::of(&Application).in_frame_loop(), |targets| {
        let message = format!(
            "Command buffers are freed in the frame loop and their pool is never reset, so on {targets} it keeps \
             growing."
        );
        Ok(Finding::new(Level::Advice, targets, message)
            .fix("call vkResetCommandPool, and record the same buffers again"))
    });
}
