//! Render passes and framebuffers, and how either they or dynamic rendering begin a [`PassRun`].

use std::hash::BuildHasher;
use std::sync::Arc;

use ash::vk::{self, Handle, ImageAspectFlags as Aspects};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::images::{Images, View};
use super::recording::RenderingInfo;
use super::run::Target;
use super::{Labels, PassRun, Shape, Subject, stem};
use crate::gpu::Targets;
use crate::model::{
    Attachment, AttachmentField, AttachmentRef, Framebuffer, MergeFeedback, Operations, Pass, RenderingAttachment,
    Subpass,
};

/// An image that a pass's shaders reach through a descriptor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ShaderRead {
    pub view: View,
    pub at_own_pixel: bool,
    pub may_write: bool,
}

impl PassRun {
    pub(super) fn of_rendering(
        info: RenderingInfo,
        attachments: &[RenderingAttachment],
        images: &Images,
        labels: Arc<Labels>,
        place_in_frame: usize,
    ) -> Option<Self> {
        let mut builder = RenderingBuilder { images, pass: Pass::default(), targets: Vec::new() };
        let mut subpass = Subpass {
            view_mask: info.view_mask,
            rasterization_samples: info.rasterization_samples,
            ..Subpass::default()
        };
        for attachment in attachments {
            builder.add(attachment, &mut subpass)?;
        }
        let RenderingBuilder { mut pass, targets, .. } = builder;
        pass.subpasses.push(subpass);
        pass.shades_per_tile = info.shades_per_tile;

        let names: Vec<_> = targets.iter().map(|target| stem(&target.subject.name())).collect();
        // The top bit keeps it apart from the ids of objects.
        let id = FxBuildHasher.hash_one((&pass, names, labels.stems())) | 1 << 63;
        let subject = Subject::with_id(id, 0, Shape::Rendering { formats: formats(&pass), place_in_frame });
        subject.set_name(labels.iter().next_back().map_or("", String::as_str));
        Some(Self { layers: info.layers, ..Self::new(subject, Arc::new(pass), targets, info.area, labels) })
    }
}

/// Describes dynamic rendering as a render pass with one subpass.
struct RenderingBuilder<'a> {
    images: &'a Images,
    pass: Pass,
    targets: Vec<Target>,
}

impl RenderingBuilder<'_> {
    fn add(&mut self, given: &RenderingAttachment, subpass: &mut Subpass) -> Option<()> {
        let operations = Operations {
            load: given.load,
            store: given.store,
            initial_layout: given.layout,
            final_layout: given.layout,
        };
        let resolve = given.resolve.map(|(view, layout)| {
            let (load, store) = (vk::AttachmentLoadOp::DONT_CARE, vk::AttachmentStoreOp::STORE);
            (view, Operations { load, store, initial_layout: layout, final_layout: layout })
        });
        let (mut color, mut color_resolve, mut other) = (None, None, None);
        let (main, resolved) = match given.field {
            AttachmentField::Color(_) => (&mut color, &mut color_resolve),
            AttachmentField::Depth | AttachmentField::Stencil => {
                (&mut subpass.depth_stencil, &mut subpass.depth_stencil_resolve)
            }
            _ => (&mut other, &mut color_resolve),
        };
        // Without a view of its own, the attachment's operations apply to its resolve target.
        let stand_in = given.resolve.filter(|_| given.view.is_null());
        match stand_in {
            Some((view, layout)) => {
                subpass.has_null_color = true;
                self.attach(
                    main,
                    given.field,
                    view,
                    Operations { initial_layout: layout, final_layout: layout, ..operations },
                )?;
            }
            None => self.attach(main, given.field, given.view, operations)?,
        }
        if let Some((view, operations)) = resolve.filter(|_| stand_in.is_none()) {
            self.attach(resolved, given.field, view, operations)?;
        }
        match given.field {
            AttachmentField::Color(index) => {
                for (list, reference) in [(&mut subpass.colors, color), (&mut subpass.resolves, color_resolve)] {
                    list.resize(index as usize, None);
                    list.push(reference);
                }
            }
            AttachmentField::ShadingRate => subpass.shading_rate = Some((other?.attachment, given.texel_size)),
            AttachmentField::DensityMap => self.pass.density_map = Some(other?.attachment),
            _ => {}
        }
        Some(())
    }

    /// Depth and stencil are given apart but are one view, so the second joins the `reference` of the first.
    fn attach(
        &mut self,
        reference: &mut Option<AttachmentRef>,
        field: AttachmentField,
        view: vk::ImageView,
        operations: Operations,
    ) -> Option<()> {
        let layout = operations.initial_layout;
        if reference.is_none() {
            let view = self.images.view(view)?;
            let image = self.images.get(view.image)?;
            let (main, stencil) = (Operations::NONE, Operations::NONE);
            let attachment = self.targets.len();
            *reference = Some(AttachmentRef { attachment, layout, stencil_layout: layout, aspects: Aspects::empty() });
            self.pass.attachments.push(Attachment {
                field,
                format: view.format,
                samples: image.info.samples,
                main,
                stencil,
            });
            self.targets.push(Target::new(image, view));
        }
        let reference = reference.as_mut()?;
        let attachment = &mut self.pass.attachments[reference.attachment];
        if field == AttachmentField::Stencil {
            (attachment.stencil, reference.stencil_layout) = (operations, layout);
            reference.aspects |= Aspects::STENCIL;
        } else {
            attachment.main = operations;
            reference.aspects |= if field == AttachmentField::Depth { Aspects::DEPTH } else { Aspects::COLOR };
        }
        Some(())
    }
}

