use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "map-in-frame-loop",
    code: "TILEWARN607",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "The same memory is mapped and unmapped in the frame loop.",
    what: "In the frame loop, `vkMapMemory` is called for memory that has been mapped before.",
    why: "Mapping has a cost on the CPU, and the GPU can use memory while it is mapped.",
    fix: "Map it once and keep the pointer.",
    example: Example::c(
        "
        // In every frame:
        vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &mapped);
        memcpy(mapped, &uniforms, sizeof uniforms);
        vkUnmapMemory(device, memory);",
        "
        // Once:
        vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &mapped);
        // In every frame:
        memcpy(mapped, &uniforms, sizeof uniforms);",
    ),
    sources: &[arm::CPU_MEMORY_MAPPING],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::Call(check)],
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let Call::MapAgain(calls) = call else {
        return findings.pass_over("only a vkMapMemory of memory that was mapped before counts");
    };
    findings.report(Case::of(&Application).in_frame_loop(), |targets| {
        let message = format!(
            "Memory is mapped again in the frame loop, with {} of vkMapMemory a frame.",
            text::counted(calls.a_frame(), "call")
        );
        Ok(Finding::new(Level::Advice, targets, message).fix("map it once, and keep the pointer"))
    });
}
