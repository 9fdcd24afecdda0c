//! One device, through the `adb` command.

use std::env;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

/// A library may take this many times as long to push as a command to answer.
const PUSH_TIME_FACTOR: u32 = 5;
const EXIT_POLL: Duration = Duration::from_millis(2);

pub struct Device {
    adb: PathBuf,
    serial: String,
    /// How long to wait for any one answer.
    pub timeout: Duration,
}

/// What a command on the device printed, and whether it succeeded.
pub struct Reply {
    pub is_ok: bool,
    pub text: String,
    /// Standard error, which `text` leaves out after a success.
    pub errors: String,
}

impl Device {
    pub fn choose(serial: Option<&str>, timeout: Duration) -> Result<Self> {
        let (adb, listing) = list_devices(timeout)?;
        let devices: Vec<(&str, &str)> = listing.lines().filter_map(|line| line.trim().split_once('\t')).collect();
        let serials = || devices.iter().map(|(serial, _)| *serial).collect::<Vec<_>>().join(", ");
        let (serial, state) = match (serial.filter(|serial| !serial.is_empty()), &devices[..]) {
            (_, []) => bail!("adb sees no device. Connect one, and switch on USB debugging in its developer options"),
            (Some(wanted), _) => *devices.iter().find(|(serial, _)| *serial == wanted).with_context(|| {
                format!("adb sees no device {wanted}, only {}. Give one of those to --serial", serials())
            })?,
            (None, [only]) => *only,
            (None, _) => bail!("adb sees several devices: {}. Choose one with --serial", serials()),
        };
        match state {
            "device" => Ok(Self { adb, serial: serial.to_owned(), timeout }),
            "unauthorized" => bail!("{serial} is unauthorized. Unlock it, and accept its question about USB debugging"),
            _ if state.starts_with("no permissions") => {
                bail!("you may not use {serial}. Install the udev rules for Android, and connect it again")
            }
            _ => bail!("{serial} is {state}. Connect it again, and wait until `adb devices` lists it as a device"),
        }
    }

    pub fn command(&self) -> Command {
        let mut command = adb_command(&self.adb);
        command.args(["-s", &self.serial]);
        command
    }

    /// Runs a program on the device. A failing exit status is part of the reply; only losing the device is an error.
    pub fn ask(&self, words: &[&str]) -> Result<Reply> {
        let output = self.run(&["shell".as_ref(), quoted(words).as_ref()], self.timeout)?;
        let is_lost = ["adb: ", "error: "].iter().any(|start| output.stderr.starts_with(start.as_bytes()));
        ensure!(output.status.success() || !is_lost, "adb lost {}: {}", self.serial, said(&output));
        let text =
            if output.status.success() { String::from_utf8_lossy(&output.stdout).trim().into() } else { said(&output) };
        Ok(Reply {
            is_ok: output.status.success(),
            text,
            errors: String::from_utf8_lossy(&output.stderr).trim().into(),
        })
    }

    /// Runs a command on the device that must succeed, and returns what it printed.
    pub fn shell(&self, words: &[&str]) -> Result<String> {
        let reply = self.ask(words)?;
        ensure!(reply.is_ok, "`{}` failed on the device: {}", quoted(words), reply.text);
        Ok(reply.text)
    }

    /// The bytes that a program prints, unaltered.
    pub fn output(&self, words: &[&str]) -> Result<Vec<u8>> {
        self.succeed(&["exec-out".as_ref(), quoted(words).as_ref()], self.timeout)
    }

    pub fn push(&self, local: &Path, remote: &str) -> Result<()> {
        let limit = self.timeout.saturating_mul(PUSH_TIME_FACTOR);
        self.succeed(&["push".as_ref(), std::path::absolute(local)?.as_ref(), remote.as_ref()], limit).map(drop)
    }

    pub fn write(&self, remote: &str, text: &str) -> Result<()> {
        let mut file = tempfile::NamedTempFile::new().context("cannot make a temporary file")?;
        file.write_all(text.as_bytes())?;
        self.push(&file.into_temp_path(), remote)
    }

