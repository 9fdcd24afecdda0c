//! Shared ways for the rules about draws to report. Each `variant` of a rule is a separate finding.

use std::sync::Arc;

use super::prelude::*;
use crate::gpu::MaliGeneration;
use crate::track::{DrawConfig, EarlyDepthLoss, PassRun, Subject};

pub const VERTEX: vk::ShaderStageFlags = vk::ShaderStageFlags::VERTEX;
pub const FRAGMENT: vk::ShaderStageFlags = vk::ShaderStageFlags::FRAGMENT;

/// Reports on a pipeline or a shader object, which the text calls `$pipeline`. All of them that have the same problem
/// are folded into one finding.
pub fn report_pipeline(
    findings: &mut Findings,
    pipeline: &Arc<Subject>,
    variant: &str,
    verdict: impl FnOnce(Targets) -> Verdict,
) {
    findings.report(Case::of(pipeline).variant(variant), |targets| {
        Ok(verdict(targets)?.about("pipeline", pipeline).variant(variant).one_of_many(true))
    });
}

/// Reports on an index buffer, which the text calls `$buffer`. All buffers that have the same problem are folded into
/// one finding. The case is `Case::of(buffer)`.
pub fn report_index_buffer(findings: &mut Findings, buffer: &Arc<Subject>, verdict: impl FnOnce(Targets) -> Verdict) {
    findings.report(Case::of(buffer), |targets| Ok(verdict(targets)?.about("buffer", buffer).one_of_many(true)));
}

/// Reports on the draws of a pass, which the text calls `$pass`.
pub fn report_pass(findings: &mut Findings, run: &PassRun, verdict: impl FnOnce(Targets) -> Verdict) {
    findings.report(Case::of(&run.identity), |targets| {
        Ok(verdict(targets)?.about_pass(run).identified_by(run.labels.stems()))
    });
}

/// Reports on the draws or dispatches of a whole frame.
pub fn report_frame(findings: &mut Findings, variant: &str, verdict: impl FnOnce(Targets) -> Verdict) {
    findings.report(Case::of(&Application).variant(variant), |targets| {
        Ok(verdict(targets)?.variant(variant).identified_by(variant))
    });
}

/// Reports on a draw that hinders early depth tests. `verdict` gets the words that name the draw, its pass and its
/// pipeline, with which its message starts.
pub fn report_loss(
    findings: &mut Findings,
    loss: &EarlyDepthLoss,
    variant: &str,
    verdict: impl FnOnce(Targets, String) -> Verdict,
) {
    let EarlyDepthLoss { run, config, draw, .. } = loss;
    findings.report(Case::of(&run.identity).variant(variant), |targets| {
        let finding = verdict(targets, format!("draw {draw} of $pass, with $pipeline,"))?;
        Ok(finding
            .about("pass", &run.subject)
            .about("pipeline", config.subject(FRAGMENT))
            .variant(variant)
            .identified_by(format!("{}/{variant}", run.labels.stems())))
    });
}

pub fn advice(targets: Targets, message: impl Into<String>) -> Finding {
    Finding::new(Level::Advice, targets, message)
}

/// Whether these draws have at least `vertices` vertices in their pass. Indirect draws are assumed to.
pub fn is_large(config: &DrawConfig, vertices: u64) -> bool {
    config.totals.has_indirect || config.totals.vertices >= vertices
}

pub fn before_valhall(targets: Targets) -> Targets {
    targets.filter(|gpu| gpu.mali().is_some_and(|mali| mali.generation < MaliGeneration::Valhall))
}

pub fn with_fragment_prepass(targets: Targets) -> Targets {
    targets.filter(|gpu| gpu.mali().is_some_and(|mali| mali.model >= 725))
}
