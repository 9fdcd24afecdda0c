//! The device's shell, and the few programs on it.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tilelint_e2e::phone::{PACKAGE, Phone};

use crate::Answer;

const LIBRARY: &str = "libVkLayer_tilelint.so";
const NOW: &str = "1700000000.000";
const MAIN: &str = "android.intent.action.MAIN";
const LAUNCHER: &str = "android.intent.category.LAUNCHER";

fn say(text: impl Into<String>) -> Option<Answer> {
    Some((0, text.into() + "\n", String::new()))
}

fn fail(text: impl Into<String>) -> Option<Answer> {
    Some((1, String::new(), text.into()))
}

pub fn staged(phone: &Phone, path: &str) -> Option<PathBuf> {
    path.strip_prefix("/data/local/tmp/").filter(|name| !name.contains('/')).map(|name| phone.path("tmp").join(name))
}

/// Returns `None` if any character that a shell would interpret is not quoted.
fn words(line: &str) -> Option<Vec<String>> {
    let (mut words, mut is_quoted) = (vec![String::new()], false);
    let mut characters = line.chars();
    while let Some(character) = characters.next() {
        match character {
            '\'' => is_quoted = !is_quoted,
            ' ' if !is_quoted => words.push(String::new()),
            '\\' if !is_quoted => words.last_mut()?.push(characters.next()?),
            _ if is_quoted || character.is_ascii_alphanumeric() || "-_./:+%".contains(character) => {
                words.last_mut()?.push(character)
            }
            _ => return None,
        }
    }
    (!is_quoted).then_some(words)
}

pub fn run(phone: &Phone, line: &str) -> Option<Answer> {
    let words = words(line)?;
    let setting = |name: &str| format!("settings/{name}");
    // The Android user for whom the app is installed.
    let owner = phone.get("user")?;
    match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["am", "get-current-user"] => say(phone.get("current-user")?),
        ["getprop"] => {
            let lines = phone
                .get("properties")?
                .lines()
                .map(|line| format!("[{}]\n", line.replacen('=', "]: [", 1)))
                .collect::<String>();
            say(format!("[ro.hardware]: [fake]\n{lines}"))
        }
        ["logcat", "-d", "-b", "events", "-v", "raw", "-T", NOW, "-s", "am_crash"] => say(phone.get("crashes")?),
        ["getprop", name] => say(phone.get(name)?),
        ["date", "+%s"] => say(NOW.strip_suffix(".000")?),
        ["pm", "path", "--user", user, PACKAGE] if *user == owner => {
            say(format!("package:/data/app/{PACKAGE}/base.apk"))
        }
        ["pm", "path", "--user", _, _] => fail(""),
        ["dumpsys", "package", PACKAGE] => {
            say(format!("Packages:\n    primaryCpuAbi={}\n    secondaryCpuAbi=null", phone.get("abi")?))
        }
        ["cmd", "package", "query-activities", "--components", "--user", user, "-a", MAIN, "-c", LAUNCHER, PACKAGE]
            if *user == owner =>
        {
            let components: Vec<_> =
                phone.get("launchers")?.lines().map(|class| format!("{PACKAGE}/{class}")).collect();
            say(if components.is_empty() { "No activities found".into() } else { components.join("\n") })
        }
        ["settings", "put" | "delete", ..] if phone.get("guards-settings").is_some() => Some((
            255,
            String::new(),
            "java.lang.SecurityException: Permission denial: android.permission.WRITE_SECURE_SETTINGS".into(),
        )),
        ["settings", "get", "global", name] => say(phone.get(&setting(name)).unwrap_or("null".into())),
        ["settings", "put", "global", name, value] => {
            phone.set(&setting(name), value);
            say("")
        }
        ["settings", "delete", "global", name] => {
            say(format!("Deleted {} rows", u8::from(phone.unset(&setting(name)))))
        }
        ["run-as", PACKAGE, ..] if phone.get("debuggable").is_none() => {
            fail(format!("run-as: package not debuggable: {PACKAGE}"))
        }
        ["run-as", PACKAGE, "--user", user, "id"] if *user == owner => say("uid=10123(u0_a123)"),
        ["run-as", PACKAGE, "--user", user, program @ ..] if *user == owner => {
            files(program, |name| match name.contains('/') {
                true => staged(phone, name).filter(|_| program[0] == "cp"),
                false => Some(phone.path("data").join(name)),
            })
        }
        ["am", "start", "--user", user, "-a", MAIN, "-c", LAUNCHER, "-n", component] if *user == owner => {
            let errors = match component.split_once('/')? {
                (PACKAGE, ".Main$Launcher" | ".ErrorDemo") => start(phone).map(|()| String::new())?,
                // `am` exits with 0 even after this error.
                _ => format!("Error type 3\nError: Activity class {{{component}}} does not exist.\n"),
            };
            Some((0, format!("Starting: Intent {{ cmp={component} }}\n"), errors))
        }
        ["am", "force-stop", "--user", user, PACKAGE] if *user == owner => {
            // SAFETY: it only sends a signal, to the app that `start` started.
            phone.app().map(|pid| unsafe { libc::kill(pid, libc::SIGKILL) });
            say("")
        }
        ["ps", "-A", "-w", "-o", "UID,NAME"] => {
            let id = owner.parse::<u32>().ok()? * 100_000 + 10_123;
            let app = phone.app().and_then(|_| Some(format!("{id} {}", phone.get("process")?))).unwrap_or_default();
            // Another user runs the same app all the time.
            say(format!("  UID NAME\n    0 init\n{id} {PACKAGE}.other\n9910123 {PACKAGE}\n{app}"))
        }
        program => files(program, |name| staged(phone, name)),
    }
}

