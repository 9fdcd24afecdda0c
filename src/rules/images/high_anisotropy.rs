use crate::rules::prelude::*;
use crate::track::{Sampler, Samplers, Sampling};

pub static RULE: Rule = Rule {
    name: "high-anisotropy",
    code: "TILEWARN409",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "Textures are filtered with high anisotropy, or nearly all trilinearly.",
    what: "A sampler that is in use has `maxAnisotropy` above 2; or there are many mipmapped textures, and nine in ten \
        of them are sampled trilinearly. A sampler in a descriptor of its own counts as used once it is written there.",
    why: "At worst each level of anisotropy is one more sample, and trilinear filtering doubles them.",
    fix: "Start from bilinear filtering with an anisotropy of 2, and raise it only where it shows.",
    example: Example::c(
        "
        sampler.maxAnisotropy = limits.maxSamplerAnisotropy;
        sampler.mipmapMode    = VK_SAMPLER_MIPMAP_MODE_LINEAR;",
        "
        sampler.maxAnisotropy = 2.0f;
        sampler.mipmapMode    = VK_SAMPLER_MIPMAP_MODE_NEAREST;",
    ),
    sources: &[
        arm::TEXTURE_SAMPLING_PERFORMANCE,
        arm::ANISOTROPIC_SAMPLING_PERFORMANCE,
        qualcomm::TEXTURE_FETCH_BOTTLENECK_OPTIMIZATION,
    ],
    thresholds: &[&TEXTURES],
    checks: &[Check::Sampling(check)],
};

static TEXTURES: Threshold = Threshold {
    name: "high-anisotropy-textures",
    meaning: "The fewest descriptors of mipmapped textures for which filters are checked.",
    default: 32,
    range: 1..=1_000_000,
};

fn check(sampling: &Sampling, findings: &mut Findings) {
    let Some(Sampler { subject, info }) = sampling.sampler else { return };
    let Samplers { mipmapped, trilinear, .. } = *sampling.samplers;
    if info.anisotropy > 2.0 {
        findings.report(Case::of(subject), |targets| {
            let factor = info.anisotropy * if info.is_trilinear() { 2.0 } else { 1.0 };
            let message = format!(
                "$sampler has maxAnisotropy {}, at up to {factor} times the cost of a bilinear sample.",
                info.anisotropy
            );
            let finding = Finding::new(Level::Advice, targets, message).about("sampler", subject).one_of_many(true);
            Ok(finding.fix("set maxAnisotropy to 2, and raise it only where that shows"))
        });
    } else if mipmapped >= findings.threshold(&TEXTURES) && trilinear * 10 < mipmapped * 9 {
        findings.withdraw(Case::of(&Application), "fewer than nine in ten mipmapped textures are sampled trilinearly");
    } else if mipmapped >= findings.threshold(&TEXTURES) && info.is_trilinear() {
        findings.report(Case::of(&Application), |targets| {
            let message = "Nearly every mipmapped texture is sampled trilinearly, as with $sampler, at 2 times the \
                cost of a bilinear sample.";
            let finding = Finding::new(Level::Advice, targets, message)
                .about("sampler", subject)
                .identified_by("trilinear")
                .one_of_many(true);
            Ok(finding
                .said(Timing::AtEnd)
                .fix("use VK_SAMPLER_MIPMAP_MODE_NEAREST where the seams between levels do not show"))
        });
    } else {
        findings.pass_over("maxAnisotropy is at most 2, and few textures are sampled trilinearly");
    }
}
