use super::wording;
use crate::model::TransferKind;
use crate::rules::prelude::*;
use crate::track::{Load, Source};

pub static RULE: Rule = Rule {
    name: "clear-before-pass",
    code: "TILEWARN208",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "An image is cleared by a command or an empty pass, and then loaded.",
    what: "The first thing to read a clear's result is the load of a pass that covers all of the cleared area.",
    why: "The clear colour is written to memory and read back, where the pass could have begun with it for free.",
    fix: "Use `VK_ATTACHMENT_LOAD_OP_CLEAR` in the pass, and drop the separate clear.",
    example: Example::c(
        "
        vkCmdClearColorImage(commands, image, layout, &black, 1, &range);
        color.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;",
        "
        color.loadOp     = VK_ATTACHMENT_LOAD_OP_CLEAR;
        color.clearValue = (VkClearValue){ .color = black };",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Load(check)],
};

fn check(&Load { history, source }: &Load, findings: &mut Findings) {
    let (loaded, kept) =
        (history.loaded(), history.attachment().aspects_where(|it| it.store == vk::AttachmentStoreOp::NONE));
    let clearer = match source {
        Source::Transfer(clear) if clear.kind == TransferKind::Clear => {
            wording::clear_command(history.attachment().is_color())
        }
        Source::Store(empty) if empty.usage.touched.is_empty() && empty.cleared().contains(loaded & empty.stored()) => {
            "$earlier"
        }
        _ => return findings.pass_over("what it loads holds more than a clear"),
    };
    if loaded.intersects(kept) {
        return findings.pass_over("the pass has STORE_OP_NONE, so only the separate clear reaches memory");
    }
    if history.usage.touched.is_empty() {
        return findings.pass_over("nothing in the pass touches it, which is for unused-attachment to judge");
    }
    findings.report(Case::of(&history.identity).variant(clearer).evidence(history.version()), |targets| {
        let message =
            format!("$pass loads {}, which holds nothing but a clear by {clearer}.", wording::part(history, loaded));
        let fix = wording::set_load(history, loaded, "CLEAR") + ", and drop the separate clear";
        let finding =
            wording::finding(history, Level::Warning, targets, message).wastes(history.load_of(loaded)).fix(fix);
        Ok(match source {
            Source::Transfer(clear) => finding.wastes([clear.write]),
            Source::Store(empty) => finding.about("earlier", &empty.run.subject).wastes(empty.store_of(empty.stored())),
        })
    });
}
