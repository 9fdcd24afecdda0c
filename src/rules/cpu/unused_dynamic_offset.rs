use crate::rules::prelude::*;
use crate::rules::{drawing, shading};
use crate::track::FrameDraws;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

pub static RULE: Rule = Rule {
    name: "unused-dynamic-offset",
    code: "TILEWARN615",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A dynamic offset never changes.",
    what: "A dynamic uniform or storage buffer is bound frame after frame, and every set of its layout always gets \
        the same offset. One change withdraws the finding.",
    why: "A dynamic offset costs a little CPU time at each draw.",
    fix: "Use the plain descriptor type, with the offset in the descriptor.",
    example: Example::c(
        "
        binding.descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
        vkCmdBindDescriptorSets(cmd, bindPoint, layout, 0, 1, &set, 1, &alwaysZero);",
        "
        binding.descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
        vkCmdBindDescriptorSets(cmd, bindPoint, layout, 0, 1, &set, 0, NULL);",
    ),
    sources: &[arm::DESCRIPTOR_SETS],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Frame(check)],
};

fn check(frame: &FrameDraws, findings: &mut Findings) {
    let (recurrence, frames) = (findings.threshold(&RECURRENCE), findings.frames());
    let least = recurrence.min(frames.judged_before(frames.number) + 1);
    let recurring = frame.fixed_offsets.iter().filter(|offset| offset.frames >= least);
    let mut places: Vec<_> = recurring.map(|offset| (offset.set, offset.binding)).collect();
    places.dedup();
    let evidence = FxBuildHasher.hash_one((&places, least == recurrence));
    findings.report(Case::of(&Application).evidence(evidence).occurs(!places.is_empty()), |targets| {
        if places.is_empty() {
            return no_finding("no dynamic offset has stayed the same for enough frames");
        }
        let names = places.iter().map(|(set, binding)| format!("binding {binding} of set {set}"));
        let message = format!("The dynamic offset never changes for {}.", shading::some_of(names));
        let fix = "use the descriptor type without _DYNAMIC, and put the offset in the descriptor";
        let mut finding = drawing::advice(targets, message).fix(fix).said(Timing::AtEnd).after_first_frame();
        // Once the run is long enough, `places` holds only offsets that have already recurred.
        finding.least_frames = (least == recurrence).then_some(1);
        Ok(finding)
    });
}
