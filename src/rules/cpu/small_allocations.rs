use crate::rules::prelude::*;
use crate::track::{Call, Device, SMALL_BYTES};

pub static RULE: Rule = Rule {
    name: "small-allocations",
    code: "TILEWARN606",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Many small allocations are alive at once.",
    what: "Many allocations of under 256 KiB are alive. Dedicated, shared and lazily allocated ones do not count.",
    why: "Each took a call to the kernel and is rounded up to whole pages, and a device may allow only 4096.",
    fix: "Allocate large blocks and suballocate from them.",
    example: Example::c(
        "
        allocation.allocationSize = requirements.size;
        vkAllocateMemory(device, &allocation, NULL, &memory);
        vkBindBufferMemory(device, buffer, memory, 0);",
        "
        VkDeviceSize offset = suballocate(block, requirements.size, requirements.alignment);
        vkBindBufferMemory(device, buffer, block->memory, offset);",
    ),
    sources: &[arm::ALLOCATING_MEMORY],
    thresholds: &[&COUNT],
    checks: &[Check::Call(check)],
};

static COUNT: Threshold = Threshold {
    name: "small-allocations-count",
    meaning: "Small allocations that are alive.",
    default: 200,
    range: 1..=1_000_000,
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let Call::AllocateSmall(alive) = call else { return };
    let least = findings.threshold(&COUNT);
    if alive < least {
        return findings.pass_over(format_args!("fewer than {least} small allocations are alive"));
    }
    findings.report(Case::of(&Application), |targets| {
        let message = format!("At least {least} allocations of under {} KiB are alive at once.", SMALL_BYTES / 1024);
        Ok(Finding::new(Level::Advice, targets, message)
            .fix("allocate large blocks, and bind resources at offsets in them"))
    });
}
