use super::wording;
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Uses};

pub static RULE: Rule = Rule {
    name: "general-layout",
    code: "TILEWARN222",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "An attachment is in the `GENERAL` layout where a specific one would serve.",
    what: "A subpass has an attachment in `VK_IMAGE_LAYOUT_GENERAL`, and does not both read and draw to it. Storage \
        images are exempt, and so are devices with `VK_KHR_unified_image_layouts` enabled.",
    why: "The driver can optimize only as far as the layout tells it what will happen.",
    fix: "Use the attachment or read-only layout that fits.",
    example: Example::c(
        "
        color.imageLayout = VK_IMAGE_LAYOUT_GENERAL;",
        "
        color.imageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;",
    ),
    sources: &[qualcomm::IMAGES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    let is_general = |references: &[Option<crate::model::AttachmentRef>]| {
        references.iter().flatten().any(|it| it.attachment == history.index && it.layout == vk::ImageLayout::GENERAL)
    };
    let needless = history.run.pass.subpasses.iter().find_map(|subpass| {
        let (is_drawn_to, is_input) =
            (is_general(&subpass.colors) || is_general(&[subpass.depth_stencil]), is_general(&subpass.inputs));
        (is_drawn_to != is_input).then_some(is_input)
    });
    let Some(is_input) = needless.filter(|_| !findings.has_unified_layouts()) else { return };
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let usage = &history.usage;
        if history.run.reads_locally || usage.sampled_in_pass || usage.uses.intersects(Uses::STORAGE | Uses::HIDDEN) {
            return no_finding("shaders may read or write it as well, which needs that layout");
        }
        let specific = match (history.attachment().is_color(), is_input) {
            (true, false) => "COLOR_ATTACHMENT",
            (true, true) => "SHADER_READ_ONLY",
            (false, false) => "DEPTH_STENCIL_ATTACHMENT",
            (false, true) => "DEPTH_STENCIL_READ_ONLY",
        };
        let field = history.attachment().field;
        let message = format!(
            "$pass has $image in VK_IMAGE_LAYOUT_GENERAL, which can be slower on {targets}, and does not need to."
        );
        let fix = format!("use VK_IMAGE_LAYOUT_{specific}_OPTIMAL as the layout of {field}");
        Ok(wording::finding(history, Level::Advice, targets, message).fix(fix))
    });
}
