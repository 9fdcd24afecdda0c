//! `install`, `uninstall`, `doctor` and `completions`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::Value;
use tempfile::TempDir;
use tilelint_core::LAYER_NAME;
use tilelint_e2e::Run;

use crate::{LIBRARY, expect};

fn at_home(program: &str, home: &Path, arguments: &[&str]) -> Run {
    let run = Run::built(program).layers(&[]).args(arguments);
    // Cargo puts the build folder on the library path, and the machine may have an installation of its own.
    run.env("HOME", home)
        .env_remove("XDG_DATA_HOME")
        .env_remove("LD_LIBRARY_PATH")
        .env("XDG_DATA_DIRS", home.join("system"))
}

fn tree(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| [vec![path.clone()], tree(&path)].concat()).collect()
}

#[test]
fn after_install_both_switches_work_and_uninstall_leaves_what_was_there() {
    let home = TempDir::with_prefix("it's a home ").unwrap();
    let home = home.path();
    let tilelint = |arguments: &[&str]| at_home("tilelint", home, arguments).env("MESA_SHADER_CACHE_DISABLE", "true");
    fs::create_dir_all(home.join(".local/share/vulkan/explicit_layer.d")).unwrap();
    let before = tree(home);
    expect(&tilelint(&["doctor"]).finish(), 1, "Run `tilelint install`");

    expect(&tilelint(&["install"]).finish(), 0, "TILELINT=1");
    expect(&tilelint(&["doctor"]).finish(), 0, "TILELINT=1 loads the layer");
    let app = || at_home("app", home, &[]).env("MESA_SHADER_CACHE_DISABLE", "true");
    for (variable, value) in [("TILELINT", "1"), ("VK_INSTANCE_LAYERS", LAYER_NAME)] {
        assert!(!app().env(variable, value).succeed().report().findings.is_empty());
    }
    assert!(!app().succeed().folder().join("report.json").exists());

    expect(&tilelint(&["uninstall"]).finish(), 0, "removed");
    assert_eq!(tree(home), before);
    expect(&tilelint(&["uninstall"]).finish(), 0, "not installed");
}

#[test]
fn an_upgrade_does_not_touch_the_library_of_a_running_program() {
    let home = TempDir::new().unwrap();
    let library = home.path().join(".local/share/tilelint").join(LIBRARY);
    at_home("tilelint", home.path(), &["install"]).succeed();
    let run = at_home("app", home.path(), &["end=hang"]).env("TILELINT", "1");
    let mut app = run.command().stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    assert!(BufReader::new(app.stdout.as_mut().unwrap()).lines().any(|line| line.unwrap().contains("hanging")));
    let mapped = fs::metadata(&library).unwrap().ino();

    at_home("tilelint", home.path(), &["install"]).succeed();
    let maps = fs::read_to_string(format!("/proc/{}/maps", app.id())).unwrap();
    app.kill().and_then(|()| app.wait()).unwrap();
    assert!(maps.contains(&format!("{LIBRARY} (deleted)")));
    assert_ne!(fs::metadata(&library).unwrap().ino(), mapped);
}

#[test]
fn run_uses_the_layer_that_it_carries_whatever_is_installed() {
    let home = TempDir::new().unwrap();
    at_home("tilelint", home.path(), &["install"]).succeed();
    fs::write(home.path().join(".local/share/tilelint").join(LIBRARY), "of another version").unwrap();
    let run = || at_home("tilelint", home.path(), &["run", "--"]).args([tilelint_e2e::artifacts::built("app")]);
    for run in [run(), run().env("TILELINT", "1")] {
        assert!(!run.succeed().report().findings.is_empty());
    }
}

#[test]
fn a_prefix_gets_lib_and_share_and_loses_only_its_own_files() {
    let home = TempDir::new().unwrap();
    let prefix = home.path().join("opt");
    let tilelint = |command| at_home("tilelint", home.path(), &[command, "--prefix", prefix.to_str().unwrap()]);
    expect(&tilelint("install").finish(), 0, "XDG_DATA_DIRS");
    assert!(prefix.join("lib").join(LIBRARY).exists());
    expect(
        &at_home("tilelint", home.path(), &["doctor"]).env("XDG_DATA_DIRS", prefix.join("share")).finish(),
        0,
        "ok:",
    );

    let other = prefix.join("lib/libother.so");
    fs::write(&other, "").unwrap();
    tilelint("uninstall").succeed();
    assert_eq!(tree(&prefix), [prefix.join("lib"), other]);
    fs::write(prefix.join("lib").join(LIBRARY), "from a package").unwrap();
    expect(&tilelint("uninstall").finish(), 2, "so it stays");
}

