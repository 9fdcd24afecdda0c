use vk::ImageAspectFlags as Aspects;

use super::wording;
use crate::model::format;
use crate::rules::prelude::*;
use crate::track::AttachmentHistory;

pub static RULE: Rule = Rule {
    name: "wide-depth-format",
    code: "TILEWARN221",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A depth format has stencil that is never used, or is `D32_SFLOAT_S8_UINT`.",
    what: "Nothing tests, writes, samples or copies the stencil of a depth-stencil attachment; or its format is \
        `D32_SFLOAT_S8_UINT`.",
    why: "A narrower format takes less tile memory, so there are fewer bins, and less traffic where it is stored.",
    fix: "Without stencil use `D16_UNORM` if it is precise enough, else `D32_SFLOAT`. With stencil use \
        `D24_UNORM_S8_UINT`.",
    example: Example::c(
        "
        depth.format = VK_FORMAT_D24_UNORM_S8_UINT; // Nothing uses stencil.",
        "
        depth.format = VK_FORMAT_D16_UNORM; // Or D32_SFLOAT, where that is not precise enough.",
    ),
    sources: &[qualcomm::Z_BUFFER],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    let wide = history.attachment().format;
    if format::aspects(wide) != Aspects::DEPTH | Aspects::STENCIL {
        return;
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        if history.never_used() == Aspects::STENCIL {
            let message = format!("$image has format {wide:?}, and nothing uses its stencil.");
            let fix = "use VK_FORMAT_D16_UNORM if that is precise enough, else VK_FORMAT_D32_SFLOAT";
            Ok(wording::of_image(history, targets, message).fix(fix))
        } else if wide == vk::Format::D32_SFLOAT_S8_UINT {
            let message = format!("$image has format {wide:?}, which takes five bytes a sample in two planes.");
            let fix = "use VK_FORMAT_D24_UNORM_S8_UINT if that is precise enough";
            Ok(wording::of_image(history, targets, message).fix(fix))
        } else {
            no_finding("its stencil is used")
        }
    });
}
