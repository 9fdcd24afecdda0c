//! `tilelint shader`.

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use tilelint_e2e::artifacts::built;
use tilelint_kit::shaders::{FULLSCREEN_VERT, TEXTURE_GRAD_FRAG, UNIFORM_SIZE_FRAG};

fn project(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
    folder
}

/// Returns standard output and standard error.
#[track_caller]
fn expect(project: &TempDir, arguments: &str, status: i32) -> [String; 2] {
    let mut command = Command::new(built("tilelint"));
    let output = command.arg("shader").args(arguments.split(' ')).env_clear().current_dir(project).output().unwrap();
    let said = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{said:#?}");
    said
}

#[test]
fn folders_and_both_byte_orders_are_judged_and_each_file_has_its_finding() {
    let swapped: Vec<_> = TEXTURE_GRAD_FRAG[0].chunks(4).flat_map(|word| word.iter().rev().copied()).collect();
    let files = [
        ("a/blur1.spv", TEXTURE_GRAD_FRAG[0]),
        ("a/b/../blur2.SPV", &swapped),
        ("a/c/plain.spv", FULLSCREEN_VERT),
        ("a/notes.txt", b""),
    ];
    let [text, _] = expect(&project(&files), "a ./a/blur1.spv", 0);
    assert!(text.contains("2 pieces of advice in 3 shader files") && text.contains("\"a/blur2.SPV\""), "{text}");
}

#[test]
fn targets_gates_and_baselines_apply() {
    let project = project(&[("old.spv", UNIFORM_SIZE_FRAG[0]), ("new.spv", UNIFORM_SIZE_FRAG[0])]);
    expect(&project, "old.spv -o baseline.json", 1);
    expect(&project, "old.spv --target mali", 0);
    expect(&project, "old.spv --target mali --fail-on advice", 1);
    expect(&project, "./old.spv --baseline baseline.json", 0);
    assert!(expect(&project, ". --baseline baseline.json", 1)[1].contains("new.spv"));
    assert!(expect(&project, ". --target adrno-750", 2)[1].contains("--target"));
}

#[test]
fn sarif_points_at_the_source_line_or_else_at_the_module() {
    let project =
        project(&[("grad.spv", TEXTURE_GRAD_FRAG[0]), ("long.spv", tilelint_kit::shaders::SHADER_LENGTH_FRAG[0])]);
    let log: Value = serde_json::from_str(&expect(&project, ". --format sarif", 0)[0]).unwrap();
    let place = |rule: &str| {
        let result = log["runs"][0]["results"].as_array().unwrap().iter().find(|it| it["ruleId"] == rule).unwrap();
        let place = &result["locations"][0]["physicalLocation"];
        format!("{}:{}", place["artifactLocation"]["uri"].as_str().unwrap(), place["region"]["startLine"])
    };
    assert_eq!(["texture-grad", "shader-length"].map(place), ["shaders/paired/texture-grad.frag:9", "long.spv:1"]);
}

#[test]
fn what_is_no_module_is_named_and_the_rest_is_still_judged() {
    let module = TEXTURE_GRAD_FRAG[0];
    let utf16: Vec<_> = "\u{feff}#version 450".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (contents, expected) in [
        (&b""[..], "is empty"),
        (b"#version 450\nvoid main() {}", "seems to be GLSL source"),
        (&utf16, "seems to be GLSL source"),
        (b"float4 main() : SV_Target { return 0; }", "seems to be HLSL source"),
        (b"OpCapability Shader", "seems to be SPIR-V assembly"),
        (b"version https://git-lfs.github.com/spec/v1", "seems to be a Git LFS pointer"),
        (b"\x89PNG\0\0\0\0", "is not SPIR-V"),
        (&module[..12], "is cut off within its header"),
        (&module[..module.len() - 12], "is cut off"),
    ] {
        let [text, errors] = expect(&project(&[("bad.spv", contents), ("good.spv", module)]), ".", 2);
        assert!(errors.contains(&format!("bad.spv {expected}")) && text.contains("texture-grad"), "{errors}{text}");
    }
    let errors = &expect(&project(&[("empty/a.txt", b"")]), "empty gone.spv", 2)[1];
    assert!(errors.contains("empty holds no .spv file") && errors.contains("cannot read gone.spv"), "{errors}");
}
