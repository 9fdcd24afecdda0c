//! What a draw call costs with no layer, with tilelint and with the Khronos best-practices layer.

mod contender;
mod turns;
mod workload;

use std::error::Error;
use std::process::ExitCode;

use clap::{Arg, ArgAction, Command, value_parser};
use contender::Contender;
use workload::Workload;

/// tilelint may add at most this share of the time that the Khronos layer adds.
const GOAL: f64 = 1.0 / 20.0;
const GOAL_WITH_MAPPED_INDICES: f64 = 1.0 / 100.0;
const FRAMES_A_TURN: u32 = 4;

fn main() -> ExitCode {
    let count = |name, default, help| {
        Arg::new(name)
            .long(name)
            .value_name("N")
            .default_value(default)
            .help(help)
            .value_parser(value_parser!(u32).range(1..))
    };
    let arguments = Command::new("scripts/bench")
        .about("CPU time a draw with no layer, with tilelint and with Khronos best practices")
        .arg(count("draws", "8000", "Draws a frame"))
        .arg(count("frames", "120", "Frames a round"))
        .arg(count("rounds", "9", "Rounds, of which the median counts"))
        .arg(
            Arg::new("mapped-indices")
                .long("mapped-indices")
                .action(ArgAction::SetTrue)
                .help("Draw larger meshes, whose index buffers stay mapped"),
        )
        .arg(Arg::new("measure").long("measure").hide(true))
        .get_matches();
    let [draws, frames, rounds] = ["draws", "frames", "rounds"].map(|name| *arguments.get_one::<u32>(name).unwrap());
    let workload = Workload { draws, has_mapped_indices: arguments.get_flag("mapped-indices") };

    let measured = arguments.get_one::<String>("measure");
    if let Some(contender) = Contender::ALL.iter().find(|each| measured.is_some_and(|name| name == each.name())) {
        turns::serve(contender.layer(), workload);
        return ExitCode::SUCCESS;
    }
    match compare(workload, frames, rounds) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("bench: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Nanoseconds a draw for each contender. A shared machine has fast and slow spells, so all three are alive at once
/// and take short turns: each spell then falls on all alike, and no time has to be left out.
fn round(workload: Workload, frames: u32) -> Result<Vec<f64>, Box<dyn Error>> {
    let mut all = Contender::ALL.iter().map(|contender| contender.start(workload)).collect::<Result<Vec<_>, _>>()?;
    for (turn, done) in (0..frames).step_by(FRAMES_A_TURN as usize).enumerate() {
        // The Khronos layer leaves the caches cold, so the other two take it in turns to follow it.
        for index in if turn % 2 == 0 { [0, 1, 2] } else { [1, 0, 2] } {
            all[index].render(FRAMES_A_TURN.min(frames - done))?;
        }
    }
    all.into_iter().map(|running| Ok(running.finish()? / f64::from(workload.draws))).collect()
}

/// The least, the median and the greatest.
fn spread(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    [0, values.len() / 2, values.len() - 1].map(|place| values[place])
}

/// Differences and their ratio are taken within each round, and the median round counts.
fn compare(workload: Workload, frames: u32, rounds: u32) -> Result<(), Box<dyn Error>> {
    let times = (0..rounds).map(|_| round(workload, frames)).collect::<Result<Vec<_>, _>>()?;
    let (draws, goal) = (workload.draws, if workload.has_mapped_indices { GOAL_WITH_MAPPED_INDICES } else { GOAL });

    println!("{draws} draws a frame, {frames} frames a round, {rounds} rounds; CPU nanoseconds a draw, all threads\n");
    println!("{:<24}{:>10}{:>10}{:>10}{:>10}", "", "fastest", "slowest", "median", "added");
    for (index, contender) in Contender::ALL.iter().enumerate() {
        let [fastest, median, slowest] = spread(times.iter().map(|round| round[index]));
        let [_, added, _] = spread(times.iter().map(|round| round[index] - round[0]));
        println!("{:<24}{fastest:>10.1}{slowest:>10.1}{median:>10.1}{added:>10.1}", contender.name());
    }
    let [least, share, most] = spread(times.iter().map(|round| (round[1] - round[0]) / (round[2] - round[0])));
    if share > 0.0 {
        let verdict = if share <= goal { "met" } else { "missed" };
        println!(
            "\ntilelint adds 1/{:.1} of what Khronos adds; the goal of 1/{:.0} is {verdict}",
            1.0 / share,
            1.0 / goal
        );
        println!(
            "that is {:.1}%, and the rounds gave from {:.1}% to {:.1}%",
            100.0 * share,
            100.0 * least,
            100.0 * most
        );
    } else {
        println!("\nthe added time is lost in the noise; try more rounds");
    }
    Ok(())
}
