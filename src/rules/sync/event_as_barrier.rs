use crate::rules::prelude::*;
use crate::track::WorkIdentity;

pub static RULE: Rule = Rule {
    name: "event-as-barrier",
    code: "TILEWARN505",
    level: Level::Warning,
    vendors: Vendors::Mali,
    summary: "An event is set and then waited for at once.",
    what: "In one command buffer, every event of a wait was set with no pass, dispatch or transfer since.",
    why: "An event costs more than a barrier, and gains only when other work can run between the two halves.",
    fix: "Use `vkCmdPipelineBarrier`, or record independent work between the set and the wait.",
    example: Example::c(
        "
        vkCmdSetEvent2(commands, event, &dependency);
        vkCmdWaitEvents2(commands, 1, &event, &dependency);",
        "
        vkCmdPipelineBarrier2(commands, &dependency);",
    ),
    sources: &[arm::PIPELINE_SYNCHRONIZATION],
    thresholds: &[&RECURRENCE],
    checks: &[Check::EventWait(check)],
};

fn check(were_just_set: bool, findings: &mut Findings) {
    if !were_just_set {
        return findings.pass_over("other work lies between the set and the wait, or the event is set elsewhere");
    }
    let place = findings.context.labels.map(|labels| labels.stems()).unwrap_or_default();
    findings.report(Case::of(&WorkIdentity::default().part(&place)), |targets| {
        let message = format!(
            "vkCmdWaitEvents follows vkCmdSetEvent with no work between, which on {targets} is a more expensive \
             barrier."
        );
        let fix = "use one vkCmdPipelineBarrier for both";
        Ok(Finding::new(Level::Warning, targets, message).identified_by(&place).fix(fix))
    });
}
