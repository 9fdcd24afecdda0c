use crate::model::format;
use crate::rules::prelude::*;
use crate::track::{Image, Uses};

pub static RULE: Rule = Rule {
    name: "linear-row-alignment",
    code: "TILEWARN413",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A linear render target has misaligned rows or 24 bits a pixel.",
    what: "A pass loads or stores a linear image of 24 bits a pixel, or one whose rows the application has laid out \
        at a multiple of neither 16 pixels nor 64 bytes.",
    why: "Writes then break into many small bursts on the memory bus, and the GPU stalls.",
    fix: "Use a format of 16, 32 or 64 bits, and pad the rows.",
    example: None,
    sources: &[arm::WINDOW_BUFFER_ALIGNMENT],
    thresholds: &[],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    let info = &image.info;
    let is_linear = info.tiling == vk::ImageTiling::LINEAR || info.row_pitch.is_some();
    if is_linear && image.evidence.uses.contains(Uses::LEFT_TILE) {
        findings.judge(&image.subject, (), |targets| {
            let texel = u64::from(format::bytes(info.format)?);
            let (fault, fix) = match info.row_pitch {
                _ if texel == 3 => ("24 bits a pixel".into(), "use a format of 32 bits, and leave its alpha unused"),
                Some(pitch) if pitch % (16 * texel).min(64) != 0 => {
                    (format!("rows of {pitch} bytes"), "round rowPitch up to a multiple of 64")
                }
                _ => return None,
            };
            let message =
                format!("$0 is linear and has {fault}, which on {targets} splits its writes into small bursts.");
            Some(Finding::new(Level::Advice, targets, message).also_about([&image.subject]).fix(fix))
        });
    }
}
