//! Plays a program to a [`Tracker`] as the layer's hooks would, and notes what it concludes.

use std::sync::Arc;

use ash::vk::{self, Handle, ImageAspectFlags as Aspects, ImageLayout as Layout, ImageUsageFlags as Usage};

use super::Verdicts;
use super::frames::{FORMATS, LAYERS, LEVELS, Part, Pass, Program, SIDE, Step, Submit, Target, each_aspect};
use crate::model::{
    self, AttachmentField, AttachmentRef, BarrierPart, BarrierScope, Batch, BindPoint, DescriptorKind,
    DescriptorLocation, Field, Framebuffer, ImageInfo, LayoutBinding, Masks, Operations, Region, RenderingAttachment,
    Signal, Subpass, Transfer, TransferKind, ViewInfo, Wait, WrittenImage,
};
use crate::shader::Facts;
use crate::track::Tracker;
use crate::track::analysis::{AttachmentHistory, Event, EventContext, Observer};
use crate::track::objects::Labels;
use crate::track::record::{Command, DrawKind, Recording, RenderingInfo};

const LAYOUT: Layout = Layout::GENERAL;
const PIPELINE: u64 = 1;

pub fn judge(program: &Program) -> Verdicts {
    let (mut driver, mut listener) = (Driver::new(), Listener { program, verdicts: Verdicts::default() });
    for submit in &program.submits {
        let batch = driver.batch(program, submit);
        let queue = vk::Queue::from_raw(u64::from(submit.queue) + 1);
        driver.tracker.submit(queue, [batch].into_iter(), vk::Fence::null(), &mut listener);
    }
    listener.verdicts
}

/// Labels that differ only in digits count as the same, so each step is labelled with a word of its own length.
fn label_of(step: usize) -> Vec<u8> {
    vec![b'x'; step + 1]
}

fn step_of(labels: &Labels) -> usize {
    labels.commands[0].len() - 1
}

fn image_handle(image: usize) -> vk::Image {
    vk::Image::from_raw(image as u64 + 1)
}

struct Listener<'a> {
    program: &'a Program,
    verdicts: Verdicts,
}

impl Observer for Listener<'_> {
    fn observe(&mut self, event: Event, context: EventContext) {
        let of_history = |history: &AttachmentHistory, aspects| {
            let (step, image) = (step_of(&history.run.labels), history.image().handle as usize - 1);
            each_aspect(aspects).map(move |aspect| (step, image, aspect))
        };
        match event {
            _ if !context.counts => {}
            Event::Attachment(history) => {
                self.verdicts.undefined.extend(of_history(history, history.loaded() & !history.usage.loaded_defined));
            }
            Event::StoreGone(history) => {
                self.verdicts.unread.extend(of_history(history, history.stored() & !history.usage.read))
            }
            Event::TransferGone(clear) if !clear.was_read => {
                let step = step_of(&clear.labels);
                let Step::Clear(part) = self.program.steps[step] else { panic!("step {step} is no clear") };
                self.verdicts.unread.extend(each_aspect(part.range.aspects).map(|aspect| (step, part.image, aspect)));
            }
            _ => {}
        }
    }
}

struct Driver {
    tracker: Tracker,
    recording: Recording,
    timeline: vk::Semaphore,
    set_layout: vk::DescriptorSetLayout,
    handles: u64,
}

