use crate::rules::prelude::*;
use crate::track::{Samplers, Sampling};

pub static RULE: Rule = Rule {
    name: "separate-sampler",
    code: "TILEWARN411",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "Images and samplers are in separate descriptors.",
    what: "Shaders use sampled-image descriptors in an application that also writes sampler descriptors.",
    why: "Qualcomm has measured 2 to 5% less fill rate than with combined descriptors. On Mali there is no difference.",
    fix: "Use `VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER` for the textures that cover most pixels.",
    example: Example::glsl(
        "
        layout(binding = 0) uniform texture2D albedo;
        layout(binding = 1) uniform sampler bilinear;
        void main() { color = texture(sampler2D(albedo, bilinear), uv); }",
        "
        layout(binding = 0) uniform sampler2D albedo;
        void main() { color = texture(albedo, uv); }",
    ),
    sources: &[qualcomm::SAMPLING],
    thresholds: &[],
    checks: &[Check::Sampling(check)],
};

fn check(sampling: &Sampling, findings: &mut Findings) {
    let Sampling { image: Some(image), sampler: None, samplers: Samplers { separate: Some(sampler), .. } } = sampling
    else {
        return findings.pass_over("it is not sampled with a sampler from a separate descriptor");
    };
    let has_mali = !findings.all_targets.mali().is_empty();
    findings.report(Case::of(&Application), |targets| {
        let other = if has_mali { " Arm finds both forms equal." } else { "" };
        let message = format!(
            "Images such as $image have their samplers in separate descriptors, which lowers fill rate on \
             {targets}.{other}"
        );
        let finding = Finding::new(Level::Advice, targets, message)
            .also_about([sampler])
            .about("image", &image.subject)
            .one_of_many(true);
        Ok(finding.fix("use VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER for the textures that cover most pixels"))
    });
}
