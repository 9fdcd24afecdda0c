use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "wait-idle-in-frame",
    code: "TILEWARN507",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "The frame loop waits for a queue or the device to go idle.",
    what: "`vkQueueWaitIdle` or `vkDeviceWaitIdle` waits for newly submitted work in the frame loop.",
    why: "The GPU runs dry while the CPU prepares more work, and one frame can no longer overlap the next.",
    fix: "Keep two frames in flight, and wait for the fence of the older one.",
    example: Example::c(
        "
        vkQueuePresentKHR(queue, &present);
        vkQueueWaitIdle(queue);",
        "
        vkQueuePresentKHR(queue, &present);
        vkWaitForFences(device, 1, &fences[(frame + 1) % 2], VK_TRUE, UINT64_MAX);",
    ),
    sources: &[arm::GPU_PIPELINING],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Call(check)],
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    if let Call::WaitIdle(command) = call {
        findings.report(Case::of(&Application).variant(command).in_frame_loop(), |targets| {
            let message = format!("The frame loop calls {command}, so on {targets} the CPU and the GPU take turns.");
            Ok(Finding::new(Level::Warning, targets, message)
                .identified_by(command)
                .fix("keep two frames in flight, and wait only for the fence of the older one"))
        });
    } else {
        findings.pass_over("none of them is vkQueueWaitIdle or vkDeviceWaitIdle on newly submitted work");
    }
}
