use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassDraws};

pub static RULE: Rule = Rule {
    name: "geometry-memory",
    code: "TILEWARN803",
    level: Level::Warning,
    vendors: Vendors::Mali,
    summary: "A pass's varyings come near the limit of 180 MB, at which a Mali before the G77 loses the device.",
    what: "The vertices that a pass's direct draws span, times their instances and the bytes of their position and \
        varyings, reach the threshold. Indirect draws and indices that cannot be seen add nothing, so the figure is a \
        lower bound. One frame is enough.",
    why: "Those GPUs keep all the geometry of a pass in a region of fixed size. When it is full, the result is \
        `VK_ERROR_DEVICE_LOST`.",
    fix: "Draw fewer vertices, pack sparse indices, narrow the varyings, or split the pass.",
    example: Example::c(
        "
        vkCmdDrawIndexed(cmd, fullDetail.indexCount, 10000, fullDetail.firstIndex, 0, 0);",
        "
        // Cull the instances, and draw the distant ones with fewer vertices.
        for (const Lod *lod = lods; lod < lods + lodCount; lod++)
            vkCmdDrawIndexed(cmd, lod->indexCount, lod->visible, lod->firstIndex, 0, lod->firstInstance);",
    ),
    sources: &[arm::INDEX_SPARSITY],
    thresholds: &[&MEGABYTES],
    checks: &[Check::Draws(check)],
};

static MEGABYTES: Threshold = Threshold {
    name: "geometry-memory-megabytes",
    meaning: "The fewest megabytes of shaded vertices in a pass that are reported.",
    default: 160,
    range: 1..=1_000_000,
};

const POSITION_BYTES: u64 = 16;

fn check(draws: &PassDraws, findings: &mut Findings) {
    let bytes = |config: &DrawConfig| {
        config.totals.spanned.saturating_mul(POSITION_BYTES + u64::from(config.program.interface.varying_bytes))
    };
    let megabytes = draws.configs.iter().map(bytes).fold(0, u64::saturating_add) / 1_000_000;
    let least = findings.threshold(&MEGABYTES);
    if megabytes < least {
        return findings
            .pass_over(format_args!("its direct draws need about {megabytes} MB, which is under {least} MB"));
    }
    drawing::report_pass(findings, draws.run, |targets| {
        let targets = drawing::before_valhall(targets);
        if targets.is_empty() {
            return no_finding("none of the targets is a Mali from before Valhall");
        }
        let message = format!(
            "$pass needs about {megabytes} MB for its shaded vertices. At 180 MB the device is lost on {targets}."
        );
        let finding = Finding::new(Level::Warning, targets, message);
        Ok(finding.fix("draw fewer vertices, pack sparse indices, narrow the varyings, or split the pass"))
    });
}
