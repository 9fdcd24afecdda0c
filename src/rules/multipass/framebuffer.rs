use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "multipass-framebuffer",
    code: "VKDBGUTILWARN001",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "A pass of several subpasses begins on a framebuffer that cannot stay on tile.",
    what: "The framebuffer, imageless or not, has several layers and the pass is not multiview; or the attachments \
        together do not fit the target's tile memory even at its smallest bin. Qualcomm documents the code and not its \
        conditions: both are inferred from Mesa's driver.",
    why: "The driver then renders straight to memory, where subpasses are not merged.",
    fix: "Use multiview, or a pass for each layer. Use fewer or narrower attachments, or fewer samples.",
    example: None,
    sources: &[qualcomm::DEVELOPER_GUIDE_DEBUG_UTILS],
    thresholds: &[],
    checks: &[Check::Pass(check_layers), Check::Pass(check_size)],
};

fn check_layers(run: &PassRun, findings: &mut Findings) {
    if run.pass.subpasses.len() > 1 && run.layers > 1 && !run.pass.is_multiview() {
        findings.rejudge(&run.identity, "layers", run.pixels(), |targets| {
            let message = format!(
                "$0 will not be merged on {targets}: it begins on $1 with VkFramebufferCreateInfo::layers = {} and \
                 without multiview, so it is rendered straight to memory.",
                run.layers
            );
            let fix = "set layers to 1, and use multiview or a pass for each layer";
            Some(finding(run, targets, message).identified_by("layers").fix(fix))
        });
    }
}

fn check_size(run: &PassRun, findings: &mut Findings) {
    if run.pass.subpasses.len() > 1 {
        findings.rejudge(&run.identity, "size", run.pixels(), |targets| {
            let (layout, targets) = (run.tile_layout()?, super::feedback::in_doubt(run, targets));
            let targets = targets.filter(|gpu| gpu.adreno().is_some_and(|gpu| !layout.fits_smallest_bin(gpu)));
            let message = format!(
                "$0 will not be merged on {targets}: its pAttachments take {} bytes a pixel, too much for tile memory \
                 even at the smallest bin, so it is rendered straight to memory.",
                layout.bytes_per_pixel()
            );
            Some(
                finding(run, targets, message)
                    .identified_by("size")
                    .fix("use fewer or narrower attachments, or fewer samples"),
            )
        });
    }
}

fn finding(run: &PassRun, targets: Targets, message: String) -> Finding {
    Finding::new(Level::Warning, targets, message)
        .also_about(run.subjects())
        .also_about(&run.framebuffer)
        .wastes(super::cost::unmerged(run))
}
