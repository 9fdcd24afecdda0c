use super::wording;
use crate::rules::prelude::*;
use crate::track::{RepeatedPass, SubpassActivity};

pub static RULE: Rule = Rule {
    name: "multiview-candidate",
    code: "TILEWARN225",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "Two passes repeat the same draws into two similar targets or layers.",
    what: "Two passes of a frame have the same attachment descriptions and size, and draw with the same pipelines and \
        arguments in the same order. The later one uses nothing that has been stored since the earlier one began, and \
        no dispatch or image transfer lies between them. Passes of full-screen draws alone are exempt.",
    why: "With multiview the driver replays one set of commands for each view. That saves CPU time; the GPU's work is \
        the same.",
    fix: "Render both as layers of one image, in one pass with a `viewMask`, and select each view's data by \
        `gl_ViewIndex`.",
    example: Example::c(
        "
        for (int eye = 0; eye < 2; eye++) {
            beginPass(target[eye]); drawScene(camera[eye]); endPass();
        }",
        "
        rendering.viewMask = 0x3; // Shaders use camera[gl_ViewIndex].
        beginPass(layeredTarget); drawScene(camera); endPass();",
    ),
    sources: &[qualcomm::STEREOGRAPHIC_RENDERING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::RepeatedPass(check)],
};

/// A full-screen draw has at most two triangles.
const FULL_SCREEN_VERTICES: u64 = 6;

fn check(&RepeatedPass { earlier, later }: &RepeatedPass, findings: &mut Findings) {
    let has_geometry =
        |it: &SubpassActivity| it.direct_draws < it.draws || it.vertices > FULL_SCREEN_VERTICES * it.draws;
    let is_one_view = !later.pass.is_multiview() && (earlier.layers, later.layers) == (1, 1);
    let has_result = later.pass.attachments.iter().any(|attachment| attachment.is_stored());
    if is_one_view && has_result && earlier.area == later.area && later.activity.iter().any(has_geometry) {
        findings.report(Case::of(&later.identity), |targets| {
            let message = format!(
                "$pass repeats the draws of $earlier into a similar target, which costs CPU time on {targets}."
            );
            let finding = Finding::new(Level::Advice, targets, message)
                .about("pass", &later.subject)
                .about("earlier", &earlier.subject);
            Ok(finding
                .identified_by(wording::place(later))
                .fix("render both as layers of one image, in one pass with a viewMask"))
        });
    }
}
