use super::blockers::{self, Blocker};
use super::{cost, feedback};
use crate::model::MergeFeedback;
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "multipass-subpass",
    code: "VKDBGUTILWARN003",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A subpass keeps the driver from merging the subpasses of a render pass.",
    what: "A render pass of several subpasses runs, and one of these holds.\n\n\
        - Adreno: a resolve target is used by two subpasses.\n\
        - Adreno: a dependency between two subpasses has `SHADER_WRITE` as its source access or `SHADER_READ` as its \
        destination access, or lacks `INPUT_ATTACHMENT_READ` where inputs are read.\n\
        - Adreno: such a dependency names a stage outside framebuffer space. This is inferred from Mesa's driver.\n\
        - Mali: there are nine or more colour and input attachments.\n\
        - Mali: the depth attachment or the sample count changes between subpasses.\n\n\
        It is only advice where there is little to lose: the subpasses share no data or, on Adreno, none has input \
        attachments. Either of those is also enough to prevent the merge.\n\n\
        Where the application asks for `VK_EXT_subpass_merge_feedback`, the driver's answer decides for its own GPU.",
    why: "Merged subpasses run tile by tile, and what one writes for the next never leaves the chip. Unmerged, each is \
        a pass of its own, and everything between them is written to memory and read back.",
    fix: "Change the fields that the message names. A dependency for a G-buffer goes from `COLOR_ATTACHMENT_OUTPUT` and \
        `COLOR_ATTACHMENT_WRITE` to `FRAGMENT_SHADER` and `INPUT_ATTACHMENT_READ`, by region.",
    example: Example::c(
        "
        dependency.dstStageMask  = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT;
        dependency.dstAccessMask = VK_ACCESS_SHADER_READ_BIT;",
        "
        dependency.dstStageMask  = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT;
        dependency.dstAccessMask = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT;",
    ),
    sources: &[qualcomm::RENDER_PASS, qualcomm::DEVELOPER_GUIDE_DEBUG_UTILS, arm::MULTIPASS_RENDERING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    if run.pass.subpasses.len() < 2 {
        return findings.pass_over("it has only one subpass");
    }
    let case = Case::of(&run.identity).evidence(run.pixels());
    findings.report(case, |targets| verdict(run, feedback::in_doubt(run, targets)));
}

fn verdict(run: &PassRun, targets: Targets) -> Verdict {
    let pass = &run.pass;
    let (mut adreno, mut mali) = (blockers::on_adreno(pass), blockers::on_mali(pass));
    let (shares_data, has_inputs) = (blockers::shares_data(pass), blockers::has_inputs(pass));
    let nothing_to_gain = |reason: &str, fix: &str| Blocker { subpass: 1, reason: reason.into(), fix: fix.into() };
    if !shares_data {
        for blockers in [&mut adreno, &mut mali] {
            blockers.push(nothing_to_gain(
                "no subpass in pSubpasses uses an attachment of an earlier one",
                "make them separate render passes, so that each has all of tile memory",
            ));
        }
    } else if !has_inputs {
        adreno.push(nothing_to_gain("no subpass has pInputAttachments", "draw them in one subpass if you can"));
    }

    let mut vendors = vec![(targets.adreno(), adreno, shares_data && has_inputs), (targets.mali(), mali, shares_data)];
    vendors.retain(|(targets, blockers, _)| !targets.is_empty() && !blockers.is_empty());
    if let Some((MergeFeedback::Refused(refusal), own)) = run.feedback
        && !super::dependency_not_by_region::has_fault(pass)
    {
        let unexplained = vendors.iter().fold(targets & own, |rest, (explained, ..)| rest - *explained);
        if !unexplained.is_empty() {
            vendors.push((unexplained, vec![refused(refusal)], shares_data));
        }
    }
    let is_waste = vendors.iter().any(|&(_, _, is_waste)| is_waste);
    let fix = text::clauses(vendors.iter().flat_map(|(_, blockers, _)| blockers).map(|blocker| &blocker.fix));
    let describe = |blockers: &[Blocker]| {
        let subpass = blockers.iter().map(|blocker| blocker.subpass).min().unwrap_or_default();
        let culprit =
            if subpass == 0 && run.feedback.is_some() { "a subpass".into() } else { format!("subpass {subpass}") };
        format!("because of {culprit}: {}.", text::clauses(blockers.iter().map(|blocker| &blocker.reason)))
    };
    let reasons: Vec<_> = vendors.iter().map(|(targets, blockers, _)| (*targets, describe(blockers))).collect();
    let affected = reasons.iter().fold(Targets::NONE, |all, (targets, _)| all | *targets);
    let message = match &reasons[..] {
        [(first, reason), (second, other)] if reason != other => {
            format!("$pass will not be merged on {first} {reason} Nor on {second}, {other}")
        }
        [(_, reason), ..] => format!("$pass will not be merged on {affected} {reason}"),
        [] => return no_finding("nothing in its subpasses or dependencies prevents the merge on the targets"),
    };
    let level = if is_waste { Level::Warning } else { Level::Advice };
    Ok(Finding::new(level, affected, message)
        .about_pass(run)
        .at_creation()
        .variant(&fix)
        .fix(fix)
        .wastes(cost::unmerged(run)))
}

/// A refusal that the model does not explain. Its subpass is 0 if the driver was not asked which.
fn refused(refusal: Option<(usize, vk::SubpassMergeStatusEXT)>) -> Blocker {
    match refusal {
        Some((subpass, status)) => Blocker {
            subpass,
            reason: format!("the driver reports {status:?} as its subpassMergeStatus"),
            fix: format!(
                "remove the cause that the driver gives in the description of the feedback for pSubpasses[{subpass}]"
            ),
        },
        None => Blocker {
            subpass: 0,
            reason: "the driver reports a postMergeSubpassCount above 1".into(),
            fix: "chain VkRenderPassSubpassFeedbackCreateInfoEXT to each subpass to learn why".into(),
        },
    }
}
