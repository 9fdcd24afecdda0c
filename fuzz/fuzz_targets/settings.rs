//! A settings file, and the messages about it.

#![no_main]

use std::sync::LazyLock;

use tempfile::NamedTempFile;
use tilelint_core::rules;
use tilelint_core::settings::{Environment, Settings};

static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::fs::write(FILE.path(), bytes).unwrap();
    let mut environment = Environment::default();
    environment.set("VK_LAYER_SETTINGS_PATH", FILE.path());
    let (settings, problems) = Settings::load(tilelint_core::rules::catalogue(), &environment, &[]);
    problems.iter().for_each(|problem| assert!(!problem.to_string().is_empty()));
    rules::all().take(4).for_each(|rule| _ = settings.ignores(rule, "a name"));
});
