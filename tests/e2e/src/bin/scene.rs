//! Plays one scene: `scene RULE/REASON/API/hit|twin`. Without an argument it lists them.

use std::process::ExitCode;

use tilelint_e2e::scenes;

fn main() -> ExitCode {
    let wanted = std::env::args().nth(1);
    for pair in scenes::all() {
        for (api, side) in pair.variants() {
            match &wanted {
                None => println!("{}", pair.name(api, side)),
                Some(name) if *name == pair.name(api, side) => {
                    pair.play(api, side);
                    return ExitCode::SUCCESS;
                }
                Some(_) => {}
            }
        }
    }
    let Some(name) = wanted else { return ExitCode::SUCCESS };
    eprintln!("scene: there is no {name}; run without an argument for the list");
    ExitCode::from(2)
}
