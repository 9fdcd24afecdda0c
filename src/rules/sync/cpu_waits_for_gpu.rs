use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "cpu-waits-for-gpu",
    code: "TILEWARN508",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "The frame loop waits for the work that it has just submitted.",
    what: "In the frame loop, the host blocks on a fence, a timeline value or a query of the last work that was \
        submitted, so nothing is left for the GPU to do next.",
    why: "The GPU runs dry, and on a tiler the next frame's vertex work cannot overlap this one's fragment work. \
        It does give the lowest latency.",
    fix: "Wait for the work of the frame before, and read results a frame or two late.",
    example: Example::c(
        "
        vkQueueSubmit(queue, 1, &submit, fence);
        vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX);",
        "
        vkQueueSubmit(queue, 1, &submit, fences[frame % 2]);
        vkWaitForFences(device, 1, &fences[(frame + 1) % 2], VK_TRUE, UINT64_MAX);",
    ),
    sources: &[arm::GPU_PIPELINING, arm::QUERIES],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Call(check)],
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    if let Call::WaitForLatest(command) = call {
        findings.report(Case::of(&Application).variant(command).in_frame_loop(), |targets| {
            let message = format!(
                "In the frame loop, {command} waits for the last work that was submitted, so the GPU runs dry."
            );
            let fix = "submit the next frame's work before you wait for this one's";
            Ok(Finding::new(Level::Advice, targets, message).identified_by(command).fix(fix))
        });
    }
}