impl Driver {
    fn new() -> Self {
        let mut tracker = Tracker::new(1..=u64::MAX, &[]);
        for (image, format) in FORMATS.into_iter().enumerate() {
            let is_color = model::format::is_color(format);
            let info = ImageInfo {
                image_type: vk::ImageType::TYPE_2D,
                format,
                extent: vk::Extent3D { width: SIDE, height: SIDE, depth: 1 },
                levels: LEVELS,
                layers: LAYERS,
                samples: 1,
                usage: Usage::SAMPLED
                    | if is_color { Usage::COLOR_ATTACHMENT } else { Usage::DEPTH_STENCIL_ATTACHMENT },
                ..ImageInfo::default()
            };
            tracker.objects.images.create(image_handle(image), info);
        }
        let (timeline, set_layout) = (Handle::from_raw(1), Handle::from_raw(1));
        tracker.create_timeline(timeline, 0);
        let binding = LayoutBinding {
            binding: 0,
            count: 1,
            descriptor_type: vk::DescriptorType::SAMPLED_IMAGE,
            immutable_sampler: None,
        };
        tracker.objects.descriptors.create_layout(set_layout, [binding].into_iter());
        // Its shader reads all that is bound and writes every colour. An unknown one might read the attachments too.
        let mut pipeline = model::Pipeline::default();
        let shader = Facts { reads_tile_image: false, ..Facts::unknown(vk::ShaderStageFlags::FRAGMENT) };
        pipeline.add_shaders([Arc::new(shader)]);
        tracker.objects.pipelines.insert(Handle::from_raw(PIPELINE), pipeline);
        Self { tracker, recording: Recording::default(), timeline, set_layout, handles: 0 }
    }

    fn handle<T: Handle>(&mut self) -> T {
        self.handles += 1;
        T::from_raw(self.handles)
    }

    /// Each step has a command buffer of its own, so that no descriptor set stays bound for the next.
    fn batch(&mut self, program: &Program, submit: &Submit) -> Batch<Arc<Recording>> {
        let record = |index| {
            self.recording.begin_label(&label_of(index));
            self.record(&program.steps[index]);
            self.recording.push(Command::EndLabel);
            Arc::new(std::mem::take(&mut self.recording))
        };
        let recordings = submit.steps.clone().map(record).collect();
        let (semaphore, stages) = (self.timeline, vk::PipelineStageFlags2::ALL_COMMANDS);
        Batch {
            waits: vec![Wait { semaphore, value: submit.turn, stages, is_info: true }],
            recordings,
            signals: vec![Signal { semaphore, value: submit.turn + 1 }],
            ends_frame: submit.ends_frame,
            results: Vec::new(),
        }
    }

    fn record(&mut self, step: &Step) {
        match *step {
            Step::Pass(ref pass) => self.pass(pass),
            Step::Clear(part) => self.transfer(TransferKind::Clear, None, Some(part), None),
            Step::Copy { from, to, area } => self.transfer(TransferKind::Copy, from, to, Some(area)),
            Step::Dispatch { sampled } => {
                self.bind(BindPoint::Compute, sampled);
                self.recording.push(Command::Dispatch(BindPoint::Compute));
            }
            Step::Transition { part, from_undefined: true } => self.transition(part, Layout::UNDEFINED),
            Step::Transition { part, .. } => self.transition(part, Layout::TRANSFER_SRC_OPTIMAL),
        }
    }

    fn transfer(&mut self, kind: TransferKind, from: Option<Part>, to: Option<Part>, area: Option<vk::Rect2D>) {
        let region = |part: Part| Region { image: image_handle(part.image), range: part.range, layout: LAYOUT, area };
        self.recording.transfer([Transfer { kind, source: from.map(region), destination: to.map(region) }].into_iter());
    }

    fn transition(&mut self, Part { image, range }: Part, old: Layout) {
        let scope = BarrierScope::Image {
            image: image_handle(image),
            range,
            old,
            new: LAYOUT,
            ownership: crate::model::Ownership::Kept,
        };
        let part = BarrierPart { masks: Masks::default(), scope, index: 0, shares_stages: false };
        self.recording.barrier(vk::DependencyFlags::empty(), [part].into_iter());
    }

    fn view(&mut self, Part { image, range }: Part) -> vk::ImageView {
        let view = self.handle();
        self.tracker.objects.images.create_view(
            view,
            ViewInfo {
                decodes_narrowly: false,
                swizzle: Default::default(),
                image: image_handle(image),
                format: FORMATS[image],
                range,
            },
        );
        view
    }

    fn bind(&mut self, point: BindPoint, sampled: Part) {
        let (set, view) = (self.handle(), self.view(sampled));
        self.tracker.objects.descriptors.allocate(vk::DescriptorPool::from_raw(1), set, self.set_layout);
        let start = DescriptorLocation { binding: 0, element: 0 };
        let image = WrittenImage { kind: DescriptorKind::Sampled, view, sampler: vk::Sampler::null() };
        self.tracker.objects.write_descriptors(set, start, [Some(crate::model::Written::Image(image))].into_iter());
        self.recording.bind_sets(point, 0, &[set]);
    }

