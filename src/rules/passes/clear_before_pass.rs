use super::{blame, wording};
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Direction, Load, Source, Waste};

pub static RULE: Rule = Rule {
    name: "clear-before-pass",
    code: "TILEWARN208",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "An image is cleared by a command or an empty pass, and then loaded.",
    what: "In every frame, a pass loads nothing but what a clear command or an empty pass wrote. Several passes may \
        each load a piece of it, as with a shadow atlas. It is advice if something also reads a part that no pass \
        covers, since the separate clear must then stay.",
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
    checks: &[Check::Load(check), Check::Attachment(check_every_load)],
};

fn check(&Load { history, source, is_first, covers_write }: &Load, findings: &mut Findings) {
    if !history.usage.loads_only_clear {
        return;
    }
    let of_source = match source {
        Source::Transfer(clear) => clear.write.bytes,
        Source::Store(empty) => empty.version(),
    };
    findings.report(Case::of(&history.identity).evidence(history.version() ^ of_source.rotate_left(1)), |targets| {
        let (loaded, share) = (history.loaded(), history.share(Waste::OnlyClear));
        let clearer = match source {
            Source::Transfer(clear) => clear.command,
            Source::Store(_) => "$earlier",
        };
        let piece = if covers_write { "" } else { "a part of " };
        let message = format!(
            "$pass loads {piece}{}, which holds nothing but a clear by {clearer}.",
            wording::part(history, loaded)
        );
        let is_overwritten = history.usage.overwritten.contains(loaded);
        let set_load = wording::set_load(history, loaded, if is_overwritten { "DONT_CARE" } else { "CLEAR" });
        let mut finding = if history.usage.clear_must_stay {
            let fix = set_load + ", and keep the separate clear only for the parts that no pass covers";
            let loads = history.remaining(Direction::Load, loaded);
            wording::finding(history, Level::Advice, targets, message).wastes(loads).fix(fix)
        } else {
            let each = if covers_write { "" } else { " in each pass that loads a part" };
            let fix = format!("{set_load}{each}, and drop the separate clear");
            let clear: Vec<_> = match source {
                _ if !is_first => Vec::new(),
                Source::Transfer(clear) => vec![clear.write],
                Source::Store(empty) => blame::items(empty, Waste::OnlyClear, Direction::Store).collect(),
            };
            wording::finding(history, Level::Warning, targets, message).wastes(share.items).wastes(clear).fix(fix)
        };
        if let Source::Store(empty) = source {
            finding = finding.about("earlier", &empty.run.subject);
        }
        Ok(finding)
    });
}

fn check_every_load(history: &AttachmentHistory, findings: &mut Findings) {
    if history.loaded().is_empty() {
        findings.pass_over("the pass does not load it");
    } else if !history.usage.loads_only_clear {
        let reason = "in at least one frame, it loads more than a clear that it could have done itself";
        findings.withdraw(Case::of(&history.identity), reason);
    }
}
