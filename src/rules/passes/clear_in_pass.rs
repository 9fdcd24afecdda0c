use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Waste};

pub static RULE: Rule = Rule {
    name: "clear-in-pass",
    code: "TILEWARN207",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "`vkCmdClearAttachments` clears a whole attachment before anything is drawn.",
    what: "In every frame, the command covers the whole render area and all layers before the first draw that could \
        touch the attachment. Partial clears are fine.",
    why: "A clear by `loadOp` is free on a tiler. The command is a draw, and with `LOAD_OP_LOAD` the old contents \
        are read first.",
    fix: "Use `VK_ATTACHMENT_LOAD_OP_CLEAR` and drop the command.",
    example: Example::c(
        "
        color.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
        vkCmdBeginRendering(commands, &rendering);
        vkCmdClearAttachments(commands, 1, &clear, 1, &wholeArea);",
        "
        color.loadOp     = VK_ATTACHMENT_LOAD_OP_CLEAR;
        color.clearValue = clear.clearValue;
        vkCmdBeginRendering(commands, &rendering);",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let cleared = history.usage.cleared_first;
        if cleared.is_empty() {
            return no_finding("in at least one frame, no command clears all of it before the first draw");
        }
        let message = format!(
            "$pass clears all of {} with vkCmdClearAttachments before its first draw.",
            wording::part(history, cleared)
        );
        let fix = wording::set_load(history, cleared, "CLEAR") + ", and drop the command";
        match history.share(Waste::ClearedByCommand) {
            // The command is a draw, which costs time even where it costs no load.
            share if share.items.is_empty() => Ok(wording::finding(history, Level::Warning, targets, message).fix(fix)),
            share => blame::finding(history, share, targets, message, fix),
        }
    });
}
