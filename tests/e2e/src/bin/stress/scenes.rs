//! Many scenes in one process, so that valgrind starts once for them all.

use std::env;

use tilelint_e2e::scenes;

/// Each argument is a scene, or a `VARIABLE=VALUE` for the next scene alone.
pub fn play(arguments: impl Iterator<Item = String>) {
    let (pairs, mut variables) = (scenes::all(), Vec::new());
    for argument in arguments {
        // Between scenes there is no instance, and so no other thread.
        if let Some((name, value)) = argument.split_once('=') {
            unsafe { env::set_var(name, value) };
            variables.push(name.to_owned());
            continue;
        }
        let of_rule = pairs.iter().filter(|pair| argument.starts_with(pair.rule));
        let mut all = of_rule.flat_map(|pair| pair.variants().map(move |(api, side)| (pair, api, side)));
        let (pair, api, side) = all.find(|&(pair, api, side)| pair.name(api, side) == argument).expect("no such scene");
        eprintln!("playing {argument}");
        pair.play(api, side);
        variables.drain(..).for_each(|name| unsafe { env::remove_var(name) });
    }
}