/// `resolve` refuses the paths that this user may not reach.
fn files(program: &[&str], resolve: impl Fn(&str) -> Option<PathBuf>) -> Option<Answer> {
    let done = match program {
        ["ls", path] | ["chmod", "644", path] => fs::metadata(resolve(path)?).map(|_| String::new()),
        ["cat", path] => fs::read_to_string(resolve(path)?),
        ["touch", path] => fs::write(resolve(path)?, "").map(|()| String::new()),
        ["cp", from, to] => fs::copy(resolve(from)?, resolve(to)?).map(|_| String::new()),
        ["rm", "-f", paths @ ..] => {
            paths.iter().try_for_each(|path| resolve(path).map(|path| drop(fs::remove_file(path))))?;
            Ok(String::new())
        }
        _ => return None,
    };
    done.map_or_else(|error| fail(format!("{}: {error}", program[0])), |output| Some((0, output, String::new())))
}

/// The app really runs, with the library in its data directory, if the settings say that it should have the layer.
fn start(phone: &Phone) -> Option<()> {
    let is = |name: &str, value: &str| {
        phone.get(&format!("settings/{name}")).is_some_and(|it| it.split(':').any(|it| it == value))
    };
    let has_layer = is("enable_gpu_debug_layers", "1")
        && is("gpu_debug_app", PACKAGE)
        && is("gpu_debug_layers", "VK_LAYER_TILELINT_advisor");
    if has_layer && let Some(options) = phone.get("app-options") {
        let log = fs::OpenOptions::new().append(true).open(phone.path("logcat")).ok()?;
        let mut app = Command::new(std::env::current_exe().ok()?.canonicalize().ok()?.with_file_name("android-app"));
        // A phone has none of this machine's settings.
        app.env_clear()
            .envs(std::env::vars().filter(|(name, _)| matches!(name.as_str(), "VK_ICD_FILENAMES" | "NODEVICE_SELECT")));
        app.arg(phone.path("data").join(LIBRARY)).args(options.split_whitespace());
        app.arg0(phone.get("process")?).args(phone.get("properties")?.lines());
        phone.set("pid", &app.stdout(log).stderr(Stdio::null()).spawn().ok()?.id().to_string());
    }
    Some(())
}
