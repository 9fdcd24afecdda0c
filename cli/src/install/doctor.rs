//! `tilelint doctor`: whether the loader finds and loads the installed layer, and why not.
//!
//! Each question goes to the real loader, in a child process, so that a broken driver or library cannot take the
//! answer with it. The layer counts as loaded only if it wrote a report.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use clap::ValueEnum;
use tilelint_core::LAYER_NAME;
use tilelint_core::report::file;
use tilelint_core::settings::{Environment, Settings};
use tilelint_core::text::wrap;
use tilelint_probe::Loader;

use crate::manifest::{self, Activation};
use crate::print;

const UNHEALTHY: i32 = 1;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, hide = true)]
    probe: Option<Probe>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Probe {
    Loader,
    Listed,
    Instance,
}

/// `Ok` says what works. `Err` says what is wrong and how to fix it.
type Verdict = Result<String, String>;

pub fn run(arguments: &Arguments) -> Result<i32> {
    if let Some(probe) = arguments.probe {
        return answer(probe).map(|()| 0);
    }
    let mut verdicts = vec![
        ask(Probe::Loader, &[])
            .map(|_| "the Vulkan loader is there".into())
            .map_err(|cause| format!("there is no Vulkan loader ({cause}). On Debian, install libvulkan1.")),
    ];
    // Check the manifests before the driver, since one bad manifest can make the loader refuse every instance.
    let present = Activation::BOTH.into_iter().filter_map(first_manifest);
    verdicts.extend(present.filter_map(|manifest| library_of(&manifest).err()).map(Err));
    if verdicts.iter().all(Result::is_ok) {
        verdicts.push(
            ask(Probe::Instance, &[("TILELINT_OFF", "1".as_ref())]).map(|_| "a driver works".into()).map_err(|cause| {
                format!(
                    "no driver works ({cause}). Without a GPU, Mesa's lavapipe will do: on Debian, mesa-vulkan-drivers."
                )
            }),
        );
    }
    if verdicts.iter().all(Result::is_ok) {
        verdicts.extend(Activation::BOTH.map(check_layer));
    }
    let (_, problems) = Settings::load(tilelint_core::rules::catalogue(), &Environment::current(), &[]);
    verdicts.extend(problems.iter().map(|problem| Err(problem.to_string())));

    let line = |verdict: &Verdict| match verdict {
        Ok(text) => wrap("ok:    ", text),
        Err(text) => wrap("wrong: ", text),
    };
    print(&verdicts.iter().map(line).collect::<Vec<_>>().join("\n"))?;
    Ok(if verdicts.iter().all(Result::is_ok) { 0 } else { UNHEALTHY })
}

/// Runs the probe in the child process.
fn answer(probe: Probe) -> Result<()> {
    let loader = Loader::open().map_err(|cause| anyhow!(cause))?;
    match probe {
        Probe::Loader => Ok(()),
        Probe::Listed => loader.lists(LAYER_NAME).then_some(()).context("not listed"),
        Probe::Instance => loader.try_instance().map_err(|cause| anyhow!(cause)),
    }
}

/// Runs the probe in a child process. Both results carry the output of the loader and the child.
fn ask(probe: Probe, variables: &[(&str, &Path)]) -> Result<String, String> {
    let ask = || {
        let mut child = Command::new(env::current_exe()?);
        child.args(["doctor", "--probe", probe.to_possible_value().context("unnamed probe")?.get_name()]);
        child.env_remove("TILELINT").env_remove("VK_INSTANCE_LAYERS").env("TILELINT_LOG", "none");
        let output = child.env("VK_LOADER_DEBUG", "error").envs(variables.iter().copied()).output()?;
        let said = String::from_utf8_lossy(&output.stderr);
        let mut lines: Vec<_> = said.lines().map(|line| line.trim_start_matches("tilelint: ")).collect();
        lines.dedup();
        let said = lines.join("; ").split_whitespace().collect::<Vec<_>>().join(" ");
        ensure!(output.status.success(), "{}", if said.is_empty() { output.status.to_string() } else { said });
        Ok(said)
    };
    ask().map_err(|error: anyhow::Error| format!("{error:#}"))
}

