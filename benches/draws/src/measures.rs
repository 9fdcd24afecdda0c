//! The rows of the table. Each is worked out within a round, and the median round counts.

use std::error::Error;
use std::thread;

use crate::layer_setup::LayerSetup::{self, Idle, Khronos, NoLayer, Tilelint};
use crate::worker::{OneCore, Usage};
use crate::workload::Workload;

const PLAIN: Workload = Workload::PLAIN;
const MAPPED: Workload = Workload { has_mapped_indices: true, ..PLAIN };
const LONG: Workload = Workload { draws: 80_000, ..PLAIN };
const COMPILING: Workload = Workload { compiles: true, draws: 4, ..PLAIN };
const FRAMES_A_TURN: u32 = 4;

type Outcome<T> = Result<T, Box<dyn Error>>;

pub struct Measure {
    pub name: &'static str,
    pub title: &'static str,
    pub unit: Unit,
    /// The upper limit and the goal.
    pub goals: [f64; 2],
    /// Runs one round. Returns the figure, and the raw values behind it: nanoseconds per draw, or bytes.
    pub round: fn(frames: u32) -> Outcome<(f64, Vec<f64>)>,
    /// The labels of the raw values.
    pub parts: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Share,
    Factor,
    Bytes,
}

pub const MEASURES: &[Measure] = &[
    Measure {
        name: "draws",
        title: "CPU time added to a draw with its three binds, against what Khronos best practices adds",
        unit: Unit::Share,
        goals: [1.0 / 20.0, 1.0 / 50.0],
        round: |frames| share(PLAIN, frames),
        parts: "no layer, tilelint, Khronos",
    },
    Measure {
        name: "indices",
        title: "The same with host-visible indices",
        unit: Unit::Share,
        goals: [1.0 / 100.0, 1.0 / 200.0],
        round: |frames| share(MAPPED, frames.div_ceil(4)),
        parts: "no layer, tilelint, Khronos",
    },
    Measure {
        name: "scale",
        title: "Time a draw at 80,000 draws a frame, against 8,000",
        unit: Unit::Factor,
        goals: [1.3, 1.0],
        round: |frames| factor([(Tilelint, PLAIN), (Tilelint, Workload { buffers: 10, ..LONG })], frames.div_ceil(2)),
        parts: "8,000, 80,000",
    },
    Measure {
        name: "long-pass",
        title: "Time added to a draw with all 80,000 in one pass, against 8,000",
        unit: Unit::Factor,
        goals: [1.3, 1.0],
        round: |frames| {
            let setups = [(Tilelint, PLAIN), (Tilelint, LONG), (NoLayer, PLAIN), (NoLayer, LONG)];
            let times = in_turns(setups, frames.div_ceil(2))?.map(|usage| usage.nanoseconds);
            Ok(((times[1] - times[3]) / (times[0] - times[2]), times.into()))
        },
        parts: "8,000, 80,000, and the same with no layer",
    },
    Measure {
        name: "bindless",
        title: "Time a draw with 100,000 images in a bindless set, against 256",
        unit: Unit::Factor,
        goals: [1.3, 1.0],
        round: |frames| {
            factor([256, 100_000].map(|bindless_images| (Tilelint, Workload { bindless_images, ..PLAIN })), frames)
        },
        parts: "256, 100,000",
    },
    Measure {
        name: "threads",
        title: "Time a draw with two threads recording, against one",
        unit: Unit::Factor,
        goals: [1.2, 1.0],
        round: |frames| {
            let setups = [(Tilelint, 1), (Tilelint, 2), (NoLayer, 1), (NoLayer, 2)];
            factor(setups.map(|(setup, threads)| (setup, Workload { threads, ..PLAIN })), frames)
        },
        parts: "one, two, and the same with no layer",
    },
    Measure {
        name: "analysis",
        title: "Time to create a pipeline whose shaders are analysed, against one whose shaders have been",
        unit: Unit::Factor,
        goals: [1.05, 1.0],
        round: |frames| {
            let setups = [true, false].map(|repeats_shaders| (Tilelint, Workload { repeats_shaders, ..COMPILING }));
            factor(setups, frames.div_ceil(2))
        },
        parts: "known, new",
    },
    Measure {
        name: "pipelines",
        title: "The same against no layer, which takes in call stacks and bookkeeping",
        unit: Unit::Factor,
        goals: [1.05, 1.0],
        round: |frames| factor([NoLayer, Tilelint].map(|it| (it, COMPILING)), frames.div_ceil(2)),
        parts: "no layer, tilelint",
    },
    Measure {
        name: "memory",
        title: "Peak memory added in the draw benchmark",
        unit: Unit::Bytes,
        goals: [8e6, 3e6],
        round: |frames| {
            let [without, with] =
                in_turns([(NoLayer, PLAIN), (Tilelint, PLAIN)], frames)?.map(|usage| usage.peak_bytes);
            Ok((with - without, vec![without, with]))
        },
        parts: "no layer, tilelint",
    },
    Measure {
        name: "growth",
        title: "Growth added between frames 10,000 and 100,000 while objects are created and destroyed",
        unit: Unit::Bytes,
        goals: [1e6, 0.0],
        round: |_| growth(),
        parts: "no layer, tilelint",
    },
    Measure {
        name: "idle",
        title: "With `disable=all`, time a draw against no layer",
        unit: Unit::Factor,
        goals: [1.05, 1.0],
        round: |frames| factor([(NoLayer, PLAIN), (Idle, PLAIN)], frames),
        parts: "no layer, tilelint",
    },
];

