use super::wording;
use crate::rules::prelude::*;
use crate::track::{Role, Uses};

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
    sources: &["Qualcomm, *Adreno GPU on Mobile: Best Practices*, Images"],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(role: &Role, findings: &mut Findings) {
    let is_general = |references: &[Option<crate::model::AttachmentRef>]| {
        references.iter().flatten().any(|it| it.attachment == role.index && it.layout == vk::ImageLayout::GENERAL)
    };
    let needless = role.run.pass.subpasses.iter().find_map(|subpass| {
        let (is_drawn_to, is_input) =
            (is_general(&subpass.colors) || is_general(&[subpass.depth_stencil]), is_general(&subpass.inputs));
        (is_drawn_to != is_input).then_some(is_input)
    });
    let Some(is_input) = needless.filter(|_| !findings.has_unified_layouts()) else { return };
    findings.rejudge(&role.site, (), role.version(), |targets| {
        let history = &role.history;
        if role.run.reads_locally || history.sampled_in_pass || history.uses.intersects(Uses::STORAGE | Uses::HIDDEN) {
            return None;
        }
        let specific = match (role.attachment().is_color(), is_input) {
            (true, false) => "COLOR_ATTACHMENT",
            (true, true) => "SHADER_READ_ONLY",
            (false, false) => "DEPTH_STENCIL_ATTACHMENT",
            (false, true) => "DEPTH_STENCIL_READ_ONLY",
        };
        let field = role.attachment().field;
        let message =
            format!("$1 has $0 in VK_IMAGE_LAYOUT_GENERAL, which can be slower on {targets}, and does not need to.");
        let fix = format!("use VK_IMAGE_LAYOUT_{specific}_OPTIMAL as the layout of {field}");
        Some(wording::finding(role, Level::Advice, targets, message).fix(fix))
    });
}
