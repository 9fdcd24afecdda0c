use crate::model::TransferKind;
use crate::rules::prelude::*;
use crate::track::TransferHistory;

pub static RULE: Rule = Rule {
    name: "redundant-clear",
    code: "TILEWARN209",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A clear command's result is overwritten or discarded unread.",
    what: "What `vkCmdClearColorImage` or `vkCmdClearDepthStencilImage` wrote is cleared again, overwritten or \
        discarded before anything reads it, in every frame.",
    why: "The command writes the whole image to memory for nothing.",
    fix: "Drop the command.",
    example: Example::c(
        "
        vkCmdClearColorImage(commands, image, layout, &black, 1, &range);
        color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR; // The pass clears it again.",
        "
        color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::TransferGone(check)],
};

fn check(clear: &TransferHistory, findings: &mut Findings) {
    if clear.kind != TransferKind::Clear {
        return findings.pass_over("it is not written by a clear");
    }
    findings.report(Case::of(&clear.identity).evidence(clear.version()), |targets| {
        if clear.was_loaded_as_clear {
            return no_finding("a pass loads what the clear wrote, which is for clear-before-pass to judge");
        }
        if !clear.is_unused {
            return no_finding("something reads what the clear wrote");
        }
        let (command, verb) = (clear.command, if clear.was_read { "needs" } else { "reads" });
        let message =
            format!("$image is cleared by {command}, and then overwritten or discarded before anything {verb} it.");
        let finding = Finding::new(Level::Warning, targets, message).about("image", &clear.image);
        Ok(finding.identified_by(clear.labels.stems()).wastes([clear.write]).fix(format!("drop that {command}")))
    });
}