#[test]
fn a_relative_prefix_outlives_the_working_directory() {
    let home = TempDir::new().unwrap();
    let checkout = home.path().join("checkout");
    fs::create_dir(&checkout).unwrap();
    let install = at_home("tilelint", home.path(), &["install", "--prefix", "../.local"]);
    let output = install.command().current_dir(&checkout).output().unwrap();
    assert!(
        output.status.success() && !String::from_utf8_lossy(&output.stdout).contains("does not look"),
        "{output:?}"
    );
    fs::remove_dir(checkout).unwrap();
    expect(&at_home("tilelint", home.path(), &["doctor"]).finish(), 0, "TILELINT=1 loads the layer");
}

#[test]
fn uninstall_needs_no_prefix_for_the_users_own_and_names_only_what_was_there() {
    let home = TempDir::new().unwrap();
    at_home("tilelint", home.path(), &["install", "--prefix"]).args([home.path().join(".local")]).succeed();
    let said = at_home("tilelint", home.path(), &["uninstall"]).succeed().stdout;
    assert_eq!((tree(home.path()), said.lines().count()), (vec![], 4), "{said}");
}

#[test]
fn doctor_says_why_not() {
    let home = TempDir::new().unwrap();
    let data = home.path().join(".local/share");
    at_home("tilelint", home.path(), &["install"]).succeed();
    let doctor = || at_home("tilelint", home.path(), &["doctor"]);
    for (variable, value, reason) in [
        ("TILELINT_OFF", "1", "TILELINT_OFF is set"),
        ("VK_LAYER_PATH", "/nowhere", "VK_LAYER_PATH is set"),
        ("VK_ICD_FILENAMES", "/nowhere.json", "no driver works"),
        ("TILELINT_LEVEL", "wraning", "did you mean \"warning\""),
    ] {
        expect(&doctor().env(variable, value).finish(), 1, reason);
    }
    let library = data.join("tilelint").join(LIBRARY);
    fs::write(&library, [0; 100]).unwrap();
    expect(&doctor().finish(), 1, "invalid ELF header");
    fs::remove_file(&library).unwrap();
    expect(&doctor().finish(), 1, "which is missing");
    fs::write(data.join("vulkan/implicit_layer.d/VkLayer_tilelint.json"), "{").unwrap();
    expect(&doctor().finish(), 1, "is damaged");
}

#[test]
fn the_file_that_configurator_writes_from_the_form_is_read_without_complaint() {
    let home = TempDir::new().unwrap();
    let vulkan = home.path().join(".local/share/vulkan");
    at_home("tilelint", home.path(), &["install"]).succeed();
    let manifest = fs::read(vulkan.join("explicit_layer.d/VkLayer_tilelint.json")).unwrap();
    let manifest: Value = serde_json::from_slice(&manifest).unwrap();
    fs::create_dir(vulkan.join("settings.d")).unwrap();
    for most_ticked in [0, usize::MAX] {
        let line = |field: &Value| {
            let text = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
            let value = match field["flags"].as_array().filter(|_| field["type"] == "FLAGS") {
                Some(flags) => flags.iter().take(most_ticked).map(|it| text(&it["key"])).collect::<Vec<_>>().join(","),
                None => text(&field["default"]),
            };
            format!("# {}\ntilelint_advisor.{} = {value}\n\n", text(&field["description"]), text(&field["key"]))
        };
        let file: String = manifest["layer"]["features"]["settings"].as_array().unwrap().iter().map(line).collect();
        fs::write(vulkan.join("settings.d/vk_layer_settings.txt"), file).unwrap();
        expect(&at_home("tilelint", home.path(), &["doctor"]).finish(), 0, "TILELINT=1 loads the layer");
    }
}

#[test]
fn bash_completes_commands_and_rules() {
    let script = r#"source <("$0" completions bash); offer() { COMP_WORDS=(tilelint "$@"); COMP_CWORD=$#
        _tilelint tilelint "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[*]}"; }; offer doc; offer explain pre-r"#;
    let run = Run::program("bash").args(["-c", script]).args([tilelint_e2e::artifacts::built("tilelint")]);
    assert_eq!(run.succeed().stdout, "doctor\npre-rotation\n");
}
