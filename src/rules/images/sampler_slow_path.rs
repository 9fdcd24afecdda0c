use crate::rules::prelude::*;
use crate::track::{Sampler, Sampling};

pub static RULE: Rule = Rule {
    name: "sampler-slow-path",
    code: "TILEWARN410",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A sampler needs Mali's larger sampler descriptor.",
    what: "A sampler that is in use has address modes that differ, a bias or a clamp on the level of detail, or a \
        border colour that it never shows. Anisotropy, two modes for U and V, a border that is used and unnormalized \
        coordinates also need the larger descriptor, but are taken to be deliberate.",
    why: "Mali has a compact descriptor for common settings and a larger one for the rest. Fewer of the larger ones \
        fit in the GPU's cache, which lowers texture throughput.",
    fix: "Give all three axes one address mode, even for 2D textures. Leave `maxLod` at `VK_LOD_CLAMP_NONE`, and \
        limit the levels in the view instead.",
    example: Example::c(
        "
        sampler.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
        sampler.addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
        sampler.addressModeW = VK_SAMPLER_ADDRESS_MODE_REPEAT;
        sampler.maxLod       = (float)mipLevels;",
        "
        sampler.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
        sampler.addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
        sampler.addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
        sampler.maxLod       = VK_LOD_CLAMP_NONE;",
    ),
    sources: &[arm::TEXTURE_AND_SAMPLER_DESCRIPTORS],
    thresholds: &[],
    checks: &[Check::Sampling(check)],
};

fn check(sampling: &Sampling, findings: &mut Findings) {
    let Some(Sampler { subject, info }) = sampling.sampler else { return };
    findings.report(Case::of(subject), |targets| {
        let [u, v, w] = info.address_modes;
        let has_border = info.address_modes.contains(&vk::SamplerAddressMode::CLAMP_TO_BORDER);
        let is_black = info.border_color == vk::BorderColor::FLOAT_TRANSPARENT_BLACK;
        if info.anisotropy > 1.0 || info.is_unnormalized || has_border && !is_black || u != v {
            return no_finding("it needs the larger descriptor anyway, for settings that look deliberate");
        }
        let faults = [
            (w != u, "addressModeW", "addressModeW to that of the other two"),
            (info.lod_bias != 0.0, "mipLodBias", "mipLodBias to 0"),
            (info.min_lod != 0.0, "minLod", "minLod to 0"),
            (info.max_lod < vk::LOD_CLAMP_NONE, "maxLod", "maxLod to VK_LOD_CLAMP_NONE"),
            (!is_black, "borderColor", "borderColor to VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK"),
        ];
        let (mut fields, mut changes) = (Vec::new(), Vec::new());
        for (is_at_fault, field, change) in faults {
            if is_at_fault {
                fields.push(field);
                changes.push(change);
            }
        }
        if fields.is_empty() {
            return no_finding("it fits Mali's compact sampler descriptor");
        }
        let message = format!(
            "$sampler needs the larger sampler descriptor on {targets} because of its {}.",
            text::list(&fields)
        );
        let finding = Finding::new(Level::Advice, targets, message).about("sampler", subject).one_of_many(true);
        Ok(finding.fix(format!("set {}", text::list(changes))))
    });
}
