//! The Vulkan layer: loader entry points, dispatch, hooks that decode Vulkan structs into the model, and output.
//!
//! Every `unsafe fn` here that takes Vulkan structs or pointers has one contract unless it states another: they are as
//! the application passed them to a command that is still running, so all that the specification requires to be valid
//! is valid. What the specification calls ignored may dangle, and is never read.

#![allow(non_snake_case, reason = "the library's file name is set by the loader's conventions")]

mod android;
mod decode;
mod device;
mod dispatch;
mod guard;
mod hooks;
mod host_memory;
mod instance;
mod loader;
mod memory_report;
mod output;
mod reports;
mod runtime;
mod stacks;
mod system;
