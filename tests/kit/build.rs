//! Compiles a package's `shaders/*` and declares each as a constant: `fill.frag` becomes `FILL_FRAG`.
//!
//! Those in `shaders/paired/` are compiled with source lines, once with `HIT` as 1 and once as 0, to make an array.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    let mut constants = String::new();
    for (name, source) in sources("shaders") {
        let is_for_meshes = name.ends_with("_MESH") || name.ends_with("_TASK");
        let flags = if is_for_meshes { &["--target-env", "spirv1.4"][..] } else { &[] };
        constants += &format!("pub const {name}: &[u8] = {};\n", compile(&source, flags, &out.join(&name)));
    }
    for (name, source) in sources("shaders/paired") {
        let [hit, twin] = ["-DHIT=1", "-DHIT=0"].map(|side| {
            compile(&source, &["--target-env", "spirv1.4", "-g", side], &out.join(format!("{name}{side}")))
        });
        constants += &format!("pub const {name}: [&[u8]; 2] = [{hit}, {twin}];\n");
    }
    fs::write(out.join("shaders.rs"), constants).unwrap();
}

/// Files that end in `.glsl` are only included by others.
fn sources(folder: &str) -> Vec<(String, PathBuf)> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let name = |path: &Path| path.file_name().unwrap().to_str().unwrap().replace(['.', '-'], "_").to_uppercase();
    let shaders = paths.filter(|path| path.extension().is_some_and(|extension| extension != "glsl"));
    let mut sources: Vec<_> = shaders.map(|path| (name(&path), path)).collect();
    sources.sort();
    sources
}

/// Returns an expression for the SPIR-V.
fn compile(source: &Path, flags: &[&str], binary: &Path) -> String {
    let output = Command::new("glslangValidator")
        .args(flags)
        .args(["-V", "-o"])
        .args([binary, source])
        .output()
        .expect("glslangValidator is needed; scripts/setup installs it");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    format!("include_bytes!({binary:?})")
}
