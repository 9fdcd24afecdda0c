use vk::CommandBufferUsageFlags as Usage;

use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "command-buffer-flags",
    code: "TILEWARN609",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Command buffers are begun or reset in a way that costs CPU time.",
    what: "In the frame loop, command buffers are submitted once and recorded again, yet lack `ONE_TIME_SUBMIT` or \
        have `SIMULTANEOUS_USE`; or several a frame are reset one by one rather than with their pool.",
    why: "The driver does extra work to make a buffer reusable, and a pool whose buffers are reset singly cannot \
        use one simple allocator.",
    fix: "Begin with `VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT`. Give each frame in flight a pool, and call \
        `vkResetCommandPool`.",
    example: Example::c(
        "
        vkResetCommandBuffer(cmd, 0);
        begin.flags = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
        vkBeginCommandBuffer(cmd, &begin);",
        "
        vkResetCommandPool(device, frame->pool, 0); // Once for all of the frame's buffers.
        begin.flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT;
        vkBeginCommandBuffer(cmd, &begin);",
    ),
    sources: &[arm::COMMAND_BUFFERS],
    thresholds: &[&RESETS, &FRAME_LOOP],
    checks: &[Check::Call(check)],
};

static RESETS: Threshold = Threshold {
    name: "command-buffer-flags-resets",
    meaning: "Command buffers that are reset one by one in a frame.",
    default: 4,
    range: 1..=1_000_000,
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let once = "pass VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT in VkCommandBufferBeginInfo::flags instead";
    let (variant, fault, fix) = match call {
        Call::RecordAgain(usage) if usage.contains(Usage::SIMULTANEOUS_USE) => {
            ("simultaneous", "have SIMULTANEOUS_USE, yet run only once before they are recorded again", once)
        }
        Call::RecordAgain(usage) if !usage.contains(Usage::ONE_TIME_SUBMIT) => {
            ("reusable", "are begun as reusable, yet run only once before they are recorded again", once)
        }
        Call::ResetAlone(resets) if resets.now >= findings.threshold(&RESETS) => (
            "reset",
            "are reset one by one",
            "give each frame in flight a pool of its own, and call vkResetCommandPool",
        ),
        _ => return,
    };
    findings.report(Case::of(&Application).variant(variant).in_frame_loop(), |targets| {
        Ok(Finding::new(Level::Advice, targets, format!("In the frame loop, command buffers {fault}."))
            .identified_by(variant)
            .fix(fix))
    });
}
