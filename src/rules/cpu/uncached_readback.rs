use crate::rules::prelude::*;
use crate::track::{BufferWritten, Memory};

pub static RULE: Rule = Rule {
    name: "uncached-readback",
    code: "TILEWARN608",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "The GPU copies results into memory that the host reads uncached.",
    what: "Frame after frame, a copy goes into a buffer that can only be a copy's destination, and whose memory has \
        been mapped and is not `HOST_CACHED`.",
    why: "Uncached memory is made for writing. Reading it is many times slower.",
    fix: "Choose a memory type with `VK_MEMORY_PROPERTY_HOST_CACHED_BIT`.",
    example: None,
    sources: &[arm::CPU_MEMORY_MAPPING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::BufferWritten(check)],
};

fn check(written: &BufferWritten, findings: &mut Findings) {
    let buffer = written.destination;
    let is_uncached = |memory: &Memory| {
        memory.times_mapped > 0 && !memory.info.properties.contains(vk::MemoryPropertyFlags::HOST_CACHED)
    };
    if buffer.info.usage == vk::BufferUsageFlags::TRANSFER_DST
        && written.buffers.memory_of(buffer).is_some_and(is_uncached)
    {
        findings.judge(&buffer.subject, (), |targets| {
            let message = "$0 takes results from the GPU to the host, and its memory is not cached.";
            let fix = "bind it to a memory type with VK_MEMORY_PROPERTY_HOST_CACHED_BIT";
            Some(Finding::new(Level::Advice, targets, message).also_about([&buffer.subject]).at_creation().fix(fix))
        });
    }
}