    fn pass(&mut self, pass: &Pass) {
        if pass.is_dynamic {
            self.begin_rendering(pass)
        } else {
            self.begin_render_pass(pass)
        }
        pass.sampled.into_iter().for_each(|part| self.bind(BindPoint::Graphics, part));
        if let Some(drawn) = pass.drawn {
            let depth = [Field::DEPTH_TEST, Field::DEPTH_WRITE].map(|field| (field, Aspects::DEPTH));
            let stencil = [Field::STENCIL_TEST, Field::STENCIL_MODIFIES[0], Field::STENCIL_WRITE_MASK[0]];
            for (field, aspect) in depth.into_iter().chain(stencil.map(|field| (field, Aspects::STENCIL))) {
                self.recording.push(Command::SetState(field, drawn.contains(aspect).into()));
            }
            self.recording.push(Command::BindPipeline(BindPoint::Graphics, Handle::from_raw(PIPELINE)));
            self.recording.push(Command::Draw(DrawKind::Plain, 0, [3, 1, 0]));
        }
        self.recording.push(Command::EndPass);
    }

    fn begin_rendering(&mut self, pass: &Pass) {
        let mut attachments = Vec::new();
        for (index, target) in (0..).zip(&pass.targets) {
            if target.starts_undefined {
                self.transition(target.part, Layout::UNDEFINED);
            }
            let view = self.view(target.part);
            attachments.extend(target.operations.iter().map(|&(aspect, load, store)| {
                let field = match aspect {
                    Aspects::COLOR => AttachmentField::Color(index),
                    Aspects::DEPTH => AttachmentField::Depth,
                    _ => AttachmentField::Stencil,
                };
                let texel_size = vk::Extent2D::default();
                RenderingAttachment { field, view, layout: LAYOUT, load, store, resolve: None, texel_size }
            }));
        }
        let Pass { area, layers, view_mask, .. } = *pass;
        let info = RenderingInfo { area, layers, view_mask, ..RenderingInfo::default() };
        self.recording.begin_rendering(info, attachments.into_iter());
    }

    fn begin_render_pass(&mut self, pass: &Pass) {
        let mut subpass = Subpass { view_mask: pass.view_mask, ..Subpass::default() };
        for (attachment, target) in pass.targets.iter().enumerate() {
            let aspects = target.part.range.aspects;
            let reference = Some(AttachmentRef { attachment, layout: LAYOUT, stencil_layout: LAYOUT, aspects });
            if aspects == Aspects::COLOR { subpass.colors.push(reference) } else { subpass.depth_stencil = reference }
        }
        let attachments = (0..).zip(&pass.targets).map(|(index, target)| describe(index, target)).collect();
        let views = pass.targets.iter().map(|target| self.view(target.part)).collect();
        let (render_pass, framebuffer) = (self.handle(), self.handle());
        let passes = &mut self.tracker.objects.passes;
        passes.create_render_pass(
            render_pass,
            model::Pass { attachments, subpasses: vec![subpass], ..Default::default() },
        );
        passes.create_framebuffer(
            framebuffer,
            Framebuffer { views, layers: if pass.view_mask == 0 { pass.layers } else { 1 } },
        );
        self.recording.begin_render_pass(render_pass, framebuffer, pass.area, &[]);
    }
}

fn describe(index: u32, target: &Target) -> model::Attachment {
    let initial_layout = if target.starts_undefined { Layout::UNDEFINED } else { LAYOUT };
    let operations = |&(_, load, store)| Operations { load, store, initial_layout, final_layout: LAYOUT };
    model::Attachment {
        field: AttachmentField::Listed(index),
        format: FORMATS[target.part.image],
        samples: 1,
        main: operations(&target.operations[0]),
        stencil: target.operations.get(1).map_or(Operations::NONE, operations),
    }
}
