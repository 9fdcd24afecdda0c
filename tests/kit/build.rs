//! Compiles a package's `shaders/*` and declares each as a constant: `fill.frag` becomes `FILL_FRAG`.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    let mut sources: Vec<_> = fs::read_dir("shaders").unwrap().map(|entry| entry.unwrap().path()).collect();
    sources.sort();

    let mut constants = String::new();
    for source in sources {
        let name = source.file_name().unwrap().to_str().unwrap().replace('.', "_").to_uppercase();
        let binary = out.join(format!("{name}.spv"));
        let is_for_meshes = name.ends_with("_MESH") || name.ends_with("_TASK");
        let output = Command::new("glslangValidator")
            .args(if is_for_meshes { &["--target-env", "spirv1.4"][..] } else { &[] })
            .args(["-V", "-o"])
            .args([&binary, &source])
            .output()
            .expect("glslangValidator is needed; scripts/setup installs it");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        constants += &format!("pub const {name}: &[u8] = include_bytes!({binary:?});\n");
    }
    fs::write(out.join("shaders.rs"), constants).unwrap();
}
