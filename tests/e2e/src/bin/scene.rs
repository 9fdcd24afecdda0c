//! Plays one scene: `scene RULE/REASON/API/hit|twin` or `scene reference/NAME/API`. Without an argument it lists them.

use std::io::{self, Write};
use std::process::ExitCode;

#[cfg(unix)]
use tilelint_e2e::forks;
use tilelint_e2e::pair::EVERY_API;
use tilelint_e2e::scenes::graph::look_alikes;
use tilelint_e2e::scenes::{self, reference::REFERENCE_SCENES};

fn main() -> ExitCode {
    let pairs = scenes::all();
    let mut all: Vec<(String, Box<dyn Fn()>)> = Vec::new();
    for pair in &pairs {
        for (api, side) in pair.variants() {
            all.push((pair.name(api, side), Box::new(move || pair.play(api, side))));
        }
    }
    for scene in REFERENCE_SCENES {
        for &api in EVERY_API {
            all.push((scene.name(api), Box::new(move || scene.play(api))));
        }
    }
    all.push((look_alikes::NAME.into(), Box::new(look_alikes::play)));

    let play = |wanted: &str| {
        let Some((_, play)) = all.iter().find(|(name, _)| name == wanted) else {
            eprintln!("scene: there is no {wanted}; run without an argument for the list");
            return 2;
        };
        play();
        0
    };
    match std::env::args().nth(1).as_deref() {
        None => _ = all.iter().try_for_each(|(name, _)| writeln!(io::stdout(), "{name}")),
        #[cfg(unix)]
        Some(forks::SERVE) => forks::serve(play),
        Some(wanted) => return play(wanted).into(),
    }
    ExitCode::SUCCESS
}

/// Takes the place of libc's function for every library in the process, so the layer sees a scene's simulated time.
#[cfg(target_os = "linux")]
#[unsafe(no_mangle)]
unsafe extern "C" fn clock_gettime(clock: libc::clockid_t, time: *mut libc::timespec) -> libc::c_int {
    unsafe { tilelint_e2e::clock::read(clock, time) }
}
