use super::wording;
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "tile-shading-without-heap",
    code: "TILEWARN227",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "`VK_QCOM_tile_shading` is used without `VK_QCOM_tile_memory_heap`.",
    what: "A pass switches tile shading on, or has a per-tile block, on a device where the second extension is not \
        enabled.",
    why: "The driver then leaves much of tile memory unused.",
    fix: "Enable `VK_QCOM_tile_memory_heap` too.",
    example: Example::c(
        "
        const char *extensions[] = { \"VK_QCOM_tile_shading\" };",
        "
        const char *extensions[] = { \"VK_QCOM_tile_shading\", \"VK_QCOM_tile_memory_heap\" };",
    ),
    sources: &[qualcomm::TILE_SHADING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    if !run.pass.shades_per_tile && !run.has_per_tile_block {
        return findings.pass_over("it does not use tile shading");
    }
    if findings.has_extension("VK_QCOM_tile_memory_heap") {
        return findings.pass_over("VK_QCOM_tile_memory_heap is enabled");
    }
    findings.report(Case::of(&run.identity), |targets| {
        let message = format!(
            "$pass uses VK_QCOM_tile_shading without VK_QCOM_tile_memory_heap, which leaves tile memory unused on \
             {targets}."
        );
        let fix = "add VK_QCOM_tile_memory_heap to the device's ppEnabledExtensionNames";
        Ok(wording::of_pass(run, Level::Warning, targets, message).fix(fix))
    });
}