/// Runs all setups at once, in short alternating turns, so that a shared machine's slow periods affect them equally.
fn in_turns<const N: usize>(setups: [(LayerSetup, Workload); N], frames: u32) -> Outcome<[Usage; N]> {
    let _one_core = setups.iter().all(|(_, workload)| workload.threads == 1).then(OneCore::hold);
    let mut all = setups.iter().map(|(setup, workload)| setup.start(*workload)).collect::<Outcome<Vec<_>>>()?;
    let mut order: [usize; N] = std::array::from_fn(|index| index);
    for done in (0..frames).step_by(FRAMES_A_TURN as usize) {
        for index in order {
            all[index].render(FRAMES_A_TURN.min(frames - done))?;
        }
        // The Khronos layer leaves the caches cold, so the other two take it in turns to follow it.
        order.swap(0, 1);
    }
    let usages = all.into_iter().map(|running| running.finish()).collect::<Outcome<Vec<_>>>()?;
    Ok(std::array::from_fn(|index| usages[index]))
}

fn share(workload: Workload, frames: u32) -> Outcome<(f64, Vec<f64>)> {
    let times = in_turns([NoLayer, Tilelint, Khronos].map(|setup| (setup, workload)), frames)?.map(|it| it.nanoseconds);
    Ok(((times[1] - times[0]) / (times[2] - times[0]), times.into()))
}

/// Returns the second setup's time divided by the first's. Further setups are only displayed.
fn factor<const N: usize>(setups: [(LayerSetup, Workload); N], frames: u32) -> Outcome<(f64, Vec<f64>)> {
    let times = in_turns(setups, frames)?.map(|usage| usage.nanoseconds);
    Ok((times[1] / times[0], times.into()))
}

/// The no-op driver leaks by itself, and slows down as it does, so the two run side by side.
fn growth() -> Outcome<(f64, Vec<f64>)> {
    let grown = |setup: LayerSetup| -> Outcome<f64> {
        let mut running = setup.start(Workload { churns: true, ..PLAIN })?;
        let (before, after) = (running.render(10_000)?.own_bytes, running.render(90_000)?.own_bytes);
        running.finish()?;
        Ok(after - before)
    };
    let (without, with) = thread::scope(|scope| {
        let without = scope.spawn(|| grown(NoLayer).map_err(|error| error.to_string()));
        let with = grown(Tilelint);
        (without.join().unwrap(), with)
    });
    let (without, with) = (without?, with?);
    Ok((with - without, vec![without, with]))
}
