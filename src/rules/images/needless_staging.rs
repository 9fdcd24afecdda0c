use vk::BufferUsageFlags as Usage;

use crate::rules::prelude::*;
use crate::track::BufferWritten;

pub static RULE: Rule = Rule {
    name: "needless-staging",
    code: "TILEWARN414",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Buffer data goes through a staging copy in the frame loop.",
    what: "In the frame loop, a mapped buffer that can only be a copy's source is copied into one that draws or \
        dispatches read and that shaders cannot write.",
    why: "Mobile GPUs have unified memory, which they share with the CPU, so the copy only moves the data once more, \
        and needs barriers.",
    fix: "Where a memory type is both `DEVICE_LOCAL` and `HOST_VISIBLE`, write the data straight into it, with a \
        part for each frame in flight.",
    example: Example::c(
        "
        memcpy(mappedStaging, &uniforms, sizeof uniforms);
        vkCmdCopyBuffer(cmd, staging, uniformBuffer, 1, &region);",
        "
        // The uniform buffer's memory is DEVICE_LOCAL, HOST_VISIBLE and HOST_COHERENT.
        memcpy(mappedUniforms[frameInFlight], &uniforms, sizeof uniforms);",
    ),
    sources: &[arm::STAGING_BUFFERS],
    thresholds: &[&FRAME_LOOP],
    checks: &[Check::BufferWritten(check)],
};

fn check(written: &BufferWritten, findings: &mut Findings) {
    let Some(source) = written.source.filter(|source| source.info.usage == Usage::TRANSFER_SRC) else {
        return findings.pass_over("it is not copied from a staging buffer");
    };
    let (buffer, read) = (written.destination, Usage::UNIFORM_BUFFER | Usage::VERTEX_BUFFER | Usage::INDEX_BUFFER);
    let is_only_read = buffer.info.usage.intersects(read) && !buffer.info.usage.contains(Usage::STORAGE_BUFFER);
    if !is_only_read {
        return findings.pass_over("it is a storage buffer, or is not a uniform, vertex or index buffer");
    }
    if written.buffers.memory_of(source).is_none_or(|memory| memory.times_mapped == 0) {
        return findings.pass_over("the source's memory has never been mapped");
    }
    findings.report(Case::of(&Application).in_frame_loop(), |targets| {
        let message = "In the frame loop, buffers such as $buffer are filled through a staging copy, though mobile \
            GPUs have unified memory.";
        let finding = Finding::new(Level::Advice, targets, message).about("buffer", &buffer.subject).one_of_many(true);
        Ok(finding.fix("where memory is DEVICE_LOCAL and HOST_VISIBLE, write into it directly"))
    });
}
