//! The ways to get tilelint without its checkout, each tried on vkcube.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;
use tilelint_e2e::Run;
use tilelint_e2e::artifacts::{built, workspace};

use crate::LIBRARY;

#[track_caller]
fn shell(script: &str, arguments: &[&Path]) -> String {
    let mut bash = Command::new("bash");
    let output = bash
        .args(["-euo", "pipefail", "-c", script, "bash"])
        .args(arguments)
        .current_dir(workspace())
        .output()
        .unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// `launcher` goes before vkcube. Each test has a range of displays of its own.
fn vkcube(first_display: &str, launcher: &[&Path]) -> Run {
    let run = Run::program("xvfb-run").args(["-n", first_display, "-a"]).args(launcher).args(["vkcube", "--c", "20"]);
    run.layers(&[]).env_remove("WAYLAND_DISPLAY").env_remove("LD_LIBRARY_PATH")
}

#[track_caller]
fn is_watched(run: Run) {
    let report = run.succeed().report();
    assert_eq!((report.application.name.as_str(), report.frames), ("vkcube", 20));
}

#[test]
fn the_tarball_and_the_deb_work_where_they_are_unpacked() {
    let folder = TempDir::new().unwrap();
    let (out, android) = (folder.path(), folder.path().join("android"));
    // The packaging is under test here; `android/build` checks the real library.
    fs::create_dir_all(android.join("arm64-v8a")).unwrap();
    fs::write(android.join("arm64-v8a").join(LIBRARY), "stands in for the Android library").unwrap();
    fs::write(android.join("arm64-v8a/stray.log"), "").unwrap();
    let script = r#"cd "$3" && "$OLDPWD/scripts/release" --built "$1" --android "$2" --output . && mkdir tar deb
        tar -xf tilelint-*.tar.gz -C tar --strip-components 1 && dpkg -x tilelint_*.deb deb && dpkg -f tilelint_*.deb Depends"#;
    assert!(shell(script, &[built("tilelint").parent().unwrap(), &android, out]).contains("libvulkan1"));

    for root in [out.join("tar"), out.join("deb/usr")] {
        for file in [
            "doc/tilelint/LICENSE-MIT",
            "doc/tilelint/LICENSE-APACHE",
            "tilelint/android/arm64-v8a/libVkLayer_tilelint.so",
        ] {
            assert!(root.join("share").join(file).is_file(), "no {file}");
        }
        assert!(!root.join("share/tilelint/android/arm64-v8a/stray.log").exists());
        let data = format!("{}:/usr/share", root.join("share").display());
        is_watched(vkcube("300", &[]).env("XDG_DATA_DIRS", &data).env("TILELINT", "1"));
        is_watched(vkcube("300", &[]).env("XDG_DATA_DIRS", &data).env("VK_INSTANCE_LAYERS", tilelint_core::LAYER_NAME));
        is_watched(vkcube("300", &[&root.join("bin/tilelint"), "run".as_ref(), "--".as_ref()]));
    }

    let home = out.join("home");
    Run::program(out.join("tar/bin/tilelint")).args(["install"]).env("XDG_DATA_HOME", &home).succeed();
    fs::remove_dir_all(out.join("tar")).unwrap();
    is_watched(vkcube("300", &[]).env("XDG_DATA_HOME", &home).env("TILELINT", "1"));
}

#[test]
fn a_release_names_the_library_that_it_lacks() {
    let folder = TempDir::new().unwrap();
    let script = r#"! scripts/release --built "$1" --android "$2" --output "$2" 2>&1"#;
    let said = shell(script, &[built("tilelint").parent().unwrap(), folder.path()]);
    assert!(said.contains("/*/libVkLayer_tilelint.so to pack"), "{said}");
}

#[test]
fn the_ndk_route_links_with_the_ndks_clang_and_keeps_no_library_that_fails_the_check() {
    let folder = TempDir::new().unwrap();
    // Fakes of the NDK and of Rust's tools, whose product is the desktop's library.
    let script = r#"cd "$1" && clang=ndk/toolchains/llvm/prebuilt/linux-x86_64/bin/armv7a-linux-androideabi28-clang
        made=$PWD/out/cross/armv7-linux-androideabi/release
        mkdir -p bin "${clang%/*}" lib/rustlib/armv7-linux-androideabi/lib "$made" && cp "$2" "$made" && touch "$clang"
        printf '#!/bin/sh\necho "$SYSROOT"' >bin/rustc
        printf '#!/bin/sh\nls "$CARGO_TARGET_ARMV7_LINUX_ANDROIDEABI_LINKER"' >bin/cargo
        chmod +x bin/* "$clang"
        export SYSROOT=$PWD PATH=$PWD/bin:$PATH CARGO_TARGET_DIR=$PWD/out ANDROID_NDK_HOME=ndk
        ! "$OLDPWD/android/build" armeabi-v7a 2>&1"#;
    let said = shell(script, &[folder.path(), built(LIBRARY)]);
    assert!(said.contains("androideabi28-clang\n") && said.contains("machine: expected \"ARM\""), "{said}");
    assert!(!folder.path().join("out/android").exists());
}

#[test]
fn cargo_install_from_git_needs_neither_the_sources_nor_the_build_afterwards() {
    let folder = TempDir::new().unwrap();
    // The build is unoptimized, to save minutes. Cargo gets its own home for the clone, with the same crates and
    // settings.
    let script = r#"mkdir "$1/sources" "$1/home" && tar -c --exclude ./target --exclude ./.git . | tar -x -C "$1/sources"
        ln -s "${CARGO_HOME:-$HOME/.cargo}"/{registry,config.toml} "$1/home/" && cd "$1/sources"
        git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -q --no-gpg-sign -m sources
        unset TILELINT_CARRY && cd .. && export CARGO_HOME=$PWD/home
        export CARGO_PROFILE_RELEASE_{OPT_LEVEL=0,LTO=off,CODEGEN_UNITS=4}
        "$2" install --locked --git "file://$PWD/sources" --root installed --target-dir build tilelint
        rm -rf sources home build && ls installed/bin"#;
    assert_eq!(shell(script, &[folder.path(), env!("CARGO").as_ref()]), "tilelint\n");
    is_watched(vkcube("400", &[&folder.path().join("installed/bin/tilelint"), "run".as_ref(), "--".as_ref()]));
}
