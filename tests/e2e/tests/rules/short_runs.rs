//! Checks that a rule which waits for something to recur also judges a run of a few frames.

use tilelint_core::rules;
use tilelint_e2e::pair::{Pair, Side};
use tilelint_e2e::{Layer, scenes};

use crate::findings_of;

/// Applications' own test suites often render this few frames.
pub const FRAME_COUNTS: [u32; 2] = [1, 3];

/// `transaction-elimination-lost` compares one frame with the next, so it needs two.
pub fn applies_to(pair: &Pair, frames: u32) -> bool {
    let least_frames = pair.least_frames.max(if pair.rule == "transaction-elimination-lost" { 2 } else { 1 });
    frames >= least_frames && rules::all().any(|rule| rule.name == pair.rule && rule.has_threshold(&rules::RECURRENCE))
}

pub fn tells_hit_from_twin(pair: &Pair, frames: u32) {
    for side in [Side::Hit, Side::Twin] {
        let run = pair.run(pair.apis[0], side, &[Layer::Tilelint]).env("TILELINT_SOURCE", "off");
        let report = run.env(scenes::FRAMES_VARIABLE, frames.to_string()).forked().succeed().report();
        let levels: Vec<_> = findings_of(&report, pair.rule).iter().map(|finding| finding.level).collect();
        // One frame cannot show what the next would do. Where that matters, the report has to say so.
        let is_open =
            |blind_spot: &String| blind_spot.contains(pair.rule) || blind_spot.contains("the next frame reads");
        if frames == 1 && side.is_hit() && levels.is_empty() && report.blind_spots.iter().any(is_open) {
            continue;
        }
        assert_eq!(levels, side.pick(&[pair.level][..], &[]), "{side:?}, with {:?}", report.blind_spots);
    }
}
