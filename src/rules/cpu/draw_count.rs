use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::FrameDraws;

pub static RULE: Rule = Rule {
    name: "draw-count",
    code: "TILEWARN621",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A frame has too many draws.",
    what: "Frame after frame, there are more draws than the threshold. Each draw of a multi-draw counts, and an \
        indirect command counts once.",
    why: "Each draw costs CPU time in the driver, and so power, even where the CPU is not the limit. Arm's figure is \
        a guide, since CPUs differ.",
    fix: "Merge meshes that share a material, and draw copies as instances.",
    example: Example::c(
        "
        for (uint32_t i = 0; i < treeCount; i++)
            vkCmdDrawIndexed(cmd, indexCount, 1, 0, 0, i);",
        "
        vkCmdDrawIndexed(cmd, indexCount, treeCount, 0, 0, 0);",
    ),
    sources: &[arm::DRAW_CALL_BATCHING],
    thresholds: &[&DRAWS, &RECURRENCE],
    checks: &[Check::Frame(check)],
};

static DRAWS: Threshold = Threshold {
    name: "draw-count-draws",
    meaning: "The most draws in a frame that are fine.",
    default: 1000,
    range: 1..=1_000_000,
};

fn check(frame: &FrameDraws, findings: &mut Findings) {
    let most = findings.threshold(&DRAWS);
    if frame.draws <= most {
        return findings.pass_over(format_args!("it has no more than {most} draws"));
    }
    drawing::report_frame(findings, "", |targets| {
        let busiest = frame.busiest.as_ref().map_or(0, |(draws, _)| *draws);
        let message = format!(
            "A frame has {} draws, {busiest} of them in one pass. The aim for {targets} is at most {most}.",
            frame.draws
        );
        Ok(drawing::advice(targets, message).fix("merge meshes that share a material, and draw copies as instances"))
    });
}
