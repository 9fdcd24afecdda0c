//! How the rules about shaders report.

use super::prelude::*;
use crate::shader::Spot;
use crate::track::{ShaderUse, SubjectKind};

pub fn advice(targets: Targets, predicate: impl Into<String>) -> Finding {
    Finding::new(Level::Advice, targets, predicate)
}

/// The message of `verdict` is what the shader does, and gets the shader put before it. In an application, all
/// shaders with the same `variant` are one finding. Each file is its own, since each is mended on its own.
pub fn report(
    findings: &mut Findings,
    shader: &ShaderUse,
    (variant, spot): (&str, &Spot),
    verdict: impl FnOnce(Targets) -> Finding,
) {
    let (subject, stage) = (shader.subject, stage_name(shader.profile.stage));
    findings.judge(subject, variant, |targets| {
        let mut finding = verdict(targets).also_about([subject]).at_creation();
        let named = match &subject.kind {
            SubjectKind::File { entry_point } if !entry_point.is_empty() => {
                format!(" \"{}\"", entry_point.replace('$', "$$"))
            }
            _ => String::new(),
        };
        finding.message = format!("the {stage} shader{named} of $0 {}", finding.message);
        finding.line = spot.line.clone();
        Some(match subject.kind {
            SubjectKind::File { .. } => {
                finding.identified_by(format!("{variant}/{stage}{named}")).variant(subject.name())
            }
            _ => finding.variant(variant).one_of_many(true),
        })
    });
}

/// For the commonest kind of rule: one piece of advice about one place.
pub fn advise(findings: &mut Findings, shader: &ShaderUse, spot: &Spot, predicate: impl FnOnce() -> String, fix: &str) {
    report(findings, shader, ("", spot), |targets| advice(targets, predicate()).fix(fix));
}

pub fn stage_name(stage: vk::ShaderStageFlags) -> &'static str {
    use vk::ShaderStageFlags as Stage;
    match stage {
        Stage::VERTEX => "vertex",
        Stage::TESSELLATION_CONTROL => "tessellation control",
        Stage::TESSELLATION_EVALUATION => "tessellation evaluation",
        Stage::GEOMETRY => "geometry",
        Stage::FRAGMENT => "fragment",
        Stage::COMPUTE => "compute",
        Stage::TASK_EXT => "task",
        Stage::MESH_EXT => "mesh",
        Stage::RAYGEN_KHR => "ray generation",
        Stage::INTERSECTION_KHR => "intersection",
        Stage::ANY_HIT_KHR => "any-hit",
        Stage::CLOSEST_HIT_KHR => "closest-hit",
        Stage::MISS_KHR => "miss",
        Stage::CALLABLE_KHR => "callable",
        _ => "unknown",
    }
}

/// The first few of some things, and how many more there are.
pub fn some_of(items: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    const NAMED: usize = 4;
    let mut items = items.into_iter();
    let mut named: Vec<_> = items.by_ref().take(NAMED).map(|item| item.to_string()).collect();
    named.extend(Some(items.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    text::list(named)
}

/// Qualcomm gives its limits for the 7xx series alone.
pub fn adreno_7xx(targets: Targets) -> Targets {
    targets.filter(|gpu| gpu.adreno().is_some_and(|adreno| adreno.model >= 700))
}
