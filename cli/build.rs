//! Builds the layer, so that the command can carry it. Stable Cargo has no other way to depend on a `cdylib`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The variable that names a prebuilt library to embed instead of building one.
const PREBUILT: &str = "TILELINT_CARRY";

fn main() {
    println!("cargo::rerun-if-env-changed={PREBUILT}");
    let out = PathBuf::from(variable("OUT_DIR"));
    let library = env::var_os(PREBUILT).map(PathBuf::from);
    library.iter().for_each(|library| println!("cargo::rerun-if-changed={}", library.display()));
    let library = library.unwrap_or_else(|| build_layer(&out));
    fs::copy(&library, out.join("layer")).unwrap_or_else(|error| panic!("cannot copy {}: {error}", library.display()));
}

fn build_layer(out: &Path) -> PathBuf {
    for source in ["../Cargo.lock", "../Cargo.toml", "../layer", "../src"] {
        println!("cargo::rerun-if-changed={source}");
    }
    // Beside the build scripts' folders, so that `cargo build` and `cargo clippy` share it.
    let folder = out.ancestors().nth(2).unwrap_or(out).join("tilelint-carried-layer");
    let (target, profile) = (variable("TARGET"), variable("PROFILE"));
    let mut cargo = Command::new(variable("CARGO"));
    cargo.args(["build", "--locked", "--manifest-path", "../layer/Cargo.toml", "--target", &target]);
    cargo.args((profile == "release").then_some("--release")).arg("--target-dir").arg(&folder);
    // The outer build holds the lock on its own folder, and clippy must not lint the layer a second time.
    cargo.env("CARGO_BUILD_BUILD_DIR", &folder).env_remove("RUSTC_WORKSPACE_WRAPPER");
    let status = cargo.status().unwrap_or_else(|error| panic!("cannot run cargo: {error}"));
    assert!(status.success(), "the layer does not build");
    let is_windows = variable("CARGO_CFG_TARGET_OS") == "windows";
    folder.join(target).join(profile).join(if is_windows { "VkLayer_tilelint.dll" } else { "libVkLayer_tilelint.so" })
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|error| panic!("{name}: {error}"))
}
