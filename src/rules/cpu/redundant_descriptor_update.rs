use crate::rules::prelude::*;
use crate::track::{Call, Device};

pub static RULE: Rule = Rule {
    name: "redundant-descriptor-update",
    code: "TILEWARN613",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Descriptor sets are rewritten with the contents that they already have.",
    what: "In the frame loop, many updates a frame write to a set exactly what an earlier one wrote, with nothing \
        changed between.",
    why: "Each costs CPU time, and makes the driver rebuild its tables at the next draw.",
    fix: "Write a set only when its contents change.",
    example: Example::c(
        "
        vkUpdateDescriptorSets(device, writeCount, writes, 0, NULL);",
        "
        if (material->texturesChanged)
            vkUpdateDescriptorSets(device, writeCount, writes, 0, NULL);",
    ),
    sources: &[arm::DESCRIPTOR_SETS],
    thresholds: &[&UPDATES, &FRAME_LOOP],
    checks: &[Check::Call(check)],
};

static UPDATES: Threshold = Threshold {
    name: "redundant-descriptor-update-updates",
    meaning: "Such updates in a frame.",
    default: 10,
    range: 1..=1_000_000,
};

fn check(call: Call, _: &Device, findings: &mut Findings) {
    let Call::RewriteSet(updates) = call else { return };
    if updates.now < findings.threshold(&UPDATES) {
        return findings.pass_over("a frame has fewer redundant updates than the threshold");
    }
    findings.report(Case::of(&Application).in_frame_loop(), |targets| {
        let message = format!("{} updates a frame write to a descriptor set what it already holds.", updates.a_frame());
        Ok(Finding::new(Level::Advice, targets, message).fix("update a set only when its contents change"))
    });
}
