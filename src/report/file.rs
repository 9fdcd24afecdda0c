//! Reports on disk. A reader never sees half of one.

use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::SystemTime;
use std::{env, fs, process};

use serde::Deserialize;

use super::format::{FORMAT, Report};
use crate::text::encoding;
use crate::text::printable;

const MOST_LINKS: usize = 40;

/// Whether the `report` setting asks for one file a process.
pub fn names_directory(setting: &Path) -> bool {
    setting.as_os_str().to_string_lossy().ends_with(path::is_separator) || setting.is_dir()
}

/// The file for this process's report. In a directory, each call gives a new name.
pub fn destination(setting: &Path) -> PathBuf {
    if !names_directory(setting) {
        return setting.to_owned();
    }
    let executable = env::current_exe().unwrap_or_default();
    let stem = executable.file_stem().unwrap_or("report".as_ref()).to_string_lossy();
    let program: String = stem.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).take(64).collect();
    setting.join(format!("{}-{}.json", program.trim_start_matches('-'), unique_name()))
}

/// Replaces the file by atomic rename, creating its directory if need be.
pub fn write(report: &Report, path: &Path) -> io::Result<()> {
    let Some(path) = replaceable(path)? else { return Ok(()) };
    let mut json = serde_json::to_vec_pretty(report)?;
    json.push(b'\n');
    let directory = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(directory)?;
    let temporary = directory.join(format!(".tilelint-{}.tmp", unique_name()));
    // Windows may refuse to replace a file that is open, as it is for good if exit has cut a rename short.
    let in_place = |error: io::Error| match error.kind() {
        io::ErrorKind::PermissionDenied if cfg!(windows) => fs::write(&path, &json).and(fs::remove_file(&temporary)),
        _ => Err(error),
    };
    fs::write(&temporary, &json).and_then(|()| fs::rename(&temporary, &path).or_else(in_place)).inspect_err(|_| {
        // The first error is the one worth telling.
        let _ = fs::remove_file(&temporary);
    })
}

/// Removes the file that [`write`] would replace, if there is one.
pub fn remove(path: &Path) -> io::Result<()> {
    match replaceable(path)?.map(fs::remove_file) {
        Some(Err(error)) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => Ok(()),
    }
}

/// The error names the file and the cause.
pub fn read(path: &Path) -> Result<Report, String> {
    fs::read(path)
        .map_err(|error| format!("cannot be read: {error}"))
        .and_then(|bytes| from_bytes(&bytes))
        .map_err(|cause| printable(&format!("{} {cause}", path.display())))
}

/// The error is the cause, to follow the file's name.
pub fn from_bytes(bytes: &[u8]) -> Result<Report, String> {
    let (json, is_guess) = encoding::decode(bytes);
    let hint = if is_guess { " (it is in a legacy code page: save it as UTF-8)" } else { "" };
    let mut report = parse(&json).map_err(|cause| cause + hint)?;
    let note = "A report was not saved as Unicode. It was read as Windows-1252, so names in it may be garbled.";
    report.notes.extend(is_guess.then(|| note.into()));
    Ok(report)
}

fn parse(json: &str) -> Result<Report, String> {
    #[derive(Deserialize)]
    struct Header {
        format: u32,
    }

    if json.trim().is_empty() {
        return Err("is empty".into());
    }
    if let Some(line) = json.lines().position(|line| line.starts_with("<<<<<<<")) {
        return Err(format!("has an unresolved merge conflict at line {}", line + 1));
    }
    let explain = |error: serde_json::Error| {
        if error.is_eof() { format!("is cut off: {error}") } else { format!("is not a tilelint report: {error}") }
    };
    // A newer format need not have this one's fields.
    match serde_json::from_str::<Header>(json).map_err(explain)?.format {
        FORMAT => serde_json::from_str(json).map_err(explain),
        other => Err(format!("has report format {other}, and this version of tilelint reads format {FORMAT}")),
    }
}