    pub fn sdk(&self) -> Result<u32> {
        let version = self.shell(&["getprop", "ro.build.version.sdk"])?;
        version.parse().with_context(|| format!("the device gives \"{version}\" as its API level"))
    }

    /// The foreground Android user, for whom the launcher starts apps.
    pub fn current_user(&self) -> Result<u32> {
        let user = self.shell(&["am", "get-current-user"])?;
        user.parse().with_context(|| format!("the device gives \"{user}\" as its current user. Name one with --user"))
    }

    /// The current time on the device's clock, in the format that `logcat -T` takes.
    pub fn now(&self) -> Result<String> {
        Ok(format!("{}.000", self.shell(&["date", "+%s"])?))
    }

    fn run(&self, arguments: &[&OsStr], limit: Duration) -> Result<Output> {
        output_within(self.command().args(arguments), limit)
            .with_context(|| format!("`adb {}` failed", arguments.join(" ".as_ref()).display()))
    }

    fn succeed(&self, arguments: &[&OsStr], limit: Duration) -> Result<Vec<u8>> {
        let output = self.run(arguments, limit)?;
        ensure!(output.status.success(), "adb {} failed: {}", arguments[0].display(), said(&output));
        Ok(output.stdout)
    }
}

fn list_devices(timeout: Duration) -> Result<(PathBuf, String)> {
    let in_sdk = ["ANDROID_HOME", "ANDROID_SDK_ROOT"].into_iter().filter_map(env::var_os);
    for adb in ["adb".into()].into_iter().chain(in_sdk.map(|sdk| Path::new(&sdk).join("platform-tools/adb"))) {
        match output_within(adb_command(&adb).arg("devices"), timeout) {
            Ok(output) if output.status.success() => return Ok((adb, String::from_utf8_lossy(&output.stdout).into())),
            Ok(output) => bail!("`adb devices` failed: {}", said(&output)),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => bail!("cannot run {}: {error}", adb.display()),
        }
    }
    bail!("adb is not on the PATH. Install Android's platform tools (on Debian, the package adb), or set ANDROID_HOME")
}

/// The output goes to files, since a pipe would stay open in a server or a wrapper's child that outlives the command.
fn output_within(command: &mut Command, limit: Duration) -> io::Result<Output> {
    let temporary = || tempfile::tempfile().map_err(|error| io::Error::other(format!("no temporary file: {error}")));
    let (stdout, stderr) = (temporary()?, temporary()?);
    let mut child = command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    let start = Instant::now();
    let status = loop {
        match child.try_wait()? {
            Some(status) => break status,
            None if start.elapsed() < limit => thread::sleep(EXIT_POLL),
            None => {
                let _ = (child.kill(), child.wait());
                let remedy = "Connect the device again, or allow more with --device-timeout";
                return Err(io::Error::new(ErrorKind::TimedOut, format!("no answer within {limit:?}. {remedy}")));
            }
        }
    };
    let contents = |mut file: File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| bytes)
    };
    Ok(Output { status, stdout: contents(stdout)?, stderr: contents(stderr)? })
}

/// adb gets its own process group, so that Ctrl-C does not kill a command that is restoring the device.
fn adb_command(adb: &Path) -> Command {
    let mut command = Command::new(adb);
    command.stdin(Stdio::null());
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    #[cfg(windows)]
    {
        const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NEW_PROCESS_GROUP);
    }
    command
}

/// adb passes its arguments to the device's shell as one line, so every word has to be quoted.
fn quoted(words: &[&str]) -> String {
    let is_plain =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:".contains(c));
    let quote =
        |&word: &&str| if is_plain(word) { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}

fn said(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stderr[..], &output.stdout].concat()).trim().into()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_real_shell_reads_back_the_words() {
        let words = ["a.b", "", "it's", "$(x) `y` ; *", "a\nb", "Main$Inner", "\\\""];
        let line = quoted(&[&["printf", "%s|"], &words[..]].concat());
        let output = Command::new("sh").args(["-c", &line]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), words.join("|") + "|");
    }
}
