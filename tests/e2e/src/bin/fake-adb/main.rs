//! A fake of adb and of one device, whose state is the folder `FAKE_ADB`. See `tilelint_e2e::phone`.
//!
//! Anything that it does not know fails, and is written to `violations`.

mod shell;

use std::io::{BufRead, BufReader};
use std::process::ExitCode;
use std::time::Duration;
use std::{env, fs, thread};

use tilelint_e2e::phone::{Phone, SERIAL};

/// The exit status, standard output and standard error.
type Answer = (u8, String, String);

fn main() -> ExitCode {
    let phone = Phone::at(env::var_os("FAKE_ADB").unwrap());
    let arguments: Vec<_> = env::args().skip(1).collect();
    let (status, output, error) = adb(&phone, &arguments.iter().map(String::as_str).collect::<Vec<_>>())
        .unwrap_or_else(|| {
            phone.set("violations", &format!("{}{arguments:?}\n", phone.get("violations").unwrap_or_default()));
            (127, String::new(), "the fake does not know this command".into())
        });
    print!("{output}");
    eprint!("{error}");
    status.into()
}

fn adb(phone: &Phone, arguments: &[&str]) -> Option<Answer> {
    if phone.get("hangs-at").is_some_and(|text| arguments.iter().any(|argument| argument.starts_with(&text))) {
        thread::sleep(Duration::from_secs(60));
    }
    let command = match arguments {
        ["devices"] => {
            return Some((0, format!("List of devices attached\n{}\n", phone.get("devices")?), String::new()));
        }
        ["-s", SERIAL, command @ ..] => command,
        _ => return None,
    };
    if phone.get("unplugged").is_some() {
        return Some((1, String::new(), format!("adb: device '{SERIAL}' not found\n")));
    }
    match command {
        ["shell", line] => shell::run(phone, line),
        // `exec-out` has no exit status, and mixes the two streams.
        ["exec-out", line] => shell::run(phone, line).map(|(_, output, error)| (0, output + &error, String::new())),
        ["push", local, remote] => {
            fs::copy(local, shell::staged(phone, remote)?).ok()?;
            Some((0, format!("{local}: 1 file pushed\n"), String::new()))
        }
        ["logcat", "-v", "raw", "-T", since, "-s", "tilelint"] if since.parse::<f64>().is_ok() => logcat(phone),
        _ => None,
    }
}

fn logcat(phone: &Phone) -> Option<Answer> {
    println!("--------- beginning of main");
    let mut log = BufReader::new(fs::File::open(phone.path("logcat")).ok()?);
    let mut line = String::new();
    while phone.get("unplugged").is_none() && phone.get("devices").is_some() {
        if log.read_line(&mut line).ok()? == 0 || !line.ends_with('\n') {
            thread::sleep(Duration::from_millis(10));
        } else if let Some(text) =
            serde_json::from_str::<serde_json::Value>(&std::mem::take(&mut line)).ok()?["text"].as_str()
        {
            println!("{text}");
        }
    }
    Some((1, String::new(), String::new()))
}
