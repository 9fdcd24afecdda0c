//! Random frames, played both to the tracker and to naive models that check what it claims.
//!
//! `TILELINT_TEST_SEEDS=1000..50000` runs other seeds than the usual ones.

mod accesses;
mod claims;
mod driver;
mod fixes;
mod growth;
mod joining;
mod masks;
mod ordering;
mod pictures;
mod program;
mod random;
mod texels;

/// Fails with the first few seeds that `check` fails for. Returns the number of seeds.
fn for_each_seed(usual: u64, mut check: impl FnMut(u64) -> Result<(), String>) -> u64 {
    let seeds = std::env::var("TILELINT_TEST_SEEDS").map_or(0..usual, |text| {
        let (start, end) = text.split_once("..").expect("the seeds are a range");
        start.parse().unwrap()..end.parse().unwrap()
    });
    let failures = seeds.clone().filter_map(|seed| Some(format!("seed {seed}, {}", check(seed).err()?)));
    let failures: Vec<_> = failures.take(3).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    seeds.end - seeds.start
}
