//! One pass description, and the calls that spell it.

mod desc;
mod dynamic;
mod objects;
pub(crate) mod tile_shading;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use ash::vk;
pub use desc::{Attachment, Dependency, Feedback, PassDesc, Subpass};
pub(crate) use dynamic::Slots;

use crate::{Commands, Gpu, Image, Layout, Resource, Spelling};

pub struct Pass {
    pub desc: PassDesc,
    pub spelling: Spelling,
    /// Null with dynamic rendering.
    pub raw: vk::RenderPass,
    framebuffers: Arc<Framebuffers>,
}

/// Keyed by the serial numbers of their views.
type Framebuffers = Mutex<HashMap<Vec<u64>, vk::Framebuffer>>;

fn destroy_all(device: &ash::Device, framebuffers: &Framebuffers) {
    for (_, framebuffer) in framebuffers.lock().unwrap().drain() {
        unsafe { device.destroy_framebuffer(framebuffer, None) };
    }
}

impl Gpu {
    pub fn pass(&self, desc: PassDesc) -> Pass {
        let spelling = self.config.spelling;
        let raw = match spelling {
            Spelling::RenderPass => objects::create(self, &desc),
            Spelling::RenderPass2 | Spelling::Imageless => objects::create2(self, &desc),
            Spelling::Dynamic => vk::RenderPass::null(),
        };
        if spelling != Spelling::Dynamic {
            self.name(raw, desc.name);
        }
        let framebuffers = Arc::default();
        let owned = Arc::clone(&framebuffers);
        self.on_drop(move |device| destroy_all(device, &owned));
        Pass { desc, spelling, raw, framebuffers }
    }

    /// The pass has to be idle. It makes new ones when it is next recorded.
    pub fn destroy_framebuffers(&self, pass: &Pass) {
        destroy_all(&self.device, &pass.framebuffers);
    }
}

impl Commands<'_> {
    /// Runs the pass under a label of its name, calling `record` with the index of each subpass.
    pub fn pass(&self, pass: &Pass, record: impl FnMut(u32)) {
        self.pass_onto(pass, &[], record);
    }

    /// Like `pass`, with some attachments replaced by like images, such as the one just acquired.
    pub fn pass_onto(&self, pass: &Pass, replacements: &[(u32, Image)], record: impl FnMut(u32)) {
        let mut images: Vec<_> = pass.desc.attachments.iter().map(|attachment| attachment.image).collect();
        for &(index, image) in replacements {
            images[index as usize] = image;
        }
        self.label(pass.desc.name, || match pass.spelling {
            Spelling::Dynamic => dynamic::run(self, &pass.desc, &images, vk::RenderingFlags::empty(), record),
            _ => objects::run(self, pass, &images, record),
        });
    }

    /// One part of a dynamic pass; `part` has `SUSPENDING`, `RESUMING` or both.
    pub fn pass_part(&self, pass: &Pass, part: vk::RenderingFlags, record: impl FnMut(u32)) {
        let images: Vec<_> = pass.desc.attachments.iter().map(|attachment| attachment.image).collect();
        dynamic::run(self, &pass.desc, &images, part, record);
    }

    /// `vkCmdClearAttachments` over the whole area. A colour aspect means the subpass's first colour attachment.
    pub fn clear_in_pass(&self, pass: &Pass, aspects: vk::ImageAspectFlags) {
        self.clear_rect_in_pass(pass, aspects, pass.desc.area);
    }

    pub fn clear_rect_in_pass(&self, pass: &Pass, aspects: vk::ImageAspectFlags, rect: vk::Rect2D) {
        let clear = vk::ClearAttachment::default().aspect_mask(aspects);
        let area = vk::ClearRect::default().rect(rect).layer_count(pass.desc.layers);
        unsafe { self.gpu.device.cmd_clear_attachments(self.raw, &[clear], &[area]) };
    }
}

impl Pass {
    /// A subpass's input attachments, in the layouts that this spelling has them in.
    pub fn inputs(&self, subpass: u32) -> Vec<Resource> {
        let subpass = &self.desc.subpasses[subpass as usize];
        let layout = |index| match self.spelling {
            Spelling::Dynamic => Layout::RENDERING_LOCAL_READ_KHR,
            _ => self.desc.layout_in(subpass, index),
        };
        subpass.inputs.iter().map(|&index| Resource::Input(self.desc.image(index), layout(index))).collect()
    }
}