/// The regular file, present or not, that `path` leads to; `None` for the null device.
fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    let refusal = || Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"));
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path == Path::new("/dev/null") {
            return Ok(None);
        }
        // /dev/stdout and its like lead to whatever the process has open, which is not ours to replace.
        if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") {
            return refusal();
        }
        match fs::symlink_metadata(&path) {
            Ok(metadata) if metadata.is_symlink() => path = path.with_file_name("").join(fs::read_link(&path)?),
            Ok(metadata) if !metadata.is_file() => return refusal(),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// The time tells apart processes with one id: ids are reused, and every container has its own.
fn unique_name() -> String {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let nanoseconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
    format!("{}-{nanoseconds:x}{:x}", process::id(), CALLS.fetch_add(1, Ordering::Relaxed))
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;
    use crate::report::example::example;

    fn report() -> Report {
        Report { findings: vec![example()], ..Report::default() }
    }

    #[test]
    fn a_written_report_reads_back_and_leaves_nothing_beside_it() {
        let directory = TempDir::new().unwrap();
        let path = directory.path().join("new/folder/report.json");
        write(&Report::default(), &path).unwrap();
        write(&report(), &path).unwrap();
        assert_eq!(read(&path), Ok(report()));
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    }

    #[test]
    fn a_directory_gets_a_new_name_each_time() {
        let directory = TempDir::new().unwrap();
        let file = directory.path().join("report.json");
        assert_eq!(destination(&file), file);
        for setting in [directory.path().to_owned(), directory.path().join("absent/")] {
            assert_eq!(destination(&setting).parent(), Some(&*setting));
            assert_ne!(destination(&setting), destination(&setting));
        }
    }

    #[cfg(unix)]
    #[test]
    fn links_are_followed_and_special_files_left_alone() {
        use std::os::unix::fs::{FileTypeExt, symlink};

        let directory = TempDir::new().unwrap();
        let [link, target, fifo, circle] = ["link", "target", "fifo", "circle"].map(|name| directory.path().join(name));
        symlink("target", &link).unwrap();
        write(&report(), &link).unwrap();
        assert!(link.is_symlink() && read(&target) == Ok(report()));
        remove(&link).unwrap();
        assert!(link.is_symlink() && !target.exists());

        symlink("circle", &circle).unwrap();
        assert!(process::Command::new("mkfifo").arg(&fifo).status().unwrap().success());
        assert!(write(&report(), &circle).is_err() && write(&report(), &fifo).is_err() && remove(&fifo).is_err());
        assert!(fifo.metadata().unwrap().file_type().is_fifo());
        assert_eq!(replaceable(Path::new("/dev/null")).unwrap(), None);
        assert!(replaceable(Path::new("/dev/stdout")).is_err());
    }

    #[test]
    fn a_report_that_went_through_powershell_reads_as_it_is() {
        let directory = TempDir::new().unwrap();
        let path = directory.path().join("report.json");
        let text = format!("\u{feff}{}", serde_json::to_string_pretty(&report()).unwrap().replace('\n', "\r\n"));
        fs::write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
        assert_eq!(read(&path), Ok(report()));
    }

    #[test]
    fn a_guess_at_the_code_page_is_owned_up_to() {
        let json = serde_json::to_string(&report()).unwrap();
        let (before, after) = json.split_once("Lighting").unwrap();
        let labelled = |label: &[u8]| from_bytes(&[before.as_bytes(), label, after.as_bytes()].concat());
        let western = labelled(b"Fen\xeatre").unwrap();
        assert!(western.findings[0].labels[1] == "Fenêtre" && western.notes[0].contains("Windows-1252"));
        // In Shift JIS, the second byte of this character is a backslash.
        assert!(labelled(b"\x95\x5c.").unwrap_err().contains("save it as UTF-8"));
    }

    #[test]
    fn an_unusable_file_is_named_with_the_cause() {
        let directory = TempDir::new().unwrap();
        let path = directory.path().join("report.json");
        assert!(read(&path).unwrap_err().contains("report.json cannot be read"));
        for (contents, cause) in [
            ("\n", "is empty"),
            ("{\"format\": 1, \"tool\": {", "is cut off"),
            ("{\"format\": 2}", "has report format 2"),
            ("{\"format\": 1}", "is not a tilelint report: missing field"),
            ("{\n<<<<<<< HEAD\n", "has an unresolved merge conflict at line 2"),
            ("<html>", "is not a tilelint report"),
        ] {
            fs::write(&path, contents).unwrap();
            let error = read(&path).unwrap_err();
            assert!(error.contains(&format!("report.json {cause}")), "{error}");
        }
    }
}
