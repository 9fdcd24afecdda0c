//! Tests `tilelint run` with shell scripts in place of Vulkan programs. `tests/e2e` tests it with real ones.

#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;
use tilelint_core::report::format::{Finding, Report};
use tilelint_core::report::{Level, file};

/// A working directory that holds the command and reports for scripts to hand in.
struct Sandbox(TempDir);

impl Sandbox {
    fn new() -> Self {
        let sandbox = Self(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
        fs::hard_link(env!("CARGO_BIN_EXE_tilelint"), sandbox.path("tilelint")).unwrap();
        let report = |findings| Report { findings, frames: 30, finished: true, ..Report::default() };
        let advice = finding("cheap", Level::Advice, None);
        let warning = finding("costly", Level::Warning, Some(2_000_000));
        for (name, report) in [
            ("clean", report(Vec::new())),
            ("advice", Report { blind_spots: vec!["hidden reads".into()], ..report(vec![advice.clone()]) }),
            ("warning", Report { notes: vec!["a relative".into()], ..report(vec![advice, warning]) }),
            ("failed", Report { failure: Some("a bug".into()), ..report(Vec::new()) }),
        ] {
            file::write(&report, &sandbox.path(&format!("{name}.json"))).unwrap();
        }
        sandbox
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn tilelint(&self) -> Command {
        let mut command = Command::new(self.path("tilelint"));
        command.current_dir(self.0.path()).env_clear().env("PATH", std::env::var_os("PATH").unwrap());
        command
    }

    /// In `script`, `leave NAME` does what a process with the layer does.
    fn command(&self, options: &[&str], script: &str) -> Command {
        let script = format!("leave() {{ cp \"$1.json\" \"$TILELINT_REPORT\"; }}; {script}");
        let mut command = self.tilelint();
        command.arg("run").args(options).args(["--", "sh", "-c", &script]);
        command
    }

    fn run(&self, options: &[&str], script: &str) -> Ended {
        finish(&mut self.command(options, script))
    }
}

fn finding(rule: &str, level: Level, wasted_bytes_per_frame: Option<u64>) -> Finding {
    Finding {
        rule: rule.into(),
        code: "TILEWARN900".into(),
        level,
        targets: vec!["mali-g52".into()],
        message: format!("Image \"\x1b[2J\" is {rule}."),
        fix: format!("mend the {rule} one"),
        objects: Vec::new(),
        labels: Vec::new(),
        source: Vec::new(),
        count: 5,
        object_count: 1,
        first_frame: 1,
        wasted_bytes_per_frame,
        output_pixels: None,
        fingerprint: rule.into(),
    }
}

#[derive(Debug)]
struct Ended {
    status: i32,
    stdout: String,
    stderr: String,
}

impl From<Output> for Ended {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().expect("tilelint outlives signals"), stdout, stderr }
    }
}

impl Ended {
    #[track_caller]
    fn expect(&self, status: i32, said: &str) {
        assert!(self.status == status && self.stderr.contains(said), "expected {status} and {said:?}: {self:#?}");
    }
}

fn finish(command: &mut Command) -> Ended {
    command.output().unwrap().into()
}

fn start(command: &mut Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn the_status_is_the_programs_own_and_else_the_gates() {
    let sandbox = Sandbox::new();
    for (fail_on, script, status, said) in [
        (None, "leave warning", 0, "1 warning, 1 piece of advice"),
        (Some("error"), "leave warning", 0, "1 warning"),
        (Some("Warning"), "leave warning", 1, "the gate failed: 1 finding at level warning or above"),
        (Some("warning"), "leave advice", 0, "1 piece of advice"),
        (Some("advice"), "leave warning", 1, "the gate failed: 2 findings"),
        (Some("advice"), "leave clean", 0, "no findings in 30 frames"),
        (Some("error"), "leave clean; leave failed", 1, "the gate failed: analysis stopped early"),
        (None, "leave failed", 0, "analysis stopped early: a bug"),
        (Some("warning"), "leave warning; exit 7", 7, "the gate failed"),
        (None, "leave clean; kill -KILL $$", 137, "no findings"),
        (None, "true", 2, "no process loaded the layer"),
        (None, "exit 3", 3, "no process loaded the layer"),
        (None, "leave clean; echo '{' >\"$TILELINT_REPORT/cut.json\"", 2, "cut.json is cut off"),
    ] {
        let options = fail_on.map_or(Vec::new(), |level| vec!["--fail-on", level]);
        sandbox.run(&options, script).expect(status, said);
    }
}

#[test]
fn a_wrong_call_stops_before_the_program_starts() {
    let sandbox = Sandbox::new();
    let script = "touch started";
    sandbox
        .run(&["--target", "adrino-750"], script)
        .expect(2, "--target: \"adrino-750\" is not a target; did you mean");
    sandbox.run(&["--fail-on", "wraning"], script).expect(2, "did you mean \"warning\"?");
    sandbox.run(&["--report", "clean.json/inner.json"], script).expect(2, "cannot write the report to clean.json/");
    finish(sandbox.command(&[], script).env("TILELINT_LEVEL", "advise")).expect(2, "from TILELINT_LEVEL");
    finish(sandbox.tilelint().arg("run")).expect(2, "PROGRAM");
    finish(sandbox.tilelint().args(["run", "./absent"])).expect(2, "cannot run ./absent: No such file");
    fs::write(sandbox.path("vk_layer_settings.txt"), "tilelint_advisor.frames = x").unwrap();
    sandbox.run(&[], script).expect(2, "vk_layer_settings.txt:1");
    assert!(!sandbox.path("started").exists());
}

#[test]
fn the_summary_merges_processes_and_gives_each_finding_whole() {
    let sandbox = Sandbox::new();
    let expected = r#"tilelint: summary: 1 warning, 1 piece of advice in 60 frames of 2 processes
  not judged: hidden reads

  warning costly: up to 2.0 MB a frame (120.0 MB/s at 60 fps), 5 times
    Image "\x1b[2J" is costly.
    fix: mend the costly one

  advice cheap: 10 times
    Image "\x1b[2J" is cheap.
    fix: mend the cheap one

  note: a relative
  For more about a rule: tilelint explain RULE
"#;
    assert_eq!(sandbox.run(&[], "leave advice; leave warning").stderr, expected);
}

#[test]
fn reports_go_where_the_option_and_the_setting_say() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["--report", "out/merged.json"], "leave advice; leave warning");
    finish(command.env("TILELINT_REPORT", "each/")).expect(0, "2 processes");
    assert_eq!(file::read(&sandbox.path("out/merged.json")).unwrap().frames, 60);
    assert_eq!(fs::read_dir(sandbox.path("each")).unwrap().count(), 2);

    fs::write(sandbox.path("vk_layer_settings.txt"), "tilelint_advisor.report = own.json").unwrap();
    sandbox.run(&[], "leave warning").expect(0, "1 warning");
    assert_eq!(file::read(&sandbox.path("own.json")).unwrap().findings.len(), 2);
}

