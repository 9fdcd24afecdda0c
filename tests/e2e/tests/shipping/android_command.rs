//! `tilelint android` against `fake-adb`, whose app really runs with the library that the command pushes.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use tilelint_core::report::file;
use tilelint_e2e::artifacts::built;
use tilelint_e2e::phone::{PACKAGE, Phone, SERIAL};
use tilelint_e2e::{Outcome, Run};

use crate::{LIBRARY, expect};

struct Bench {
    folder: TempDir,
    phone: Phone,
}

impl Bench {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let phone = Phone::at(folder.path().join("phone"));
        phone.set_up();
        // The fake adb starts this program from its own folder, so it must not be rebuilt while it runs.
        built("android-app");
        for (original, link) in [("fake-adb", "bin/adb"), (LIBRARY, "android/x86_64/libVkLayer_tilelint.so")] {
            let link = folder.path().join(link);
            fs::create_dir_all(link.parent().unwrap()).unwrap();
            std::os::unix::fs::symlink(built(original), link).unwrap();
        }
        Self { folder, phone }
    }

    fn android(&self, arguments: &[&str]) -> Run {
        let run =
            Run::built("tilelint").layers(&[]).args(["android"]).args(arguments).env("FAKE_ADB", self.phone.path(""));
        let run = ["ANDROID_SERIAL", "ANDROID_HOME", "ANDROID_SDK_ROOT"].into_iter().fold(run, Run::env_remove);
        run.env("PATH", self.folder.path().join("bin"))
    }

    fn run(&self, options: &[&str]) -> Run {
        self.android(&["run", PACKAGE]).args(options).args(["--library".into(), self.folder.path().join("android")])
    }

    /// Checks that the run changed nothing for good, and used no command that the fake does not know.
    #[track_caller]
    fn harmless(&self, run: Run) -> Outcome {
        let before = self.phone.lasting_state();
        let outcome = run.finish();
        assert_eq!((self.phone.lasting_state(), self.phone.get("violations")), (before, None), "{}", outcome.stderr);
        outcome
    }

    /// Returns once the app has rendered.
    fn start(&self, run: &Run) -> Child {
        let child = run.command().process_group(0).stderr(Stdio::piped()).spawn().unwrap();
        self.wait_for_log("heard");
        child
    }

    fn wait_for_log(&self, text: &str) {
        let deadline = Instant::now() + Duration::from_secs(50);
        while !self.phone.get("logcat").unwrap().contains(text) {
            assert!(Instant::now() < deadline, "the app did not log {text:?}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn signal_app(&self, signal: i32) {
        // SAFETY: it only sends a signal, to the fake's app.
        unsafe { libc::kill(self.phone.app().unwrap(), signal) };
    }
}

fn press_ctrl_c(child: Child) -> (Option<i32>, String) {
    // SAFETY: it only sends a signal. A terminal sends it to the whole group.
    unsafe { libc::killpg(child.id() as i32, libc::SIGINT) };
    finish(child)
}

fn finish(child: Child) -> (Option<i32>, String) {
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn ctrl_c_ends_with_the_findings_the_gate_and_the_settings_as_they_were() {
    let bench = Bench::new();
    for (name, value) in [("gpu_debug_app", "other app's; $(name)"), ("gpu_debug_layers", "A:B")] {
        bench.phone.set(&format!("settings/{name}"), value);
    }
    bench.phone.set("app-options", "hang flood");
    let before = bench.phone.lasting_state();
    let run = bench.run(&["--fail-on", "warning", "--target", "Adreno (TM) 650"]);
    let (status, said) = press_ctrl_c(bench.start(&run));
    assert_eq!(status, Some(1), "{said}");
    let (streamed, summary) = said.split_once("tilelint: summary").unwrap();
    assert!(streamed.contains("warning[VKDBGUTILWARN003]") && !streamed.contains("beginning of"), "{said}");
    assert!(summary.contains("1000 times") && summary.contains("the gate failed"), "{said}");
    assert_eq!(file::read(&run.report_path()).unwrap().targets, ["adreno-650"]);
    assert_eq!((bench.phone.lasting_state(), bench.phone.get("violations"), bench.phone.app()), (before, None, None));
}

#[test]
fn settings_reach_the_app_whatever_their_text_and_the_run_ends_with_the_app() {
    let bench = Bench::new();
    bench.phone.set("app-options", "name=it's#$(reboot)");
    let run = || bench.run(&["--fail-on", "warning", "--duration", "3s"]);
    expect(&bench.harmless(run()), 1, "multipass-subpass");
    expect(&bench.harmless(run().env("TILELINT_IGNORE", "images:a #b,all:it's#$(re*")), 0, "no findings");
}

#[test]
fn a_killed_process_with_a_suffix_ends_the_run_and_does_not_pass() {
    let bench = Bench::new();
    bench.phone.set("process", &format!("{PACKAGE}:main"));
    let (run, began) = (bench.run(&["--duration", "55"]), Instant::now());
    let child = bench.start(&run);
    std::thread::sleep(Duration::from_secs(2));
    bench.signal_app(libc::SIGKILL);
    let (status, said) = finish(child);
    assert_eq!(status, Some(2), "{said}");
    assert!(began.elapsed().as_secs() < 55 && said.contains("has ended") && said.contains("was killed"), "{said}");
    assert!(!file::read(&run.report_path()).unwrap().finished);
}

#[test]
fn a_crash_does_not_pass_though_its_process_stays_and_another_apps_crash_is_ignored() {
    let bench = Bench::new();
    let event = |process: &str| format!("[4321,0,{process},952745542,java.lang.Error,a, b,Game.java,7,0]\n");
    bench.phone.set("crashes", &event("com.example.game.other"));
    assert_eq!(press_ctrl_c(bench.start(&bench.run(&[]))).0, Some(0));

    bench.phone.set("logcat", "");
    let run = bench.run(&[]);
    let child = bench.start(&run);
    bench.phone.set("crashes", &event("com.example.game:main"));
    let (status, said) = finish(child);
    assert!(status == Some(2) && said.contains("com.example.game crashed (java.lang.Error)"), "{said}");
    assert!(!file::read(&run.report_path()).unwrap().finished);
}

#[test]
fn the_report_has_the_last_frame_however_late_the_layer_saves() {
    let bench = Bench::new();
    bench.phone.set("app-options", "hang encore");
    let run = bench.run(&[]);
    let child = bench.start(&run);
    bench.phone.set("encore", "");
    bench.wait_for_log("encore");
    bench.signal_app(libc::SIGSTOP);
    let (status, said) = std::thread::scope(|scope| {
        let command = scope.spawn(|| press_ctrl_c(child));
        std::thread::sleep(Duration::from_secs(3));
        bench.signal_app(libc::SIGCONT);
        command.join().unwrap()
    });
    let report = file::read(&run.report_path()).unwrap();
    assert_eq!((status, report.finished, report.findings[0].count), (Some(0), true, 2), "{said}");
}

#[test]
fn an_app_that_never_saves_its_report_does_not_pass() {
    let bench = Bench::new();
    let child = bench.start(&bench.run(&["--device-timeout", "3"]));
    bench.signal_app(libc::SIGSTOP);
    let (status, said) = press_ctrl_c(child);
    assert!(status == Some(2) && said.contains("did not save its report when asked"), "{said}");
}

#[test]
fn an_app_that_is_killed_after_it_has_destroyed_its_instance_passes_though_angles_stays() {
    let bench = Bench::new();
    bench.phone.set("app-options", "angle linger");
    let child = bench.start(&bench.run(&[]));
    bench.wait_for_log("destroyed");
    std::thread::sleep(Duration::from_secs(2));
    bench.signal_app(libc::SIGKILL);
    let (status, said) = finish(child);
    assert_eq!(status, Some(0), "{said}");
}

#[test]
fn an_unnamed_app_is_called_by_its_package_and_a_report_of_angle_says_so() {
    for (options, is_angles) in [("hang", false), ("hang angle probe", true)] {
        let bench = Bench::new();
        bench.phone.set("process", &format!("{PACKAGE}:main"));
        bench.phone.set("app-options", options);
        let run = bench.run(&[]);
        let (_, said) = press_ctrl_c(bench.start(&run));
        assert_eq!(file::read(&run.report_path()).unwrap().application.name, PACKAGE);
        assert_eq!(said.contains("recorded no Vulkan commands"), is_angles, "{said}");
    }
}

#[test]
fn the_app_runs_as_the_current_user_or_as_the_one_that_is_named() {
    for (current, options) in [("10", &[][..]), ("0", &["--user", "10"])] {
        let bench = Bench::new();
        bench.phone.set("user", "10");
        bench.phone.set("current-user", current);
        let before = bench.phone.lasting_state();
        let (status, said) = press_ctrl_c(bench.start(&bench.run(options)));
        assert_eq!((status, bench.phone.get("violations")), (Some(0), None), "{said}");
        assert_eq!(bench.phone.lasting_state(), before);
        expect(&bench.harmless(bench.run(&["--user", "11"])), 2, "not installed for user 11");
    }
}

#[test]
fn properties_that_were_left_on_the_device_are_named_and_do_not_beat_the_run() {
    let bench = Bench::new();
    let properties = ["target=mali-g52", "report=elsewhere.json", "log=none"];
    bench.phone.set("properties", &properties.map(|it| format!("debug.vulkan.tilelint_advisor.{it}")).join("\n"));
    let run = bench.run(&["--target", "adreno-650"]);
    let (_, said) = press_ctrl_c(bench.start(&run));
    assert_eq!(file::read(&run.report_path()).unwrap().targets, ["adreno-650"]);
    assert!(said.contains("the device has debug.vulkan.tilelint_advisor.target=mali-g52"), "{said}");
    assert!(bench.phone.get("logcat").unwrap().contains("multipass-subpass"));
}

#[test]
fn a_device_that_stops_answering_is_given_up_and_put_back() {
    for (step, message) in [("devices", "cannot run adb"), ("dumpsys", "dumpsys package"), ("am start", "am start")] {
        let (bench, began) = (Bench::new(), Instant::now());
        bench.phone.set("hangs-at", step);
        let outcome = bench.harmless(bench.run(&["--device-timeout", "2"]));
        [message, "no answer within 2s"].into_iter().for_each(|text| expect(&outcome, 2, text));
        assert!(began.elapsed().as_secs() < 50);
    }
}

#[test]
fn the_apps_own_launcher_is_started_among_several() {
    let bench = Bench::new();
    bench.phone.set("launchers", "leakcanary.Launcher\n.ErrorDemo");
    let outcome = bench.harmless(bench.run(&["--duration", "3"]));
    expect(&outcome, 0, "starting com.example.game/.ErrorDemo; --activity chooses among com.example.game/leakcanary");
}

#[test]
fn a_device_that_guards_its_settings_is_left_with_nothing_to_clean() {
    let bench = Bench::new();
    bench.phone.set("guards-settings", "");
    let outcome = bench.harmless(bench.run(&[]));
    expect(&outcome, 2, "USB debugging (Security settings)");
    assert!(!outcome.stderr.contains("still changed"), "{}", outcome.stderr);
}

#[test]
fn a_library_for_another_machine_is_not_pushed() {
    let bench = Bench::new();
    let with = |library: &Path| bench.harmless(bench.android(&["run", PACKAGE, "--library"]).args([library]));
    expect(&with(&bench.phone.path("devices")), 2, "is not a library for x86_64");
    bench.phone.set("abi", "armeabi-v7a");
    expect(&with(built(LIBRARY)), 2, "is not a library for armeabi-v7a");
}

#[test]
fn layers_that_the_user_has_switched_on_stay_on() {
    let bench = Bench::new();
    for (name, value) in
        [("enable_gpu_debug_layers", "1"), ("gpu_debug_app", PACKAGE), ("gpu_debug_layers", "VK_LAYER_A")]
    {
        bench.phone.set(&format!("settings/{name}"), value);
    }
    let run = bench.run(&["--duration", "3"]);
    let child = bench.start(&run);
    assert_eq!(bench.phone.get("settings/gpu_debug_layers").unwrap(), "VK_LAYER_TILELINT_advisor:VK_LAYER_A");
    assert_eq!(finish(child).0, Some(0));
    assert_eq!(bench.phone.get("settings/gpu_debug_layers").unwrap(), "VK_LAYER_A");
}

#[test]
fn clean_undoes_a_run_whose_cable_was_pulled() {
    let bench = Bench::new();
    bench.phone.set("settings/gpu_debug_app", "com.other");
    let before = bench.phone.lasting_state();
    let run = bench.run(&[]);
    let child = bench.start(&run);
    bench.phone.set("unplugged", "");
    let (status, said) = finish(child);
    assert!(status == Some(2) && said.contains("tilelint android clean"), "{said}");

    bench.phone.unset("unplugged");
    bench.signal_app(libc::SIGKILL);
    assert_ne!(bench.phone.lasting_state(), before);
    expect(&bench.android(&["clean"]).finish(), 0, "as it was");
    assert_eq!(bench.phone.lasting_state(), before);
    expect(&bench.harmless(bench.android(&["clean"])), 0, "nothing to undo");
}

#[test]
fn clean_takes_out_a_layer_that_was_switched_on_by_hand() {
    let bench = Bench::new();
    bench.phone.set("settings/gpu_debug_app", PACKAGE);
    bench.phone.set("settings/gpu_debug_layers", "A:VK_LAYER_TILELINT_advisor");
    expect(&bench.android(&["clean"]).finish(), 0, "as it was");
    assert_eq!(bench.phone.get("settings/gpu_debug_layers").unwrap(), "A");
}

#[test]
fn each_obstacle_is_named_with_what_to_do() {
    let two = format!("{SERIAL}\tdevice\nemulator-5554\tdevice\n");
    for (fact, value, message) in [
        ("devices", Some(""), "no device. Connect one"),
        ("devices", Some(&*two), "several devices: R58M123, emulator-5554. Choose one with --serial"),
        ("devices", Some("R58M123\tunauthorized"), "unauthorized. Unlock it"),
        ("devices", Some("R58M123\toffline"), "is offline"),
        ("debuggable", None, "not debuggable"),
        ("abi", Some("armeabi-v7a"), "android/build armeabi-v7a"),
        ("abi", Some("null"), "no layer library for arm64-v8a"),
        ("abi", Some("x86"), "Install the app for one of arm64-v8a"),
        ("launchers", Some(""), "no launcher activity"),
        ("ro.build.version.sdk", Some("27"), "Android 9"),
        ("app-options", None, "never loaded the layer"),
    ] {
        let bench = Bench::new();
        bench.phone.unset(fact);
        value.inspect(|value| bench.phone.set(fact, value));
        expect(&bench.harmless(bench.run(&["--duration", "0"])), 2, message);
    }

    let bench = Bench::new();
    bench.phone.set("devices", &two);
    expect(&bench.harmless(bench.run(&["--serial", "X"])), 2, "no device X, only R58M123");
    expect(&bench.harmless(bench.run(&["--serial", SERIAL, "--activity", "A;B"])), 2, "cannot start");
    expect(&bench.harmless(bench.android(&["run", "com.absent", "-s", SERIAL])), 2, "not installed");
    expect(&bench.harmless(bench.android(&["run", "a;reboot"])), 2, "not a package name");
    expect(&bench.harmless(bench.run(&[]).env("PATH", bench.folder.path())), 2, "adb is not on the PATH");
    fs::write(bench.folder.path().join("android/x86_64/min-sdk"), "35\n").unwrap();
    expect(&bench.harmless(bench.run(&["-s", SERIAL])), 2, "needs API level 35");
}
