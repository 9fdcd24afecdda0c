//! What a draw call costs with no layer, with tilelint and with the Khronos best-practices layer.

mod contender;
mod workload;

use std::process::ExitCode;

use clap::{Arg, Command, value_parser};
use contender::Contender;

/// tilelint may add at most this share of the time that the Khronos layer adds.
const GOAL: f64 = 1.0 / 20.0;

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
        .arg(count("frames", "30", "Frames a round"))
        .arg(count("rounds", "15", "Rounds, of which the median counts"))
        .arg(Arg::new("measure").long("measure").hide(true))
        .get_matches();
    let [draws, frames, rounds] = ["draws", "frames", "rounds"].map(|name| *arguments.get_one::<u32>(name).unwrap());

    let measured = arguments.get_one::<String>("measure");
    if let Some(contender) = Contender::ALL.iter().find(|each| measured.is_some_and(|name| name == each.name())) {
        let time = workload::measure(contender.layer(), draws, frames);
        println!("{}", time.as_nanos() as f64 / f64::from(draws));
        return ExitCode::SUCCESS;
    }
    match compare(draws, frames, rounds) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("bench: {error}");
            ExitCode::FAILURE
        }
    }
}

/// A round counts with its fastest frame, which drops interruptions. A shared machine also has fast and slow spells
/// that outlast a round, so the contenders take turns and their median rounds are compared.
fn compare(draws: u32, frames: u32, rounds: u32) -> Result<(), Box<dyn std::error::Error>> {
    let mut times = Contender::ALL.map(|_| Vec::new());
    for _ in 0..rounds {
        for (contender, times) in Contender::ALL.iter().zip(&mut times) {
            times.push(contender.run(draws, frames)?);
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    let [bare, tilelint, khronos] = times.each_ref().map(|times| times[times.len() / 2]);

    println!("{draws} draws a frame, {frames} frames a round, {rounds} rounds; CPU nanoseconds a draw, all threads\n");
    println!("{:<24}{:>10}{:>10}{:>10}{:>10}", "", "fastest", "slowest", "median", "added");
    for (contender, times) in Contender::ALL.iter().zip(&times) {
        let [fastest, slowest, median] = [0, times.len() - 1, times.len() / 2].map(|place| times[place]);
        println!("{:<24}{fastest:>10.1}{slowest:>10.1}{median:>10.1}{:>10.1}", contender.name(), median - bare);
    }
    let share = (tilelint - bare) / (khronos - bare);
    if share > 0.0 {
        let verdict = if share <= GOAL { "met" } else { "missed" };
        println!(
            "\ntilelint adds 1/{:.1} of what Khronos adds; the goal of 1/{:.0} is {verdict}",
            1.0 / share,
            1.0 / GOAL
        );
    } else {
        println!("\nthe added time is lost in the noise; try more rounds");
    }
    Ok(())
}
