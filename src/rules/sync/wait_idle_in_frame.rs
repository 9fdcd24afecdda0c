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
    example: None,
    sources: &[arm::GPU_PIPELINING],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Call(check)],
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    if let Call::WaitIdle(command) = call {
        findings.in_frame_loop(&Application, command, |targets| {
            let message = format!("The frame loop calls {command}, so on {targets} the CPU and the GPU take turns.");
            Finding::new(Level::Warning, targets, message)
                .identified_by(command)
                .fix("keep two frames in flight, and wait only for the fence of the older one")
        });
    }
}
