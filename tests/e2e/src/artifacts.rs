//! The workspace's libraries and programs, built afresh.
//!
//! `cargo test` does not build a `cdylib` for another package's tests, so whatever lies in `target/` may be stale.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use serde_json::Value;

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// A program or shared library by its file name, such as `tilelint`, `scene` or `libVkLayer_tilelint.so`.
///
/// A program is built on first use, so that the tests of a rule do not wait for the command or the benchmark.
pub fn built(file_name: &str) -> &'static Path {
    static FILES: Mutex<BTreeMap<String, &Path>> = Mutex::new(BTreeMap::new());
    // After a failed build, each test should show the compiler's errors rather than a poisoned lock.
    let mut files = FILES.lock().unwrap_or_else(PoisonError::into_inner);
    if !files.contains_key(file_name) {
        let is_library = file_name.ends_with(".so");
        files.extend(build((!is_library).then_some(file_name)));
    }
    files.get(file_name).unwrap_or_else(|| panic!("the workspace builds no {file_name}"))
}

/// Builds every library, and `program`. Returns the files by their names.
fn build(program: Option<&str>) -> BTreeMap<String, &'static Path> {
    let mut cargo = Command::new(env!("CARGO"));
    // Selecting the whole workspace keeps the dependencies' features the same as in `cargo test --workspace`.
    cargo.current_dir(workspace()).args(["build", "--workspace", "--lib", "--message-format=json-render-diagnostics"]);
    if let Some(program) = program {
        cargo.args(["--bin", program]);
    }
    if !cfg!(debug_assertions) {
        cargo.arg("--release");
    }
    let output = cargo.output().expect("cargo could not be started");
    assert!(output.status.success(), "the workspace does not build:\n{}", String::from_utf8_lossy(&output.stderr));

    let mut files = BTreeMap::new();
    for message in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
        for file in message.unwrap()["filenames"].as_array().into_iter().flatten() {
            let path: &Path = Box::leak(Path::new(file.as_str().unwrap()).into());
            files.insert(path.file_name().unwrap().to_string_lossy().into_owned(), path);
        }
    }
    files
}