fn formats(pass: &Pass) -> Vec<vk::Format> {
    pass.attachments.iter().map(|attachment| attachment.format).collect()
}

#[derive(Default)]
pub struct Passes {
    render_passes: FxHashMap<vk::RenderPass, (Arc<Subject>, Arc<Pass>)>,
    feedback: FxHashMap<vk::RenderPass, (MergeFeedback, Targets)>,
    framebuffers: FxHashMap<vk::Framebuffer, (Arc<Subject>, Framebuffer)>,
}

impl Passes {
    pub fn create_render_pass(&mut self, handle: vk::RenderPass, pass: Pass) {
        let shape = Shape::RenderPass { formats: formats(&pass), subpasses: pass.subpasses.len() };
        self.render_passes.insert(handle, (Subject::new(handle.as_raw(), shape), Arc::new(pass)));
    }

    /// `gpu` are the targets that the device is.
    pub fn note_feedback(&mut self, handle: vk::RenderPass, feedback: MergeFeedback, gpu: Targets) {
        self.feedback.insert(handle, (feedback, gpu));
    }

    pub(super) fn remove_render_pass(&mut self, handle: vk::RenderPass) -> Option<Arc<Subject>> {
        self.feedback.remove(&handle);
        Some(self.render_passes.remove(&handle)?.0)
    }

    pub fn create_framebuffer(&mut self, handle: vk::Framebuffer, framebuffer: Framebuffer) {
        self.framebuffers.insert(handle, (Subject::new(handle.as_raw(), Shape::Framebuffer), framebuffer));
    }

    pub fn destroy_framebuffer(&mut self, handle: vk::Framebuffer) {
        self.framebuffers.remove(&handle);
    }

    pub fn subpass(&self, render_pass: vk::RenderPass, index: u32) -> Option<&Subpass> {
        self.render_passes.get(&render_pass)?.1.subpasses.get(index as usize)
    }

    pub fn render_pass_subject(&self, handle: vk::RenderPass) -> Option<&Arc<Subject>> {
        Some(&self.render_passes.get(&handle)?.0)
    }

    pub(super) fn framebuffer_subject(&self, handle: vk::Framebuffer) -> Option<&Arc<Subject>> {
        Some(&self.framebuffers.get(&handle)?.0)
    }

    pub(super) fn begin(
        &self,
        (render_pass, framebuffer): (vk::RenderPass, vk::Framebuffer),
        imageless_views: &[vk::ImageView],
        area: vk::Rect2D,
        images: &Images,
        labels: Arc<Labels>,
    ) -> Option<PassRun> {
        let (subject, pass) = self.render_passes.get(&render_pass)?.clone();
        let (framebuffer_subject, framebuffer) = self.framebuffers.get(&framebuffer)?;
        let views = if framebuffer.views.is_empty() { imageless_views } else { &framebuffer.views };
        let target = |&view: &vk::ImageView| {
            let view = images.view(view)?;
            Some(Target::new(images.get(view.image)?, view))
        };
        let targets: Vec<_> = views.iter().map(target).collect::<Option<_>>()?;
        (targets.len() == pass.attachments.len()).then(|| PassRun {
            framebuffer: Some(Arc::clone(framebuffer_subject)),
            layers: framebuffer.layers,
            feedback: self.feedback.get(&render_pass).copied(),
            ..PassRun::new(subject, pass, targets, area, labels)
        })
    }
}
