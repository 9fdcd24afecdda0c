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
    why: "Uncached memory is meant for the host to write. Reading it is many times slower.",
    fix: "Choose a memory type with `VK_MEMORY_PROPERTY_HOST_CACHED_BIT`.",
    example: Example::c(
        "
        properties = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;",
        "
        properties = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
        // Unless the type is coherent too, call vkInvalidateMappedMemoryRanges before reading.",
    ),
    sources: &[arm::CPU_MEMORY_MAPPING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::BufferWritten(check)],
};

fn check(written: &BufferWritten, findings: &mut Findings) {
    let buffer = written.destination;
    let is_uncached = |memory: &Memory| {
        memory.times_mapped > 0 && !memory.info.properties.contains(vk::MemoryPropertyFlags::HOST_CACHED)
    };
    if buffer.info.usage != vk::BufferUsageFlags::TRANSFER_DST {
        return findings.pass_over("it has other usage than TRANSFER_DST, so it is not a readback buffer");
    }
    if !written.buffers.memory_of(buffer).is_some_and(is_uncached) {
        return findings.pass_over("its memory is cached, or has never been mapped");
    }
    findings.report(Case::of(&buffer.subject), |targets| {
        let message = "$buffer takes results from the GPU to the host, and its memory is not cached.";
        let fix = "bind it to a memory type with VK_MEMORY_PROPERTY_HOST_CACHED_BIT";
        Ok(Finding::new(Level::Advice, targets, message).about("buffer", &buffer.subject).at_creation().fix(fix))
    });
}
