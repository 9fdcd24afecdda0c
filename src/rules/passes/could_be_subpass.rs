use super::{joining, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Direction, Readers};

pub static RULE: Rule = Rule {
    name: "could-be-subpass",
    code: "TILEWARN206",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A pass reads an earlier pass's target only at each fragment's own pixel.",
    what: "What a pass stores is read by later passes of the same size only at each fragment's own pixel, and by \
        nothing else in any frame. That is `texelFetch` at `gl_FragCoord`, or `texture` at coordinates that a \
        full-screen draw interpolates. Any work between the passes can move out of the way, and the fix says \
        where.",
    why: "As an input attachment it would never leave the chip. As a texture it is written to memory and read back.",
    fix: "Make the two passes subpasses of one, or use `VK_KHR_dynamic_rendering_local_read`, and read it with \
        `subpassLoad`.",
    example: Example::glsl(
        "
        layout(binding = 0) uniform sampler2D albedo;
        vec4 color = texelFetch(albedo, ivec2(gl_FragCoord.xy), 0);",
        "
        layout(input_attachment_index = 0, binding = 0) uniform subpassInput albedo;
        vec4 color = subpassLoad(albedo);",
    ),
    sources: &[arm::MULTIPASS_RENDERING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::StoreGone(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let (Some((reader, moves)), Readers::OWN_PIXEL) = (&history.local_reader, history.usage.readers) else {
            return no_finding("its reads are not all at the fragment's own pixel, in a pass that could be joined");
        };
        if !history.usage.joining.could_be_input {
            return no_finding("work that needs its pass has to run before the pass that reads it");
        }
        let message = "$pass stores $image only for $reader, which fetches it at each fragment's own pixel.";
        let fix = format!(
            "join the passes, as subpasses or with local read; read it as an input attachment, and {}",
            wording::set_store(history, history.stored(), "DONT_CARE")
        );
        let finding = wording::finding(history, Level::Advice, targets, message)
            .about("reader", reader)
            .wastes(history.remaining(Direction::Store, history.stored()))
            .wastes(history.run.spill(history.index, Direction::Load, usize::MAX));
        Ok(joining::with_fix(finding, moves, ["$pass", "$reader"], &fix))
    });
}
