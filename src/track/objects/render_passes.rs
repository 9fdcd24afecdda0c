//! Render passes and framebuffers.

use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::FxHashMap;

use super::{Subject, SubjectKind};
use crate::gpu::Targets;
use crate::model::{Framebuffer, MergeFeedback, Pass, Subpass};

/// What the driver said of a render pass, with the targets that are its GPU.
type DriverFeedback = (MergeFeedback, Targets);

pub(crate) fn formats(pass: &Pass) -> Vec<vk::Format> {
    pass.attachments.iter().map(|attachment| attachment.format).collect()
}

#[derive(Default)]
pub struct Passes {
    render_passes: FxHashMap<vk::RenderPass, (Arc<Subject>, Arc<Pass>)>,
    feedback: FxHashMap<vk::RenderPass, DriverFeedback>,
    framebuffers: FxHashMap<vk::Framebuffer, (Arc<Subject>, Framebuffer)>,
}

impl Passes {
    pub fn create_render_pass(&mut self, handle: vk::RenderPass, pass: Pass) {
        let shape = SubjectKind::RenderPass { formats: formats(&pass), subpasses: pass.subpasses.len() };
        self.render_passes.insert(handle, (Subject::new(handle.as_raw(), shape), Arc::new(pass)));
    }

    /// `gpu` are the targets that the device is.
    pub fn note_feedback(&mut self, handle: vk::RenderPass, feedback: MergeFeedback, gpu: Targets) {
        self.feedback.insert(handle, (feedback, gpu));
    }

    pub(crate) fn remove_render_pass(&mut self, handle: vk::RenderPass) -> Option<Arc<Subject>> {
        self.feedback.remove(&handle);
        Some(self.render_passes.remove(&handle)?.0)
    }

    pub fn create_framebuffer(&mut self, handle: vk::Framebuffer, framebuffer: Framebuffer) {
        self.framebuffers.insert(handle, (Subject::new(handle.as_raw(), SubjectKind::Framebuffer), framebuffer));
    }

    /// Returns whether it was known.
    pub(crate) fn destroy_framebuffer(&mut self, handle: vk::Framebuffer) -> bool {
        self.framebuffers.remove(&handle).is_some()
    }

    pub fn subpass(&self, render_pass: vk::RenderPass, index: u32) -> Option<&Subpass> {
        self.render_passes.get(&render_pass)?.1.subpasses.get(index as usize)
    }

    pub fn render_pass_subject(&self, handle: vk::RenderPass) -> Option<&Arc<Subject>> {
        Some(&self.render_passes.get(&handle)?.0)
    }

    pub(crate) fn framebuffer_subject(&self, handle: vk::Framebuffer) -> Option<&Arc<Subject>> {
        Some(&self.framebuffers.get(&handle)?.0)
    }

    /// The render pass, with anything that the driver has said about merging its subpasses.
    pub(crate) fn render_pass(
        &self,
        handle: vk::RenderPass,
    ) -> Option<(Arc<Subject>, Arc<Pass>, Option<DriverFeedback>)> {
        let (subject, pass) = self.render_passes.get(&handle)?.clone();
        Some((subject, pass, self.feedback.get(&handle).copied()))
    }

    pub(crate) fn framebuffer(&self, handle: vk::Framebuffer) -> Option<&(Arc<Subject>, Framebuffer)> {
        self.framebuffers.get(&handle)
    }
}
