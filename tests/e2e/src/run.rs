//! One child process on lavapipe, in a clean environment and a folder of its own.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use tempfile::TempDir;
use tilelint_core::report::format::Report;

use crate::artifacts::built;
use crate::layers::{Layer, lavapipe, null_driver_manifest};

pub(crate) const TIME_LIMIT: Duration = Duration::from_secs(60);
/// The files in a run's folder that take its output.
pub(crate) const OUTPUTS: [&str; 2] = ["stdout", "stderr"];

pub struct Run {
    program: OsString,
    arguments: Vec<OsString>,
    layers: Vec<Layer>,
    /// A value of `None` unsets the variable.
    environment: Vec<(String, Option<OsString>)>,
    folder: TempDir,
    is_forked: bool,
}

impl Run {
    /// Any program, under tilelint alone, with a report being written.
    pub fn program(program: impl AsRef<OsStr>) -> Self {
        Self {
            program: program.as_ref().into(),
            arguments: Vec::new(),
            layers: vec![Layer::Tilelint],
            environment: Vec::new(),
            folder: tempfile::Builder::new().prefix("tilelint-test-").tempdir().unwrap(),
            is_forked: false,
        }
    }

    /// A program of this workspace.
    pub fn built(name: &str) -> Self {
        Self::program(built(name))
    }

    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(|argument| argument.as_ref().into()));
        self
    }

    /// Replaces the layers. The first is nearest to the application.
    pub fn layers(self, layers: &[Layer]) -> Self {
        Self { layers: layers.to_vec(), ..self }
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.environment.push((name.into(), Some(value.as_ref().into())));
        self
    }

    /// Takes back a variable that the run would set, such as `VK_INSTANCE_LAYERS` or `TILELINT_REPORT`.
    pub fn env_remove(mut self, name: &str) -> Self {
        self.environment.push((name.into(), None));
        self
    }

    /// Runs a scene in a fork, which saves the time that a new process takes to load the driver.
    pub fn forked(self) -> Self {
        Self { is_forked: true, ..self }
    }

    pub fn target(self, targets: &str) -> Self {
        self.env("TILELINT_TARGET", targets)
    }

    /// Sets `FAKE_PHONE_<name>`, and puts the fake phone at the bottom of the layers.
    pub fn phone(mut self, name: &str, value: &str) -> Self {
        if !self.layers.contains(&Layer::FakePhone) {
            self.layers.push(Layer::FakePhone);
        }
        self.env(&format!("FAKE_PHONE_{name}"), value)
    }

    /// Replaces lavapipe with a driver that has every command and runs none.
    pub fn null_driver(self) -> Self {
        let manifest = null_driver_manifest(self.folder());
        self.env("VK_ICD_FILENAMES", manifest)
    }

    /// The program's working directory, `XDG_DATA_HOME` and `XDG_CONFIG_HOME`. It goes with the run or its outcome.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn report_path(&self) -> PathBuf {
        self.folder().join("report.json")
    }

    /// For tests that manage the process themselves.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        for (name, _) in env::vars_os() {
            if ["TILELINT", "VK_", "FAKE_PHONE_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
                command.env_remove(name);
            }
        }
        command
            .args(&self.arguments)
            .current_dir(self.folder())
            .env("XDG_DATA_HOME", self.folder())
            .env("XDG_CONFIG_HOME", self.folder())
            .env("VK_ICD_FILENAMES", lavapipe())
            // Mesa's implicit layer would look for a display.
            .env("NODEVICE_SELECT", "1")
            .env("TILELINT_REPORT", self.report_path());
        if !self.layers.is_empty() {
            let folders = self.layers.iter().map(|layer| layer.install(self.folder()));
            let names: Vec<_> = self.layers.iter().map(|layer| layer.name()).collect();
            command.env("VK_LAYER_PATH", env::join_paths(folders).unwrap()).env("VK_INSTANCE_LAYERS", names.join(":"));
        }
        for (name, value) in &self.environment {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command
    }

    /// Runs to the end, whatever the status.
    pub fn finish(self) -> Outcome {
        let status = match self.is_forked {
            #[cfg(unix)]
            true => crate::forks::status_of(&self.command()),
            _ => self.spawn_and_wait(),
        };
        let [stdout, stderr] =
            OUTPUTS.map(|name| String::from_utf8_lossy(&fs::read(self.folder().join(name)).unwrap()).into_owned());
        Outcome { status, stdout, stderr, run: self }
    }

    fn spawn_and_wait(&self) -> ExitStatus {
        let [stdout, stderr] = OUTPUTS.map(|name| fs::File::create(self.folder().join(name)).unwrap());
        let mut child = (self.command().stdin(Stdio::null()).stdout(stdout).stderr(stderr).spawn())
            .unwrap_or_else(|error| panic!("{:?} could not be started: {error}", self.program));
        let started = Instant::now();
        loop {
            match child.try_wait().unwrap() {
                Some(status) => return status,
                None if started.elapsed() > TIME_LIMIT => child.kill().unwrap(),
                None => thread::sleep(Duration::from_millis(2)),
            }
        }
    }

    /// Runs to the end, which has to be a success.
    #[track_caller]
    pub fn succeed(self) -> Outcome {
        let outcome = self.finish();
        let Outcome { status, stdout, stderr, run } = &outcome;
        assert!(status.success(), "{:?} {:?} ended with {status}\n{stdout}{stderr}", run.program, run.arguments);
        outcome
    }
}

pub struct Outcome {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
    run: Run,
}

impl Outcome {
    pub fn folder(&self) -> &Path {
        self.run.folder()
    }

    /// The report, which has to exist and to come from a layer that did not fail.
    #[track_caller]
    pub fn report(&self) -> Report {
        let Ok(text) = fs::read_to_string(self.run.report_path()) else { panic!("no report\n{}", self.stderr) };
        let report: Report = serde_json::from_str(&text).expect("the report is malformed");
        assert_eq!(report.failure, None, "{}", self.stderr);
        report
    }

    /// Fails on any validation error in a run under [`Layer::Khronos`].
    #[track_caller]
    pub fn assert_valid(&self) {
        let lines = self.stdout.lines().chain(self.stderr.lines());
        let errors: Vec<_> = lines.filter(|line| line.contains("Validation Error")).take(3).collect();
        assert!(errors.is_empty(), "invalid Vulkan:\n{}", errors.join("\n"));
    }
}
