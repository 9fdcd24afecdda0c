use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawEffects, DrawFlags, PassDraws};

pub static RULE: Rule = Rule {
    name: "lrz-secondaries",
    code: "TILEWARN704",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "Depth-tested draws are in secondary command buffers, before Adreno 650.",
    what: "A pass writes depth, and has depth-tested draws in secondary command buffers. It applies only to targets \
        before Adreno 650.",
    why: "Those GPUs turn off LRZ, their low-resolution depth test, for secondary command buffers.",
    fix: "On those GPUs, record the depth-tested draws into the primary command buffer.",
    example: Example::c(
        "
        vkCmdBeginRenderPass(cmd, &begin, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
        vkCmdExecuteCommands(cmd, 1, &opaqueDraws);",
        "
        vkCmdBeginRenderPass(cmd, &begin, VK_SUBPASS_CONTENTS_INLINE);
        drawOpaque(cmd);",
    ),
    sources: &[qualcomm::LRZ],
    thresholds: &[&RECURRENCE],
    checks: &[Check::Draws(check)],
};

fn check(draws: &PassDraws, findings: &mut Findings) {
    let tested = draws.configs.iter().filter(|config| config.effects.contains(DrawEffects::TESTS_DEPTH));
    let count: u64 =
        tested.clone().filter(|it| it.flags.contains(DrawFlags::SECONDARY)).map(|it| it.totals.draws).sum();
    if count == 0 {
        return findings.pass_over("none of its depth-tested draws is in a secondary command buffer");
    }
    if !tested.into_iter().any(|config| config.effects.contains(DrawEffects::WRITES_DEPTH)) {
        return findings.pass_over("none of its draws writes depth");
    }
    drawing::report_pass(findings, draws.run, |targets| {
        let targets = targets.filter(|gpu| gpu.adreno().is_some_and(|adreno| adreno.model < 650));
        if targets.is_empty() {
            return no_finding("none of the targets is older than Adreno 650");
        }
        let count = text::counted(count, "depth-tested draw");
        let message = format!("$pass has {count} in secondary command buffers, which turns LRZ off on {targets}.");
        Ok(Finding::new(Level::Warning, targets, message)
            .fix("on those GPUs, record them into the primary command buffer"))
    });
}
