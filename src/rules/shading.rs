//! Shared ways for the rules about shaders to report.

use super::prelude::*;
use crate::shader::SourceRef;
use crate::track::{ShaderUse, SubjectKind};

pub fn advice(targets: Targets, message: impl Into<String>) -> Finding {
    Finding::new(Level::Advice, targets, message)
}

/// Reports on a shader. The message from `verdict` says what the shader does, such as "samples a texture.", and the
/// shader's name is put in front of it.
///
/// In an application, all shaders with the same `variant` are folded into one finding. Each shader file gets its own
/// finding, since each is fixed separately.
pub fn report(
    findings: &mut Findings,
    shader: &ShaderUse,
    (variant, source_ref): (&str, &SourceRef),
    verdict: impl FnOnce(Targets) -> Verdict,
) {
    let (subject, stage) = (shader.subject, stage_name(shader.profile.stage));
    findings.report(Case::of(subject).variant(variant), |targets| {
        let mut finding = verdict(targets)?.about("shader", subject).at_creation();
        let named = match &subject.kind {
            SubjectKind::File { entry_point } if !entry_point.is_empty() => {
                format!(" \"{}\"", entry_point.replace('$', "$$"))
            }
            _ => String::new(),
        };
        finding.message = format!("the {stage} shader{named} of $shader {}", finding.message);
        finding.line = source_ref.line.clone();
        Ok(match subject.kind {
            SubjectKind::File { .. } => {
                finding.identified_by(format!("{variant}/{stage}{named}")).variant(subject.name())
            }
            _ => finding.variant(variant).one_of_many(true),
        })
    });
}

/// A shorter form of [`report`] for a rule that has one piece of advice, about one place in the shader.
pub fn advise(
    findings: &mut Findings,
    shader: &ShaderUse,
    source_ref: &SourceRef,
    message: impl FnOnce() -> String,
    fix: &str,
) {
    report(findings, shader, ("", source_ref), |targets| Ok(advice(targets, message()).fix(fix)));
}

/// Like [`Findings::pass_over`], and says which of a pipeline's shaders the reason is about.
pub fn pass_over(findings: &mut Findings, shader: &ShaderUse, reason: impl std::fmt::Display) {
    findings.pass_over(format_args!("in the {} shader {reason}", stage_name(shader.profile.stage)));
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

/// Lists the first few items, and says how many more there are.
pub fn some_of(items: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    const NAMED: usize = 4;
    let mut items = items.into_iter();
    let mut named: Vec<_> = items.by_ref().take(NAMED).map(|item| item.to_string()).collect();
    let more = items.count();
    if more > 0 {
        named.push(format!("{more} more"));
    }
    text::list(named)
}

/// Qualcomm gives its limits for the 7xx series only.
pub fn adreno_7xx(targets: Targets) -> Targets {
    targets.filter(|gpu| gpu.adreno().is_some_and(|adreno| adreno.model >= 700))
}
