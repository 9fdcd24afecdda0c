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
    example: Example::c("planeLayout.rowPitch = width * 4;", "planeLayout.rowPitch = (width * 4 + 63) & ~63;"),
    sources: &[arm::WINDOW_BUFFER_ALIGNMENT],
    thresholds: &[],
    checks: &[Check::Image(check)],
};

fn check(image: &Image, findings: &mut Findings) {
    let info = &image.info;
    let is_linear = info.tiling == vk::ImageTiling::LINEAR || info.row_pitch.is_some();
    if !is_linear {
        return findings.pass_over("its tiling is not linear");
    }
    if !image.evidence.uses.contains(Uses::LEFT_TILE) {
        return findings.pass_over("no pass loads or stores it");
    }
    findings.report(Case::of(&image.subject), |targets| {
        let Some(texel) = format::bytes(info.format).map(u64::from) else {
            return no_finding("the size of its texels is not known");
        };
        let (fault, fix) = match info.row_pitch {
            _ if texel == 3 => ("24 bits a pixel".into(), "use a format of 32 bits, and leave its alpha unused"),
            Some(pitch) if pitch % (16 * texel).min(64) != 0 => {
                (format!("rows of {pitch} bytes"), "round rowPitch up to a multiple of 64")
            }
            _ => return no_finding("its rows are aligned, or the driver lays them out"),
        };
        let message =
            format!("$image is linear and has {fault}, which on {targets} splits its writes into small bursts.");
        Ok(Finding::new(Level::Advice, targets, message).about("image", &image.subject).fix(fix))
    });
}
