use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Waste};

pub static RULE: Rule = Rule {
    name: "unused-attachment",
    code: "TILEWARN204",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A pass has an attachment that nothing in it touches.",
    what: "An attachment, or one aspect of it, is loaded, and no draw, clear command, input attachment or resolve of \
        that pass touches it in any frame. One that no subpass references is left alone, since Vulkan ignores its \
        operations. It is advice for an attachment that is only cleared and then never read, and for one aspect of \
        a packed format whose other aspect moves anyway.",
    why: "It makes a round trip through tile memory for nothing, and takes room there.",
    fix: "Take it out of the pass, or use `VK_ATTACHMENT_LOAD_OP_NONE` and `VK_ATTACHMENT_STORE_OP_NONE`.",
    example: Example::c(
        "
        // No draw of the pass tests or writes depth.
        rendering.pDepthAttachment = &loadedAndStoredDepth;",
        "
        rendering.pDepthAttachment = NULL;",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Attachment(check), Check::StoreGone(check_stored)],
};

fn check(history: &AttachmentHistory, findings: &mut Findings) {
    if history.loaded().is_empty() {
        // Whether a store is read is known only later.
        return check_unloaded(history, history.stored().is_empty(), findings);
    }
    findings.report(Case::of(&history.identity).evidence(history.version()), |targets| {
        let share = history.share(Waste::Untouched);
        if share.aspects.is_empty() {
            return no_finding("a draw, clear, input attachment or resolve of the pass touches it");
        }
        let verbs = if history.stored().is_empty() { "loads" } else { "loads and stores" };
        let message =
            format!("$pass {verbs} {}, though nothing in the pass touches it.", wording::part(history, share.aspects));
        let mut fix = blame::leave_alone(history, share.aspects);
        if history.usage.touched.is_empty() && history.cleared().is_empty() {
            fix = format!("leave it out of the pass, or {fix}");
        }
        blame::finding(history, share, targets, message, fix)
    });
}

fn check_stored(history: &AttachmentHistory, findings: &mut Findings) {
    if history.loaded().is_empty() {
        check_unloaded(history, true, findings);
    }
}

fn check_unloaded(history: &AttachmentHistory, is_occurrence: bool, findings: &mut Findings) {
    let case = Case::of(&history.identity);
    if !history.usage.touched.is_empty() || !history.usage.read.is_empty() {
        return findings.withdraw(case, "the pass touches it, or something reads what the pass stores");
    }
    if history.cleared().is_empty() || history.run.draws() == 0 {
        return findings.pass_over("the pass neither loads nor clears it, or has no draws");
    }
    findings.report(case.occurs(is_occurrence), |targets| {
        let message = "$pass clears $image, which no draw uses and nothing reads. It takes tile memory all the same.";
        let fix = format!("leave {} out of the pass and its pipelines", history.attachment().field);
        Ok(wording::finding(history, Level::Advice, targets, message).fix(fix))
    });
}
