//! Plain descriptions of what the application asked for, the same for every spelling of the API.

mod barrier;
mod blend;
mod buffer;
mod descriptor;
mod device;
mod draw_state;
pub mod format;
mod image;
mod merging;
mod pass;
mod pipeline;
mod rect;
pub mod registry;
mod sampler;
pub mod stages;
mod structure;
mod submit;
mod swapchain;
mod transfer;
mod unseen;
mod vertex;

pub use barrier::{Barrier, BarrierPart, BarrierScope, Masks};
pub use blend::Equation;
pub use buffer::{BufferInfo, BufferSource, BufferWrite, MemoryInfo};
pub use descriptor::{DescriptorKind, DescriptorLocation, LayoutBinding, WrittenImage};
pub use device::DeviceInfo;
pub use draw_state::{BindPoint, DrawState, Field, StateChange};
pub use image::{ImageInfo, Subresources, Swizzle, ViewInfo, ZERO_INITIALIZED};
pub use merging::MergeFeedback;
pub use pass::{
    Attachment, AttachmentField, AttachmentRef, Dependency, Framebuffer, Operations, Pass, RenderingAttachment, Subpass,
};
pub use pipeline::{Bounds, MAX_SETS, Pipeline, PipelineCreation, Program};
pub use rect::{covers, level_extent, meets, rotated};
pub use sampler::SamplerInfo;
pub use structure::{BuildKind, Geometries, StructureBuild};
pub use submit::{Batch, Signal, Wait};
pub use swapchain::{Presentation, SurfaceState, SwapchainInfo};
pub use transfer::{Region, Transfer, TransferKind};
pub use unseen::{Touched, Unseen};
pub use vertex::{VertexAttribute, index_bytes};

pub use crate::shader::Slots;