fn check_layer(activation: Activation) -> Verdict {
    let scratch = tempfile::tempdir().map_err(|error| format!("cannot make a temporary directory: {error}"))?;
    let report = scratch.path().join("report.json");
    let (variable, value) = match activation {
        Activation::Explicit => ("VK_INSTANCE_LAYERS", LAYER_NAME),
        Activation::Implicit => ("TILELINT", "1"),
    };
    let switch = format!("{variable}={value}");
    let outcome = ask(Probe::Instance, &[("TILELINT_REPORT", &report), (variable, value.as_ref())]);
    let ours = env!("CARGO_PKG_VERSION");
    match file::read(&report).map(|report| report.tool.version) {
        Ok(version) if version == ours => Ok(format!("{switch} loads the layer")),
        Ok(version) => Err(format!("{switch} loads version {version}, and this is {ours}. Run `tilelint install`.")),
        Err(_) => Err(format!(
            "{switch} does not load the layer: {}",
            why_not(activation, &outcome.unwrap_or_else(|said| said))
        )),
    }
}

fn why_not(activation: Activation, said: &str) -> String {
    let is_set = |variable| env::var_os(variable).is_some();
    let Some(manifest) = first_manifest(activation) else {
        return match activation == Activation::Explicit && is_set("VK_LAYER_PATH") {
            true => "VK_LAYER_PATH is set, which hides installed layers. Unset it, or use VK_ADD_LAYER_PATH.".into(),
            false => format!(
                "the loader has no {}/{}. Run `tilelint install`, or add the share directory of its prefix to XDG_DATA_DIRS.",
                activation.folder(),
                manifest::FILE_NAME
            ),
        };
    };
    let library = match library_of(&manifest) {
        Ok(library) => library,
        Err(damage) => return damage,
    };
    // A bare file name is resolved by the dynamic linker, so only paths are checked.
    if library.components().count() > 1 && !manifest.with_file_name("").join(&library).exists() {
        return format!(
            "{} names {}, which is missing. Run `tilelint install`.",
            manifest.display(),
            library.display()
        );
    }
    if activation == Activation::Implicit && is_set("TILELINT_OFF") {
        return "TILELINT_OFF is set.".into();
    }
    if is_set("VK_LOADER_LAYERS_DISABLE") {
        return "VK_LOADER_LAYERS_DISABLE is set, and may be keeping it off.".into();
    }
    let step = if ask(Probe::Listed, &[]).is_ok() { format!("load {}", library.display()) } else { "list it".into() };
    let cause = if said.is_empty() { "VK_LOADER_DEBUG=layer shows why".into() } else { format!("it says: {said}") };
    format!("the loader does not {step}, from {}; {cause}", manifest.display())
}

fn first_manifest(activation: Activation) -> Option<PathBuf> {
    manifests(activation).into_iter().find(|path| path.ends_with(manifest::FILE_NAME) && path.exists())
}

fn library_of(manifest: &Path) -> Result<PathBuf, String> {
    let json = fs::read(manifest).map_err(|error| format!("{} cannot be read: {error}.", manifest.display()))?;
    let json = serde_json::from_slice::<serde_json::Value>(&json).unwrap_or_default();
    let library = json["layer"]["library_path"].as_str().map(PathBuf::from);
    library.ok_or_else(|| format!("{} is damaged. Run `tilelint install`.", manifest.display()))
}

/// Where the loader looks for `vulkan/` on Linux.
pub fn data_directories() -> Vec<PathBuf> {
    let home = PathBuf::from(env::var_os("HOME").unwrap_or_default());
    let list = |variable, default: &[PathBuf]| match env::var_os(variable).filter(|value| !value.is_empty()) {
        Some(value) => env::split_paths(&value).collect(),
        None => default.to_vec(),
    };
    [
        list("XDG_CONFIG_HOME", &[home.join(".config")]),
        list("XDG_CONFIG_DIRS", &["/etc/xdg".into()]),
        vec!["/etc".into()],
        list("XDG_DATA_HOME", &[home.join(".local/share")]),
        list("XDG_DATA_DIRS", &["/usr/local/share".into(), "/usr/share".into()]),
    ]
    .concat()
}

/// The manifests that the loader would read, in its order, whether or not they exist.
fn manifests(activation: Activation) -> Vec<PathBuf> {
    let named = |variable| {
        let folders = env::var_os(variable).filter(|_| activation == Activation::Explicit)?;
        Some(env::split_paths(&folders).map(|folder| folder.join(manifest::FILE_NAME)).collect::<Vec<_>>())
    };
    #[cfg(windows)]
    let installed = super::registry::manifests(activation);
    #[cfg(not(windows))]
    let installed = data_directories()
        .into_iter()
        .map(|data| data.join("vulkan").join(activation.folder()).join(manifest::FILE_NAME));
    named("VK_LAYER_PATH")
        .unwrap_or_else(|| named("VK_ADD_LAYER_PATH").into_iter().flatten().chain(installed).collect())
}
