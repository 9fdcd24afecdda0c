//! One device, through the `adb` command.

use std::env;
use std::ffi::OsStr;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use anyhow::{Context, Result, bail, ensure};

pub struct Device {
    adb: PathBuf,
    serial: String,
}

/// What a command on the device printed, and whether it succeeded.
pub struct Reply {
    pub is_ok: bool,
    pub text: String,
    /// Standard error, which `text` leaves out after a success.
    pub errors: String,
}

impl Device {
    pub fn choose(serial: Option<&str>) -> Result<Self> {
        let (adb, listing) = list_devices()?;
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
            "device" => Ok(Self { adb, serial: serial.to_owned() }),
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

    /// Runs one program on the device, for which failing is an answer. Only losing the device is an error.
    pub fn ask(&self, words: &[&str]) -> Result<Reply> {
        let output = self.command().args(["shell", &quoted(words)]).output().context("cannot run adb")?;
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

    /// The same for one that must succeed.
    pub fn shell(&self, words: &[&str]) -> Result<String> {
        let reply = self.ask(words)?;
        ensure!(reply.is_ok, "`{}` failed on the device: {}", quoted(words), reply.text);
        Ok(reply.text)
    }

    /// The bytes that a program prints, unaltered.
    pub fn output(&self, words: &[&str]) -> Result<Vec<u8>> {
        self.succeed(&["exec-out".as_ref(), quoted(words).as_ref()])
    }

    pub fn push(&self, local: &Path, remote: &str) -> Result<()> {
        self.succeed(&["push".as_ref(), std::path::absolute(local)?.as_ref(), remote.as_ref()]).map(drop)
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

    fn succeed(&self, arguments: &[&OsStr]) -> Result<Vec<u8>> {
        let output = self.command().args(arguments).output().context("cannot run adb")?;
        ensure!(output.status.success(), "adb {} failed: {}", arguments[0].display(), said(&output));
        Ok(output.stdout)
    }
}

fn list_devices() -> Result<(PathBuf, String)> {
    let in_sdk = ["ANDROID_HOME", "ANDROID_SDK_ROOT"].into_iter().filter_map(env::var_os);
    for adb in ["adb".into()].into_iter().chain(in_sdk.map(|sdk| Path::new(&sdk).join("platform-tools/adb"))) {
        match adb_command(&adb).arg("devices").output() {
            Ok(output) if output.status.success() => return Ok((adb, String::from_utf8_lossy(&output.stdout).into())),
            Ok(output) => bail!("`adb devices` failed: {}", said(&output)),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => bail!("cannot run {}: {error}", adb.display()),
        }
    }
    bail!("adb is not on the PATH. Install Android's platform tools (on Debian, the package adb), or set ANDROID_HOME")
}

/// In a process group of its own, so that Ctrl-C does not kill a command that is putting the device back.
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

/// adb hands its arguments to the device's shell as one line, so this is the only way in which one is made.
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
