//! The workspace's libraries and programs, built afresh.
//!
//! `cargo test` does not build a `cdylib` for another package's tests, so whatever lies in `target/` may be stale.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// A program or shared library by its file name, such as `tilelint`, `scene` or `libVkLayer_tilelint.so`.
pub fn built(file_name: &str) -> &'static Path {
    static FILES: LazyLock<HashMap<String, PathBuf>> = LazyLock::new(build);
    FILES.get(file_name).unwrap_or_else(|| panic!("the workspace builds no {file_name}"))
}

fn build() -> HashMap<String, PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(workspace()).args(["build", "--workspace", "--message-format=json-render-diagnostics"]);
    if !cfg!(debug_assertions) {
        cargo.arg("--release");
    }
    let output = cargo.output().expect("cargo could not be started");
    assert!(output.status.success(), "the workspace does not build:\n{}", String::from_utf8_lossy(&output.stderr));

    let mut files = HashMap::new();
    for message in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
        for file in message.unwrap()["filenames"].as_array().into_iter().flatten() {
            let path = PathBuf::from(file.as_str().unwrap());
            files.insert(path.file_name().unwrap().to_string_lossy().into_owned(), path);
        }
    }
    files
}
