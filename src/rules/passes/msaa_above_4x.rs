use super::wording;
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "msaa-above-4x",
    code: "TILEWARN218",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A pass has more than 4 samples.",
    what: "A pass runs with 8 or more samples.",
    why: "Four samples are cheap on a tiler. More take more tile memory, so tiles shrink, for little gain on a dense \
        display.",
    fix: "Use `VK_SAMPLE_COUNT_4_BIT`.",
    example: Example::c(
        "
        imageInfo.samples = VK_SAMPLE_COUNT_8_BIT;",
        "
        imageInfo.samples = VK_SAMPLE_COUNT_4_BIT;",
    ),
    sources: &[arm::MULTISAMPLING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    if run.samples() > 4 {
        findings.report(Case::of(&run.identity), |targets| {
            let message = format!("$pass has {} samples. More than 4 are costly on {targets}.", run.samples());
            let field =
                if run.pass.renders_multisampled_to_single_sampled() { "rasterizationSamples" } else { "samples" };
            Ok(wording::of_pass(run, Level::Advice, targets, message)
                .fix(format!("set {field} to VK_SAMPLE_COUNT_4_BIT")))
        });
    }
}
