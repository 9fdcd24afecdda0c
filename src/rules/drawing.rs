//! How the rules about draws report.

use std::sync::Arc;

use super::findings::Owner;
use super::prelude::*;
use crate::gpu::MaliGeneration;
use crate::track::{DrawConfig, EarlyDepthLoss, PassRun, Subject};

pub const VERTEX: vk::ShaderStageFlags = vk::ShaderStageFlags::VERTEX;
pub const FRAGMENT: vk::ShaderStageFlags = vk::ShaderStageFlags::FRAGMENT;

/// Each `variant` is a finding of its own.
fn judge(findings: &mut Findings, owner: &impl Owner, variant: &str, verdict: impl FnOnce(Targets) -> Finding) {
    findings.judge(owner, variant, |targets| Some(verdict(targets).variant(variant)));
}

/// `$0` is the object. All objects with the same fault are one finding.
pub fn of_object(
    findings: &mut Findings,
    object: &Arc<Subject>,
    variant: &str,
    verdict: impl FnOnce(Targets) -> Finding,
) {
    judge(findings, object, variant, |targets| verdict(targets).also_about([object]).one_of_many(true));
}

/// `$0` is the pass.
pub fn of_pass(findings: &mut Findings, run: &PassRun, variant: &str, verdict: impl FnOnce(Targets) -> Finding) {
    judge(findings, &run.identity, variant, |targets| {
        verdict(targets).also_about(run.subjects()).identified_by(run.labels.stems())
    });
}

pub fn of_frame(findings: &mut Findings, variant: &str, verdict: impl FnOnce(Targets) -> Finding) {
    judge(findings, &Application, variant, |targets| verdict(targets).identified_by(variant));
}

/// `verdict` gets words for the draw, in which `$0` is the pass and `$1` the pipeline.
pub fn of_loss(
    findings: &mut Findings,
    loss: &EarlyDepthLoss,
    variant: &str,
    verdict: impl FnOnce(Targets, String) -> Finding,
) {
    let EarlyDepthLoss { run, config, draw, .. } = loss;
    judge(findings, &run.identity, variant, |targets| {
        let finding = verdict(targets, format!("draw {draw} of $0, with $1,"));
        finding
            .also_about([&run.subject, config.subject(FRAGMENT)])
            .identified_by(format!("{}/{variant}", run.labels.stems()))
    });
}

pub fn advice(targets: Targets, message: impl Into<String>) -> Finding {
    Finding::new(Level::Advice, targets, message)
}

/// Whether it draws so many vertices in its pass. An indirect draw may.
pub fn is_large(config: &DrawConfig, vertices: u64) -> bool {
    config.totals.has_indirect || config.totals.vertices >= vertices
}

pub fn before_valhall(targets: Targets) -> Targets {
    targets.filter(|gpu| gpu.mali().is_some_and(|mali| mali.generation < MaliGeneration::Valhall))
}

pub fn with_fragment_prepass(targets: Targets) -> Targets {
    targets.filter(|gpu| gpu.mali().is_some_and(|mali| mali.model >= 725))
}
