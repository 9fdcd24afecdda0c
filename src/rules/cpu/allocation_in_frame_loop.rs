use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "allocation-in-frame-loop",
    code: "TILEWARN605",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "Device memory is allocated and freed in the frame loop.",
    what: "In the frame loop, `vkAllocateMemory` is called soon after `vkFreeMemory`. Allocations with no frees do not \
        count, and imported or exportable memory is exempt.",
    why: "Each call goes to the kernel, which has to find, clear and map the pages.",
    fix: "Allocate large blocks once and suballocate from them, as the Vulkan Memory Allocator does.",
    example: Example::c(
        "
        // In every frame:
        vkFreeMemory(device, frame->memory, NULL);
        vkAllocateMemory(device, &allocation, NULL, &frame->memory);
        vkBindBufferMemory(device, buffer, frame->memory, 0);",
        "
        // Once:
        vkAllocateMemory(device, &largeAllocation, NULL, &block);
        // In every frame:
        vkBindBufferMemory(device, buffer, block, suballocate(size, alignment));",
    ),
    sources: &[arm::ALLOCATING_MEMORY],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Call(check)],
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let Call::Reallocate(calls) = call else {
        return findings
            .pass_over("only a vkAllocateMemory soon after a vkFreeMemory counts, and not for shared memory");
    };
    findings.report(Case::of(&Application).in_frame_loop(), |targets| {
        let message = format!(
            "Device memory is allocated and freed in the frame loop, with {} of vkAllocateMemory a frame.",
            text::counted(calls.a_frame(), "call")
        );
        Ok(Finding::new(Level::Warning, targets, message).fix("keep the memory, and suballocate from it"))
    });
}
