use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{BindCounts, FrameDraws};

pub static RULE: Rule = Rule {
    name: "redundant-state",
    code: "TILEWARN624",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A large share of binds change nothing.",
    what: "In frame after frame, many binds of graphics pipelines, descriptor sets, vertex buffers or index buffers \
        repeat what the command buffer has bound already. Each kind is counted on its own.",
    why: "The driver does not always notice, so each costs CPU time and may send state to the GPU again.",
    fix: "Remember what is bound in each command buffer, and skip binds that repeat it.",
    example: Example::c(
        "
        vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, object->pipeline);",
        "
        if (object->pipeline != bound) {
            vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, object->pipeline);
            bound = object->pipeline;
        }",
    ),
    sources: &[arm::BASIC_APPLICATION_OPTIMIZATIONS],
    thresholds: &[&BINDS, &PERCENT, &RECURRENCE],
    checks: &[Check::Frame(check)],
};

static BINDS: Threshold = Threshold {
    name: "redundant-state-binds",
    meaning: "The fewest redundant binds of one kind in a frame that are reported.",
    default: 100,
    range: 1..=1_000_000,
};

static PERCENT: Threshold = Threshold {
    name: "redundant-state-percent",
    meaning: "The smallest percentage of the binds of that kind that must be redundant.",
    default: 50,
    range: 1..=100,
};

fn check(frame: &FrameDraws, findings: &mut Findings) {
    let (least, percent) = (findings.threshold(&BINDS), findings.threshold(&PERCENT));
    let kinds = BindCounts::KINDS.into_iter().zip(frame.binds.redundant).zip(frame.binds.all);
    let wasteful = kinds.filter(|&((_, redundant), all)| redundant >= least && 100 * redundant >= percent * all);
    if wasteful.clone().next().is_none() {
        return findings.pass_over("too few of its binds are redundant");
    }
    drawing::report_frame(findings, "", |targets| {
        let counts = wasteful.map(|((kind, redundant), all)| format!("{redundant} of {all} binds of {kind}"));
        Ok(drawing::advice(targets, format!("In a frame, {} change nothing.", text::list(counts)))
            .fix("remember what each command buffer has bound, and skip binds that repeat it"))
    });
}
