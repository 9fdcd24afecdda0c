//! Finds the layer that was built for an ABI.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

pub const FILE_NAME: &str = "libVkLayer_tilelint.so";
/// Android 9, the first that loads a layer from an app's data directory.
const OLDEST_SDK: u32 = 28;

pub fn find(given: Option<&Path>, abi: &str, sdk: u32) -> Result<PathBuf> {
    ensure!(
        sdk >= OLDEST_SDK,
        "the device has API level {sdk}. Layers need Android 9, which is {OLDEST_SDK}, or a rooted device"
    );
    let within = |folder: PathBuf| folder.join(abi).join(FILE_NAME);
    let candidates: Vec<_> = match given {
        Some(path) if path.is_dir() => vec![within(path.to_owned())],
        Some(path) => vec![path.to_owned()],
        None => usual_folders().into_iter().map(within).collect(),
    };
    let library = candidates.iter().find(|path| path.is_file()).with_context(|| {
        let looked: Vec<_> = candidates.iter().map(|path| path.display().to_string()).collect();
        format!(
            "there is no layer library for {abi}, the app's ABI. Build it with `android/build {abi}` in tilelint's sources, \
             or name it with --library. Looked for {}",
            looked.join(", ")
        )
    })?;
    let oldest = fs::read_to_string(library.with_file_name("min-sdk")).ok().and_then(|text| text.trim().parse().ok());
    let oldest = oldest.unwrap_or(OLDEST_SDK);
    ensure!(
        sdk >= oldest,
        "{} needs API level {oldest}, and the device has {sdk}. Build it with the NDK",
        library.display()
    );
    Ok(library.clone())
}

/// In a release, in a build folder, and in a checkout that is the working directory.
fn usual_folders() -> Vec<PathBuf> {
    let root = env::current_exe().ok().and_then(|executable| Some(executable.parent()?.parent()?.to_owned()));
    let beside = root.into_iter().flat_map(|root| [root.join("share/tilelint/android"), root.join("android")]);
    beside.chain(["target/android".into()]).collect()
}
