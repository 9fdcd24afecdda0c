//! Random frames, played both to the tracker and to a model that keeps every pixel.

mod driver;
mod frames;
mod pixels;

use std::collections::BTreeSet;

use ash::vk::ImageAspectFlags as Aspects;

use frames::{Freedom, Program};

const SEEDS: u64 = 1000;

/// One aspect of one image, in the step with this index.
type Subject = (usize, usize, Aspects);

/// All that could lead to a finding.
#[derive(Debug, Default, PartialEq)]
struct Verdicts {
    /// Stores and clears that are wholly gone, and were never read.
    unread: BTreeSet<Subject>,
    /// Loads of nothing but undefined pixels.
    undefined: BTreeSet<Subject>,
}

/// Calls `compare` with the verdicts of the tracker and of the model, for each seed.
fn for_each_program(freedom: Freedom, compare: impl Fn(&Verdicts, &Verdicts) -> bool) {
    let (mut unread, mut undefined) = (0, 0);
    for seed in 0..SEEDS {
        let program = Program::random(seed, freedom);
        let (tracker, model) = (driver::judge(&program), pixels::judge(&program));
        assert!(compare(&tracker, &model), "seed {seed}\ntracker: {tracker:?}\nmodel: {model:?}\n{program}");
        unread += tracker.unread.len() as u64;
        undefined += tracker.undefined.len() as u64;
    }
    // A tracker that never spoke would never be wrong.
    assert!(unread > SEEDS && undefined > SEEDS, "only {unread} unread writes and {undefined} undefined loads");
}

#[test]
fn the_tracker_never_claims_more_than_the_pixels_show() {
    for_each_program(Freedom::Any, |tracker, model| {
        tracker.unread.is_subset(&model.unread) && tracker.undefined.is_subset(&model.undefined)
    });
}

#[test]
fn the_tracker_is_exact_where_areas_are_whole() {
    for_each_program(Freedom::WholeAreas, |tracker, model| tracker == model);
}
