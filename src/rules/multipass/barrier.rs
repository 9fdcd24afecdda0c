use crate::model::{Barrier, BarrierPart, stages};
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "multipass-barrier",
    code: "VKDBGUTILWARN002",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "A barrier inside a pass that should stay on tile is not local to the framebuffer.",
    what: "A barrier is recorded inside a render pass of several subpasses, or inside dynamic rendering with local read, \
        and has `SHADER_WRITE` or `SHADER_READ` access or a stage outside framebuffer space. Qualcomm documents the \
        code and not its conditions: these are inferred from those for subpass dependencies, and from Mesa's driver.",
    why: "Such a barrier orders work across the whole picture, so the pass cannot run one tile at a time.",
    fix: "Pass the data through an attachment, with `INPUT_ATTACHMENT_READ`, or split the pass at the barrier.",
    example: Example::c(
        "
        // Between two draws of a pass with local read.
        barrier.srcAccessMask = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT;
        barrier.dstAccessMask = VK_ACCESS_SHADER_READ_BIT;",
        "
        barrier.srcAccessMask = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT;
        barrier.dstAccessMask = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT;",
    ),
    sources: &[qualcomm::DEVELOPER_GUIDE_DEBUG_UTILS],
    thresholds: &[],
    checks: &[Check::Barrier(check)],
};

fn check(barrier: Barrier, run: Option<&PassRun>, findings: &mut Findings) {
    let Some(run) = run.filter(|run| run.is_multipass()) else {
        return findings.pass_over("it is not inside a pass of several subpasses, or one with local read");
    };
    if barrier.parts.iter().flat_map(faults).next().is_none() {
        return findings.pass_over("the barrier has only attachment accesses and framebuffer-space stages");
    }
    let subpass = run.activity.len() - 1;
    findings.report(Case::of(&run.identity).variant(subpass).evidence(run.pixels()), |targets| {
        let place = if run.reads_locally { "inside it".to_owned() } else { format!("in subpass {subpass}") };
        let reasons = text::clauses(barrier.parts.iter().flat_map(faults));
        let message = format!("$pass will not stay on tile on {targets}: a barrier {place} has {reasons}.");
        let fix = "keep the barrier to fragment shader, fragment test and colour output stages and to attachment \
                   accesses such as VK_ACCESS_INPUT_ATTACHMENT_READ_BIT, or move that work out of the pass";
        let finding = Finding::new(Level::Warning, targets, message).about_pass(run).fix(fix);
        Ok(finding.identified_by(subpass.to_string()).wastes(super::cost::cut_by_barrier(run)))
    });
}

fn faults(part: &BarrierPart) -> Vec<String> {
    let mut faults = Vec::new();
    for (mask, access) in [("srcAccessMask", part.masks.src_access), ("dstAccessMask", part.masks.dst_access)] {
        let shader_access = access & (stages::SHADER_READS | stages::SHADER_WRITES);
        if !shader_access.is_empty() {
            faults.push(format!("{shader_access:?} in {}", part.field(mask)));
        }
    }
    for (mask, outside) in part.masks.outside_framebuffer() {
        faults.push(format!("{outside:?}, outside framebuffer space, in {}", part.field(mask)));
    }
    faults
}
