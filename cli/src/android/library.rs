//! Finds the layer that was built for an ABI.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

pub const FILE_NAME: &str = "libVkLayer_tilelint.so";
/// Android 9, the first that loads a layer from an app's data directory.
const OLDEST_SDK: u32 = 28;
/// The ABIs that `android/build` builds, each with its ELF machine number.
const ABIS: [(&str, u16); 3] = [("arm64-v8a", 183), ("armeabi-v7a", 40), ("x86_64", 62)];

pub fn find(given: Option<&Path>, abi: &str, sdk: u32) -> Result<PathBuf> {
    ensure!(
        sdk >= OLDEST_SDK,
        "the device has API level {sdk}. Layers need Android 9, which is {OLDEST_SDK}, or a rooted device"
    );
    let machine = ABIS.into_iter().find_map(|(name, machine)| (name == abi).then_some(machine));
    let within = |folder: PathBuf| folder.join(abi).join(FILE_NAME);
    let candidates: Vec<_> = match given {
        Some(path) if path.is_dir() => vec![within(path.to_owned())],
        Some(path) => vec![path.to_owned()],
        None => usual_folders().into_iter().map(within).collect(),
    };
    let library = candidates.iter().find(|path| path.is_file()).with_context(|| {
        let looked: Vec<_> = candidates.iter().map(|path| path.display().to_string()).collect();
        let remedy = match machine {
            Some(_) => format!("Build it with `android/build {abi}` in tilelint's sources"),
            None => format!("Install the app for one of {}", ABIS.map(|(abi, _)| abi).join(", ")),
        };
        format!(
            "there is no layer library for {abi}, the app's ABI. {remedy}, or name a library with --library. Looked for {}",
            looked.join(", ")
        )
    })?;
    // The device would report a wrong architecture only in its log, while the app fails to start Vulkan.
    let found = elf_machine(library).with_context(|| format!("cannot read {}", library.display()))?;
    ensure!(
        found.is_some() && (machine.is_none() || found == machine),
        "{} is not a library for {abi}, the app's ABI. `android/build {abi}` builds one",
        library.display()
    );
    let oldest = fs::read_to_string(library.with_file_name("min-sdk")).ok().and_then(|text| text.trim().parse().ok());
    let oldest = oldest.unwrap_or(OLDEST_SDK);
    ensure!(
        sdk >= oldest,
        "{} needs API level {oldest}, and the device has {sdk}. Build it with the NDK",
        library.display()
    );
    Ok(library.clone())
}

fn elf_machine(library: &Path) -> Result<Option<u16>> {
    let mut header = Vec::new();
    fs::File::open(library)?.take(20).read_to_end(&mut header)?;
    Ok(match header[..] {
        [0x7f, b'E', b'L', b'F', .., low, high] if header.len() == 20 => Some(u16::from_le_bytes([low, high])),
        _ => None,
    })
}

/// Where the libraries are in a release, in a build folder, and in a checkout that is the working directory.
fn usual_folders() -> Vec<PathBuf> {
    let root = env::current_exe().ok().and_then(|executable| Some(executable.parent()?.parent()?.to_owned()));
    let beside = root.into_iter().flat_map(|root| [root.join("share/tilelint/android"), root.join("android")]);
    let target = env::var_os("CARGO_TARGET_DIR").map_or("target".into(), PathBuf::from);
    beside.chain([target.join("android")]).collect()
}
