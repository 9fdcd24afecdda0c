//! A module, through the reader, the analysis and the rules.

#![no_main]

use std::sync::{Arc, LazyLock};

use tilelint_core::engine::judge_shader_file;
use tilelint_core::settings::{Environment, Settings};

static SETTINGS: LazyLock<Arc<Settings>> =
    LazyLock::new(|| Arc::new(Settings::load(tilelint_core::rules::catalogue(), &Environment::default(), &[]).0));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = judge_shader_file(&SETTINGS, "fuzzed.spv", bytes);
});
