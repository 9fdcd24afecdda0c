//! A small kit over `ash` that keeps a Vulkan test scene to a few lines.
//!
//! A [`Gpu`] owns what is made from it and destroys it all when dropped, so most objects are plain copyable handles.
//! Its [`Config`] chooses how passes and barriers are spelt, so one scene serves every spelling of the API.
//! Any Vulkan failure panics. The raw `ash` objects are public, for whatever the kit lacks.

mod barrier;
mod batch;
mod buffer;
mod commands;
mod config;
mod descriptor;
mod draws;
mod gpu;
mod image;
mod instance;
mod loader;
mod material;
mod newer;
mod pass;
mod pipeline;
mod rays;
mod routes;
mod submit;
mod transfer;
mod window;

pub use ash::{self, vk};
pub use barrier::{Access, Masks, Stage};
pub use batch::Batch;
pub use buffer::Buffer;
pub use commands::{Commands, Job};
pub use config::{Config, Spelling, SyncApi, TILE_MEMORY_HEAP, TILE_SHADING};
pub use descriptor::{Resource, bilinear};
pub use gpu::Gpu;
pub use image::{DEPTH, DEPTH_STENCIL, Image, ImageDesc, Layout, RGBA8, SIZE, Usage};
pub use instance::Instance;
pub use loader::chain;
pub use material::{Material, MaterialDesc, Mode, StateRoute};
pub use newer::Tagged;
pub use pass::{Attachment, Dependency, Feedback, Pass, PassDesc, Subpass};
pub use pipeline::{DepthStencil, Pipeline, PipelineDesc};
pub use rays::{RAY_TRACING, RayJob, Structure};
pub use routes::{DescriptorRoute, Reader, ShaderRoute};
pub use submit::Recorder;
pub use window::{Presented, Window, WindowDesc};

/// SPIR-V of the files in `shaders/`.
pub mod shaders {
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}
