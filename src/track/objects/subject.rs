//! The things that findings are about.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use ash::vk;
use parking_lot::Mutex;

use crate::model::format;
use crate::source::Stack;

/// An object as a finding knows it. Findings share it with the tracker, so they see a name that is given later, and
/// they can outlive the object.
#[derive(Debug)]
pub struct Subject {
    /// A number that, unlike a handle, is never reused.
    pub id: u64,
    pub handle: u64,
    pub kind: SubjectKind,
    pub created_at: OnceLock<Arc<Stack>>,
    name: Mutex<String>,
}

/// The kind of an object, with what describes it if it has no name.
#[derive(Debug)]
pub enum SubjectKind {
    Image {
        extent: vk::Extent3D,
        format: vk::Format,
        samples: u32,
    },
    SwapchainImage {
        extent: vk::Extent3D,
        format: vk::Format,
    },
    Swapchain {
        extent: vk::Extent3D,
        format: vk::Format,
    },
    RenderPass {
        formats: Vec<vk::Format>,
        subpasses: usize,
    },
    /// Dynamic rendering has no object. Its name is its innermost label.
    Rendering {
        formats: Vec<vk::Format>,
        place_in_frame: usize,
    },
    Framebuffer,
    Sampler,
    Device,
    Buffer {
        size: u64,
    },
    /// An acceleration structure.
    Structure {
        size: u64,
    },
    /// The digest is that of its shaders' code, and so the same in every run.
    Pipeline {
        digest: u32,
    },
    Shader {
        stage: vk::ShaderStageFlags,
        digest: u32,
    },
    /// Code that is malformed, or that the driver refused.
    Module {
        digest: u32,
    },
    /// A SPIR-V file, whose name is its path. The entry point is empty if it is the only one.
    File {
        entry_point: String,
    },
    SetLayout {
        bindings: usize,
    },
}

impl Subject {
    pub fn new(handle: u64, kind: SubjectKind) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Self::with_id(NEXT_ID.fetch_add(1, Ordering::Relaxed), handle, kind)
    }

    pub fn with_id(id: u64, handle: u64, kind: SubjectKind) -> Arc<Self> {
        Arc::new(Self { id, handle, kind, created_at: OnceLock::new(), name: Mutex::default() })
    }

    /// Its debug name, which is empty if it has none.
    pub fn name(&self) -> String {
        self.name.lock().clone()
    }

    pub fn set_name(&self, name: &str) {
        name.clone_into(&mut self.name.lock());
    }

    /// The Vulkan type and its C name, if it is a Vulkan object.
    pub fn object_type(&self) -> Option<(vk::ObjectType, &'static str)> {
        match self.kind {
            SubjectKind::Image { .. } | SubjectKind::SwapchainImage { .. } => Some((vk::ObjectType::IMAGE, "VkImage")),
            SubjectKind::Swapchain { .. } => Some((vk::ObjectType::SWAPCHAIN_KHR, "VkSwapchainKHR")),
            SubjectKind::RenderPass { .. } => Some((vk::ObjectType::RENDER_PASS, "VkRenderPass")),
            SubjectKind::Framebuffer => Some((vk::ObjectType::FRAMEBUFFER, "VkFramebuffer")),
            SubjectKind::Buffer { .. } => Some((vk::ObjectType::BUFFER, "VkBuffer")),
            SubjectKind::Pipeline { .. } => Some((vk::ObjectType::PIPELINE, "VkPipeline")),
            SubjectKind::Shader { .. } => Some((vk::ObjectType::SHADER_EXT, "VkShaderEXT")),
            SubjectKind::Structure { .. } => {
                Some((vk::ObjectType::ACCELERATION_STRUCTURE_KHR, "VkAccelerationStructureKHR"))
            }
            SubjectKind::Sampler => Some((vk::ObjectType::SAMPLER, "VkSampler")),
            SubjectKind::Device => Some((vk::ObjectType::DEVICE, "VkDevice")),
            SubjectKind::Module { .. } => Some((vk::ObjectType::SHADER_MODULE, "VkShaderModule")),
            SubjectKind::SetLayout { .. } => Some((vk::ObjectType::DESCRIPTOR_SET_LAYOUT, "VkDescriptorSetLayout")),
            SubjectKind::Rendering { .. } | SubjectKind::File { .. } => None,
        }
    }
}

