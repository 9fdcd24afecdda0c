use super::wording;
use crate::rules::prelude::*;
use crate::track::{RepeatedPass, SubpassActivity};

pub static RULE: Rule = Rule {
    name: "multiview-candidate",
    code: "TILEWARN225",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "Two passes repeat the same draws into two like targets or layers.",
    what: "Two passes of a frame have the same attachment descriptions and size, and draw with the same pipelines and \
        arguments in the same order. The later one uses nothing that has been stored since the earlier one began, and \
        no dispatch or image transfer lies between them. Passes of full-screen draws alone are exempt.",
    why: "With multiview the driver replays one set of commands for each view. That saves CPU time; the GPU's work is \
        the same.",
    fix: "Render both as layers of one image, in one pass with a `viewMask`, and select each view's data by \
        `gl_ViewIndex`.",
    example: None,
    sources: &[qualcomm::STEREOGRAPHIC_RENDERING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::RepeatedPass(check)],
};

/// Two triangles.
const FULL_SCREEN_VERTICES: u64 = 6;

fn check(&RepeatedPass { earlier, later }: &RepeatedPass, findings: &mut Findings) {
    let has_geometry =
        |it: &SubpassActivity| it.direct_draws < it.draws || it.vertices > FULL_SCREEN_VERTICES * it.draws;
    let is_one_view = !later.pass.is_multiview() && (earlier.layers, later.layers) == (1, 1);
    let has_result = later.pass.attachments.iter().any(|attachment| attachment.is_stored());
    if is_one_view && has_result && earlier.area == later.area && later.activity.iter().any(has_geometry) {
        findings.judge(&later.identity, (), |targets| {
            let message = format!("$0 repeats the draws of $1 into a like target, which costs CPU time on {targets}.");
            let finding = Finding::new(Level::Advice, targets, message).also_about([&later.subject, &earlier.subject]);
            Some(
                finding
                    .identified_by(wording::place(later))
                    .fix("render both as layers of one image, in one pass with a viewMask"),
            )
        });
    }
}
