use super::wording;
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Waste};

pub static RULE: Rule = Rule {
    name: "shader-clear",
    code: "TILEWARN210",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A pass begins with a screen-filling draw of a constant colour.",
    what: "In every frame, the first draw that can reach a colour attachment covers the render area with a colour \
        that depends on nothing, without blending, masks or depth and stencil tests. Both shaders are evaluated; a \
        draw whose colour comes from a buffer is not judged.",
    why: "A clear by `loadOp` is free on a tiler. The draw shades every pixel, and with `LOAD_OP_LOAD` the old \
        contents are read first.",
    fix: "Use `VK_ATTACHMENT_LOAD_OP_CLEAR` with that colour, and drop the draw.",
    example: Example::c(
        "
        vkCmdDraw(commands, 3, 1, 0, 0); // The shader returns vec4(0.1, 0.2, 0.4, 1.0).",
        "
        color.loadOp           = VK_ATTACHMENT_LOAD_OP_CLEAR;
        color.clearValue.color = (VkClearColorValue){{ 0.1f, 0.2f, 0.4f, 1.0f }};",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        if !history.usage.filled_first {
            return no_finding("in at least one frame, the first draw does not give all of it a constant colour");
        }
        let color = vk::ImageAspectFlags::COLOR;
        let message = "$pass begins with a draw that gives all of $image one constant colour.";
        let fix = wording::set_load(history, color, "CLEAR") + " with that colour, and drop the draw";
        Ok(wording::finding(history, Level::Advice, targets, message)
            .wastes(history.share(Waste::FilledByDraw).items)
            .fix(fix))
    });
}