#[test]
fn an_earlier_report_does_not_survive_a_run_that_made_none() {
    let sandbox = Sandbox::new();
    sandbox.run(&["--report", "clean.json"], "true").expect(2, "no process");
    sandbox.run(&["--report", "advice.json", "--target", "x"], "true").expect(2, "--target");
    assert!(!sandbox.path("clean.json").exists() && !sandbox.path("advice.json").exists());
}

#[test]
fn standard_input_and_output_belong_to_the_program() {
    let sandbox = Sandbox::new();
    let mut child = start(&mut sandbox.command(&[], "leave warning; cat"));
    child.stdin.take().unwrap().write_all(b"typed\n").unwrap();
    assert_eq!(Ended::from(child.wait_with_output().unwrap()).stdout, "typed\n");
}

#[test]
fn signals_reach_the_program_and_the_summary_still_comes() {
    let sandbox = Sandbox::new();
    for (signal, waiting, status) in [
        (Signal::INT, "echo ready; exec sleep 60", 130),
        (Signal::TERM, "echo ready; exec sleep 60", 143),
        (Signal::INT, "trap 'exit 5' INT; echo ready; for i in $(seq 600); do sleep 0.1; done", 5),
    ] {
        let mut child = start(&mut sandbox.command(&[], &format!("leave warning; {waiting}")));
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        Ended::from(child.wait_with_output().unwrap()).expect(status, "summary: 1 warning");
    }
}

#[test]
fn the_users_layers_and_paths_are_kept() {
    let sandbox = Sandbox::new();
    let seen = |variables: &[(&str, &str)]| {
        let script = "echo \"$VK_INSTANCE_LAYERS ${VK_LAYER_PATH-unset} ${VK_ADD_LAYER_PATH-unset}\" \
                      | sed \"s|$(dirname \"$TILELINT_REPORT\")/layer|ours|\"";
        finish(sandbox.command(&[], script).envs(variables.iter().copied())).stdout
    };
    assert_eq!(seen(&[]), "VK_LAYER_TILELINT_advisor unset ours\n");
    assert_eq!(
        seen(&[("VK_INSTANCE_LAYERS", "A:B"), ("VK_ADD_LAYER_PATH", "/a")]),
        "VK_LAYER_TILELINT_advisor:A:B unset ours:/a\n"
    );
    assert_eq!(
        seen(&[("VK_INSTANCE_LAYERS", "A:VK_LAYER_TILELINT_advisor"), ("VK_LAYER_PATH", "/a:/b")]),
        "A:VK_LAYER_TILELINT_advisor ours:/a:/b unset\n"
    );
}

#[test]
fn the_target_option_overrides_the_setting_and_nothing_is_left_behind() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("tmp")).unwrap();
    let mut command = sandbox.command(&["--target", "mali", "--target", "a750"], "leave clean; echo $TILELINT_TARGET");
    let ended = finish(command.env("TILELINT_TARGET", "nonsense").env("TMPDIR", "tmp"));
    assert_eq!((ended.status, ended.stdout.as_str()), (0, "mali,a750\n"));
    assert_eq!(fs::read_dir(sandbox.path("tmp")).unwrap().count(), 0);
}
