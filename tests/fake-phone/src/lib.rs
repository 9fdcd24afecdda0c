//! `VK_LAYER_TILELINT_fake_phone`: a test-only layer that sits below tilelint and lies about lavapipe.
//!
//! It makes calls that need a phone's driver legal, and does none of what they ask for: nothing is compressed,
//! rotated or run per tile. `config.rs` lists the environment variables that drive it. `null_driver/` is a driver to
//! use in lavapipe's place.

// Every function here is a Vulkan entry point, and relies on its caller keeping to the specification.
#![allow(unsafe_op_in_unsafe_fn)]
// Vulkan layers are named `libVkLayer_*.so`.
#![allow(non_snake_case)]

mod cache;
mod chain;
mod compiler;
mod config;
mod extensions;
mod identity;
mod images;
mod libraries;
mod loader;
mod memory_report;
mod merging;
mod null_driver;
mod samples;
mod sink;
mod surface;
