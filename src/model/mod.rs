//! Plain descriptions of what the application asked for, the same for every spelling of the API.

mod barrier;
mod blend;
mod bounds;
mod buffer;
mod descriptor;
mod device;
mod draw_state;
pub mod format;
mod image;
mod merging;
mod pass;
mod pipeline;
mod program_buffers;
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

pub use barrier::{Barrier, BarrierPart, BarrierScope, Masks, Ownership};
pub use blend::Equation;
pub use bounds::Bounds;
pub use buffer::{BufferInfo, BufferRange, BufferSource, BufferWrite, MemoryInfo};
pub use descriptor::{DescriptorKind, DescriptorLocation, LayoutBinding, Written, WrittenImage};
pub use device::DeviceInfo;
pub use draw_state::{BindPoint, DrawState, Field, StateChange};
pub use image::{ImageInfo, Subresources, Swizzle, ViewInfo, ZERO_INITIALIZED};
pub use merging::MergeFeedback;
pub use pass::{
    Attachment, AttachmentField, AttachmentRef, Dependency, Framebuffer, Operations, Pass, RenderingAttachment, Subpass,
};
pub use pipeline::{MAX_SETS, Pipeline, PipelineCreation, Program};
pub use program_buffers::{ProgramBuffers, ShaderAccess};
pub use rect::{bounding_box, covers, difference, intersection, level_extent, meets, pixels, rotated};
pub use sampler::SamplerInfo;
pub use structure::{BuildKind, Geometries, StructureBuild};
pub use submit::{Batch, Signal, Wait};
pub use swapchain::{Presentation, SurfaceState, SwapchainInfo};
pub use transfer::{Region, Transfer, TransferKind};
pub use unseen::{Touched, Unseen};
pub use vertex::{VertexAttribute, index_bytes};

pub use crate::shader::Slots;
