use vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stages};

use crate::model::{Barrier, Masks, Pass, stages};
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "dependency-not-by-region",
    code: "TILEWARN101",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A dependency between subpasses lacks `VK_DEPENDENCY_BY_REGION_BIT`.",
    what: "A dependency between two subpasses names only framebuffer-space stages and lacks the flag; or a barrier in a \
        per-tile block of `VK_QCOM_tile_shading` does. External dependencies are exempt. So are those on storage writes, \
        where the flag could break the picture. That Adreno then renders straight to memory is inferred from Mesa's driver.",
    why: "Without the flag, every pixel of one subpass must be finished before any pixel of the next begins, which rules \
        out running both on one tile.",
    fix: "Add `VK_DEPENDENCY_BY_REGION_BIT` to `dependencyFlags`.",
    example: Example::c(
        "
        VkSubpassDependency dependency = { .srcSubpass = 0, .dstSubpass = 1, /* masks */ };",
        "
        VkSubpassDependency dependency = { .srcSubpass = 0, .dstSubpass = 1, /* masks */
                                           .dependencyFlags = VK_DEPENDENCY_BY_REGION_BIT };",
    ),
    sources: &[arm::MULTIPASS_RENDERING, qualcomm::TILE_SHADING_EXTENSION],
    thresholds: &[],
    checks: &[Check::Pass(check_dependencies), Check::Barrier(check_per_tile_barrier)],
};

fn check_dependencies(run: &PassRun, findings: &mut Findings) {
    if run.pass.subpasses.len() < 2 {
        return findings.pass_over("it has only one subpass");
    }
    findings.report(Case::of(&run.identity).variant("dependencies").evidence(run.pixels()), |targets| {
        let targets = super::feedback::in_doubt(run, targets);
        let (fields, steps): (Vec<_>, Vec<_>) = faults(&run.pass)
            .map(|(index, from, to)| (format!("pDependencies[{index}].dependencyFlags"), (from, to)))
            .unzip();
        let Some((from, to)) = steps.first() else {
            return no_finding("each dependency between its subpasses has BY_REGION, or could not be by region");
        };
        let (verb, fields) = (if fields.len() == 1 { "lacks" } else { "lack" }, text::list(fields));
        let message = format!(
            "$pass cannot run tile by tile on {targets}: {fields} {verb} BY_REGION, so all of subpass {from} must finish \
             before subpass {to} begins."
        );
        let fix = format!("add VK_DEPENDENCY_BY_REGION_BIT to {fields}");
        let finding = Finding::new(Level::Warning, targets, message).about_pass(run).at_creation().fix(fix);
        Ok(finding.variant(fields).wastes(super::cost::unmerged(run)))
    });
}

/// The index, source subpass and destination subpass of each dependency that could have the flag and lacks it.
fn faults(pass: &Pass) -> impl Iterator<Item = (usize, usize, usize)> {
    pass.inner_dependencies()
        .filter(|(.., it)| !it.flags.contains(vk::DependencyFlags::BY_REGION) && could_be_by_region(&it.masks))
        .map(|(index, from, to, _)| (index, from, to))
}

pub fn has_fault(pass: &Pass) -> bool {
    faults(pass).next().is_some()
}

fn check_per_tile_barrier(barrier: Barrier, run: Option<&PassRun>, findings: &mut Findings) {
    let Some(run) = run.filter(|run| run.in_per_tile_block) else {
        return findings.pass_over("the barrier is not in a per-tile block");
    };
    if barrier.flags.contains(vk::DependencyFlags::BY_REGION) {
        return findings.pass_over("the barrier has BY_REGION");
    }
    if barrier.parts.iter().any(|part| orders_storage(&part.masks)) {
        return findings.pass_over("the barrier orders storage writes, which may go to any pixel");
    }
    findings.report(Case::of(&run.subject).variant("barrier"), |targets| {
        let targets = targets.adreno();
        let message = format!(
            "$pass is likely to lose tile shading on {targets}: a barrier in a per-tile block lacks BY_REGION in dependencyFlags."
        );
        let fix = "add VK_DEPENDENCY_BY_REGION_BIT to the barrier's dependencyFlags";
        Ok(Finding::new(Level::Warning, targets, message).about_pass(run).identified_by("barrier").fix(fix))
    });
}

fn could_be_by_region(masks: &Masks) -> bool {
    let orders_anything = !masks.awaited().is_empty() && !masks.blocked().is_empty();
    orders_anything && masks.outside_framebuffer().next().is_none() && !orders_storage(masks)
}

fn orders_storage(masks: &Masks) -> bool {
    let writes = |stages: Stages, access: Access| {
        let any_write = stages.contains(Stages::FRAGMENT_SHADER) && access.contains(Access::MEMORY_WRITE);
        any_write || access.intersects(stages::SHADER_WRITES)
    };
    writes(masks.src_stages, masks.src_access) || writes(masks.dst_stages, masks.dst_access)
}
