//! Measures the layer's overhead, and prints the table in `docs/performance.md`.

mod churn;
mod compile;
mod layer_setup;
mod measures;
mod worker;
mod workload;

use std::error::Error;
use std::process::ExitCode;

use clap::{Arg, Command, value_parser};
use layer_setup::LayerSetup;
use measures::{MEASURES, Measure, Unit};

fn main() -> ExitCode {
    let count = |name, default, help| {
        Arg::new(name)
            .long(name)
            .value_name("N")
            .default_value(default)
            .help(help)
            .value_parser(value_parser!(u32).range(1..))
    };
    let names: Vec<_> = MEASURES.iter().map(|measure| measure.name).collect();
    let arguments = Command::new("scripts/bench")
        .about("The CPU time and the memory that tilelint adds")
        .arg(Arg::new("only").value_name("MEASURE").num_args(1..).value_parser(names).help("By default, all"))
        .arg(count("frames", "240", "Frames a round"))
        .arg(count("rounds", "7", "Rounds, of which the median counts"))
        .arg(Arg::new("measure").long("measure").num_args(2).hide(true))
        .get_matches();
    let strings = |name| Vec::from_iter(arguments.get_many::<String>(name).into_iter().flatten().map(String::as_str));
    if let [name, workload] = strings("measure")[..] {
        let setup = LayerSetup::ALL.into_iter().find(|setup| setup.name() == name).unwrap();
        worker::serve(setup.layer(), serde_json::from_str(workload).unwrap());
        return ExitCode::SUCCESS;
    }

    let ([frames, rounds], only) =
        (["frames", "rounds"].map(|name| *arguments.get_one::<u32>(name).unwrap()), strings("only"));
    println!("| Measure | Result | Rounds gave | From | Must reach | Aim |\n| --- | --- | --- | --- | --- | --- |");
    for measure in MEASURES.iter().filter(|measure| only.is_empty() || only.contains(&measure.name)) {
        match row(measure, frames, rounds) {
            Ok(row) => println!("{row}"),
            Err(error) => {
                eprintln!("bench: {error}");
                return ExitCode::FAILURE;
            }
        }
    }
    ExitCode::SUCCESS
}

fn row(measure: &Measure, frames: u32, rounds: u32) -> Result<String, Box<dyn Error>> {
    // Memory use hardly varies, so one round is enough.
    let rounds = if measure.unit == Unit::Bytes { 1 } else { rounds };
    let mut results = (0..rounds).map(|_| (measure.round)(frames)).collect::<Result<Vec<_>, _>>()?;
    results.sort_by(|one, other| one.0.total_cmp(&other.0));
    let shown = |figure: f64| match measure.unit {
        Unit::Share if figure <= 0.0 => "lost in noise".to_owned(),
        Unit::Share => format!("1/{:.0}", 1.0 / figure),
        Unit::Factor => format!("{figure:.2}×"),
        // Adding zero turns a rounded -0 into 0.
        Unit::Bytes => format!("{:.1} MB", (figure / 1e5).round() / 10.0 + 0.0),
    };
    let (figure, parts) = &results[results.len() / 2];
    let part = |&part: &f64| if measure.unit == Unit::Bytes { shown(part) } else { format!("{part:.0} ns") };
    let parts = parts.iter().map(part).collect::<Vec<_>>().join(", ");
    let [least, most, must, aim] =
        [results[0].0, results[results.len() - 1].0, measure.goals[0], measure.goals[1]].map(shown);
    let verdict = if *figure > measure.goals[0] { " (missed)" } else { "" };
    Ok(format!(
        "| {} | **{}**{verdict} | {least} to {most} | {}: {parts} | {must} | {aim} |",
        measure.title,
        shown(*figure),
        measure.parts
    ))
}
