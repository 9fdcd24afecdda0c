use vk::Format;

use super::wording;
use crate::model::format;
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Direction};

pub static RULE: Rule = Rule {
    name: "wide-color-format",
    code: "TILEWARN220",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A colour target of 64 bits or more might do with 32.",
    what: "A pass stores a colour attachment of three or four floating-point or normalized channels that takes 64 \
        bits a pixel or more. Whether it needs its alpha or its precision only you can tell.",
    why: "It takes twice the traffic and tile memory of a 32-bit format, or more.",
    fix: "Use `B10G11R11_UFLOAT_PACK32` for light without alpha, or `A2B10G10R10_UNORM_PACK32` for values from 0 to \
        1.",
    example: Example::c(
        "
        light.format = VK_FORMAT_R16G16B16A16_SFLOAT;",
        "
        light.format = VK_FORMAT_B10G11R11_UFLOAT_PACK32; // It has no alpha and no sign.",
    ),
    sources: &[qualcomm::RENDER_SURFACES, arm::HDR_RENDERING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    let wide = history.attachment().format;
    let is_wide = matches!(
        wide,
        Format::R16G16B16A16_SFLOAT
            | Format::R16G16B16A16_UNORM
            | Format::R16G16B16A16_SNORM
            | Format::R32G32B32_SFLOAT
            | Format::R32G32B32A32_SFLOAT
    );
    if is_wide && !history.stored().is_empty() {
        findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
            let Some(texel) = format::bytes(wide).map(u64::from) else { return no_finding("its size is not known") };
            let message = format!("$image is stored with format {wide:?}, at {} bits a pixel.", 8 * texel);
            let fix = "if it needs no alpha, use VK_FORMAT_B10G11R11_UFLOAT_PACK32; if no range beyond 0 to 1, \
                       VK_FORMAT_A2B10G10R10_UNORM_PACK32";
            let moved =
                [Direction::Load, Direction::Store].map(|it| history.remaining(it, vk::ImageAspectFlags::COLOR));
            let beyond_32_bits = moved.into_iter().flatten().map(|item| item.scaled(texel - 4, texel));
            Ok(wording::of_image(history, targets, message).wastes(beyond_32_bits).may_change_picture().fix(fix))
        });
    }
}
