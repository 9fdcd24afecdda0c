//! How a render pass object, or dynamic rendering, begins a [`PassRun`].

use std::hash::BuildHasher;
use std::sync::Arc;

use ash::vk::{self, Handle, ImageAspectFlags as Aspects};
use rustc_hash::FxBuildHasher;

use super::{PassRun, Target};
use crate::model::{Attachment, AttachmentField, AttachmentRef, Operations, Pass, RenderingAttachment, Subpass};
use crate::track::objects::{Images, Labels, Objects, Subject, SubjectKind, formats, stem};
use crate::track::record::RenderingInfo;

impl PassRun {
    pub(crate) fn of_render_pass(
        (render_pass, framebuffer): (vk::RenderPass, vk::Framebuffer),
        imageless_views: &[vk::ImageView],
        area: vk::Rect2D,
        Objects { passes, images, .. }: &Objects,
        labels: Arc<Labels>,
    ) -> Option<Self> {
        let (subject, pass, feedback) = passes.render_pass(render_pass)?;
        let (framebuffer_subject, framebuffer) = passes.framebuffer(framebuffer)?;
        let views = if framebuffer.views.is_empty() { imageless_views } else { &framebuffer.views };
        let target = |&view: &vk::ImageView| {
            let view = images.view(view)?;
            Some(Target::new(images.get(view.image)?, view))
        };
        let targets: Vec<_> = views.iter().map(target).collect::<Option<_>>()?;
        (targets.len() == pass.attachments.len()).then(|| Self {
            framebuffer: Some(Arc::clone(framebuffer_subject)),
            layers: framebuffer.layers,
            feedback,
            ..Self::new(subject, pass, targets, area, labels)
        })
    }

    pub(crate) fn of_rendering(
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
        let subject = Subject::with_id(id, 0, SubjectKind::Rendering { formats: formats(&pass), place_in_frame });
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