impl SubjectKind {
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Image { .. } => "image",
            Self::SwapchainImage { .. } => "swapchain image",
            Self::Swapchain { .. } => "swapchain",
            Self::RenderPass { .. } => "render pass",
            Self::Rendering { .. } => "dynamic rendering pass",
            Self::Framebuffer => "framebuffer",
            Self::Structure { .. } => "acceleration structure",
            Self::Sampler => "sampler",
            Self::Device => "device",
            Self::Buffer { .. } => "buffer",
            Self::Pipeline { .. } => "pipeline",
            Self::Shader { .. } => "shader object",
            Self::Module { .. } => "shader module",
            Self::File { .. } => "file",
            Self::SetLayout { .. } => "descriptor set layout",
        }
    }

    /// The formats that tell it from other objects. Not a swapchain's: those depend on the machine.
    pub fn formats(&self) -> &[vk::Format] {
        match self {
            Self::Image { format, .. } => std::slice::from_ref(format),
            Self::RenderPass { formats, .. } | Self::Rendering { formats, .. } => formats,
            _ => &[],
        }
    }

    /// To name the largest of many first.
    pub fn pixels(&self) -> u64 {
        match self {
            Self::Image { extent, .. } => u64::from(extent.width) * u64::from(extent.height),
            Self::Buffer { size } | Self::Structure { size } => *size,
            _ => 0,
        }
    }
}

/// `image "depth"`, or `the 1920×1080 D24S8 image`.
impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (name, noun) = (self.name(), self.kind.noun());
        if !name.is_empty() {
            return write!(f, "{noun} \"{name}\"");
        }
        let list = |formats: &[vk::Format]| match formats {
            [] => "no attachments".to_owned(),
            _ => formats.iter().map(|&format| format::short_name(format)).collect::<Vec<_>>().join(", "),
        };
        match &self.kind {
            SubjectKind::Image { extent, format, samples: samples @ 2.. } => {
                write!(f, "the {}×{} {} {samples}× {noun}", extent.width, extent.height, format::short_name(*format))
            }
            SubjectKind::Image { extent, format, .. }
            | SubjectKind::SwapchainImage { extent, format }
            | SubjectKind::Swapchain { extent, format } => {
                write!(f, "the {}×{} {} {noun}", extent.width, extent.height, format::short_name(*format))
            }
            SubjectKind::RenderPass { formats, subpasses: subpasses @ 2.. } => {
                write!(f, "the {noun} of {subpasses} subpasses ({})", list(formats))
            }
            SubjectKind::RenderPass { formats, .. } => write!(f, "the {noun} ({})", list(formats)),
            SubjectKind::Rendering { formats, place_in_frame } => {
                write!(f, "pass {place_in_frame} of the frame (dynamic rendering to {})", list(formats))
            }
            SubjectKind::Framebuffer | SubjectKind::Sampler => write!(f, "a {noun}"),
            SubjectKind::Device => write!(f, "the {noun}"),
            SubjectKind::Buffer { size } | SubjectKind::Structure { size } => write!(f, "the {noun} of {size} bytes"),
            SubjectKind::Module { digest } => write!(f, "the {noun} {digest:08x}"),
            SubjectKind::File { .. } => write!(f, "a {noun}"),
            SubjectKind::SetLayout { bindings: 1 } => write!(f, "the {noun} of 1 binding"),
            SubjectKind::SetLayout { bindings } => write!(f, "the {noun} of {bindings} bindings"),
            SubjectKind::Pipeline { digest } => write!(f, "the {noun} with shaders {digest:08x}"),
            SubjectKind::Shader { stage, digest } => write!(f, "the {stage:?} {noun} {digest:08x}"),
        }
    }
}

/// A name without its numbers, so that `depth[0]` and `depth[1]`, or `Frame 7` and `Frame 8`, are one thing.
pub fn stem(name: &str) -> String {
    let mut stem = String::with_capacity(name.len());
    let mut characters = name.chars().peekable();
    while let Some(character) = characters.next() {
        if !character.is_ascii_digit() {
            stem.push(character);
            continue;
        }
        let is_address = character == '0' && characters.next_if_eq(&'x').is_some();
        while characters.next_if(|next| next.is_digit(if is_address { 16 } else { 10 })).is_some() {}
        stem.push('#');
    }
    stem
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stems_drop_indices_sizes_and_addresses() {
        assert_eq!(stem("depth[12]"), "depth[#]");
        assert_eq!(stem("target 1920x1080"), stem("target 640x480"));
        assert_eq!(stem("pass 0x55d0c8a1 end"), "pass # end");
    }
}
