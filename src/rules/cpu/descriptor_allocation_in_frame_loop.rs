use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "descriptor-allocation-in-frame-loop",
    code: "TILEWARN612",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Descriptor sets are allocated in the frame loop.",
    what: "In the frame loop, many descriptor sets are allocated in a frame.",
    why: "Mali's driver does not pool them, so each is a real allocation.",
    fix: "Keep the sets, and update those that are no longer in use. Use dynamic offsets for data that moves.",
    example: Example::c(
        "
        // For each object, in every frame:
        vkAllocateDescriptorSets(device, &allocation, &set);
        writeUniformBuffer(set, buffer, offset);
        vkCmdBindDescriptorSets(cmd, bindPoint, layout, 0, 1, &set, 0, NULL);",
        "
        // The set is allocated once, and holds a dynamic uniform buffer.
        vkCmdBindDescriptorSets(cmd, bindPoint, layout, 0, 1, &set, 1, &offset);",
    ),
    sources: &[arm::DESCRIPTOR_SETS],
    thresholds: &[&SETS, &FRAME_LOOP],
    checks: &[Check::Call(check)],
};

static SETS: Threshold = Threshold {
    name: "descriptor-allocation-in-frame-loop-sets",
    meaning: "Sets that are allocated in a frame.",
    default: 10,
    range: 1..=1_000_000,
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let Call::AllocateSets(sets) = call else { return };
    if sets.now < findings.threshold(&SETS) {
        return findings.pass_over("fewer sets than the threshold are allocated in a frame");
    }
    findings.report(Case::of(&Application).in_frame_loop(), |targets| {
        let message = format!(
            "{} descriptor sets are allocated a frame, which the driver of {targets} does not pool.",
            sets.a_frame()
        );
        Ok(Finding::new(Level::Advice, targets, message)
            .fix("keep the sets, and update them with vkUpdateDescriptorSets"))
    });
}
