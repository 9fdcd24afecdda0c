//! Plays a program to a [`Tracker`] as the layer's hooks would.

use std::sync::{Arc, LazyLock};

use ash::vk::{
    self, DescriptorType, Handle, ImageAspectFlags as Aspects, ImageLayout as Layout, ImageUsageFlags as Usage,
    ShaderStageFlags as Stage,
};

use super::program::*;
use crate::model::{
    self, AttachmentField, AttachmentRef, BarrierPart, BarrierScope, Batch, BindPoint, BufferInfo, BufferRange,
    BufferSource, BufferWrite, DescriptorKind, DescriptorLocation, Field, Framebuffer, ImageInfo, LayoutBinding, Masks,
    Ownership, Region, RenderingAttachment, Signal, Slots, Subpass, Transfer, TransferKind, ViewInfo, Wait, Written,
    WrittenImage,
};
use crate::shader::{self, BufferUse, BufferUses, Facts, ImageUse, Reach, Traits};
use crate::track::Tracker;
use crate::track::analysis::Observer;
use crate::track::objects::Labels;
use crate::track::record::{AttachmentClear, Command, DrawKind, Recording, RenderingInfo};

static FULL_SCREEN: LazyLock<Facts> = LazyLock::new(shader::tests::full_screen_triangle);

/// Labels that differ only in digits count as the same, so a step's id is spelt in letters.
fn label_of(step: usize) -> Vec<u8> {
    step.to_string().bytes().map(|digit| digit - b'0' + b'a').collect()
}

pub fn step_of(labels: &Labels) -> usize {
    labels.commands[0].bytes().fold(0, |id, letter| id * 10 + usize::from(letter - b'a'))
}

fn handle_of<T: Handle>(index: usize) -> T {
    T::from_raw(index as u64 + 1)
}

pub fn image_of(handle: u64) -> usize {
    handle as usize - 1
}

fn bytes_of(words: &Words) -> BufferRange {
    let (offset, size) = (4 * words.range.start, 4 * (words.range.end - words.range.start));
    BufferRange { buffer: handle_of(words.buffer), offset, size }
}

fn info_of(image: usize, side: u32, aliases_share: bool) -> ImageInfo {
    let usage = match image {
        TEXTURE => Usage::empty(),
        PACKED | PLANAR => Usage::DEPTH_STENCIL_ATTACHMENT,
        _ => Usage::COLOR_ATTACHMENT | Usage::STORAGE,
    };
    let can_share = aliases_share && ALIASES.contains(&image);
    ImageInfo {
        image_type: vk::ImageType::TYPE_2D,
        flags: if can_share { vk::ImageCreateFlags::ALIAS } else { vk::ImageCreateFlags::empty() },
        format: format_of(image),
        extent: vk::Extent3D { width: side, height: side, depth: 1 },
        levels: levels_of(image),
        layers: LAYERS,
        samples: if image == MULTISAMPLED { 4 } else { 1 },
        usage: usage | Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST,
        ..ImageInfo::default()
    }
}

pub struct Driver<'a> {
    pub tracker: Tracker,
    program: &'a Program,
    /// Each step has a command buffer of its own, so that no state is left for the next.
    recordings: Vec<Arc<Recording>>,
    recording: Recording,
    handles: usize,
    frames: usize,
}

impl<'a> Driver<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self::with_sizes(program, IMAGES, SIDE, WORDS)
    }

    pub fn with_sizes(program: &'a Program, images: usize, side: u32, words: u64) -> Self {
        let mut tracker = Tracker::new(1..=u64::MAX, &[]);
        for image in 0..images {
            tracker.objects.images.create(handle_of(image), info_of(image, side, program.aliases_share));
        }
        for image in ALIASES {
            tracker.objects.bind_image(handle_of(image), handle_of(0), 0);
            tracker.objects.place_image(handle_of(image), handle_of(0), 0, 1024);
        }
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
        (0..BUFFERS).for_each(|buffer| tracker.create_buffer(handle_of(buffer), BufferInfo { size: 4 * words, usage }));
        tracker.create_timeline(handle_of(0), 0);
        let types = [DescriptorType::SAMPLED_IMAGE, DescriptorType::STORAGE_IMAGE, DescriptorType::STORAGE_BUFFER];
        let binding =
            |(binding, descriptor_type)| LayoutBinding { binding, count: 1, descriptor_type, immutable_sampler: None };
        tracker.objects.descriptors.create_layout(handle_of(0), (0..).zip(types).map(binding));

        let (recordings, recording) = Default::default();
        let mut driver = Self { tracker, program, recordings, recording, handles: 0, frames: 0 };
        for step in &program.steps {
            driver.recording.begin_label(&label_of(step.id));
            driver.record(&step.action);
            driver.recording.push(Command::EndLabel);
            driver.recordings.push(Arc::new(std::mem::take(&mut driver.recording)));
        }
        driver
    }

    pub fn play(&mut self, frames: usize, observer: &mut dyn Observer) {
        let mut numbers: Vec<_> = (self.frames..self.frames + frames).collect();
        if self.program.has_two_queues {
            numbers.chunks_mut(2).for_each(<[_]>::reverse);
        }
        for number in numbers {
            let (semaphore, value, stages) = (handle_of(0), number as u64, vk::PipelineStageFlags2::ALL_COMMANDS);
            let batch = Batch {
                waits: vec![Wait { semaphore, value, stages, is_info: true }],
                recordings: self.program.frame(number).map(|step| Arc::clone(&self.recordings[step.id])).collect(),
                signals: vec![Signal { semaphore, value: value + 1 }],
                ends_frame: true,
                results: vec![handle_of(PRESENTED)],
            };
            let queue = handle_of(if self.program.has_two_queues { number % 2 } else { 0 });
            self.tracker.submit(queue, [batch].into_iter(), vk::Fence::null(), observer);
        }
        self.frames += frames;
    }

    fn handle<T: Handle>(&mut self) -> T {
        self.handles += 1;
        handle_of(self.handles)
    }

    fn record(&mut self, action: &Action) {
        let region =
            |part: &Part, area| Some(Region { image: handle_of(part.image), range: part.range, layout: LAYOUT, area });
        let level = |part: &Part| region(part, Some(whole(part.range.first_level)));
        let (kind, source, destination) = match action {
            Action::Pass(pass) => return self.pass(pass),
            Action::Joined(_) => unreachable!("only fixes join passes"),
            Action::Clear(part) => (TransferKind::Clear, None, region(part, None)),
            Action::Copy { from, to, area } => (TransferKind::Copy, region(from, Some(*area)), region(to, Some(*area))),
            Action::Blit { from, to } => (TransferKind::Blit, level(from), level(to)),
            Action::Resolve { from, to, area } => {
                (TransferKind::Resolve, region(from, Some(*area)), region(to, Some(*area)))
            }
            Action::Upload { from, to, area } => {
                self.recording.will_read_buffer(bytes_of(from).buffer, bytes_of(from).offset);
                (TransferKind::Copy, None, region(to, Some(*area)))
            }
            Action::Readback { from, area, to } => {
                self.recording.will_write_buffer(BufferSource::Image, bytes_of(to).buffer, bytes_of(to).offset);
                (TransferKind::Copy, region(from, Some(*area)), None)
            }
            Action::WriteBuffer { from, to } => {
                let (from, BufferRange { buffer, offset, size }) = (from.as_ref().map(bytes_of), bytes_of(to));
                let source = from.map_or(BufferSource::Fill, |it| BufferSource::Buffer(it.buffer, it.offset));
                return self.recording.transfer_buffers([BufferWrite { source, destination: buffer, offset, size }]);
            }
            Action::Dispatch(bindings) => {
                self.bind(BindPoint::Compute, bindings, vec![facts(Stage::COMPUTE, bindings)]);
                return self.recording.push(Command::Dispatch(BindPoint::Compute));
            }
            Action::Barrier { scope, masks, .. } => return self.barrier(scope, *masks),
        };
        self.recording.transfer([Transfer { kind, source, destination }].into_iter());
    }

    fn barrier(&mut self, scope: &Scope, masks: Masks) {
        let scope = match *scope {
            Scope::Memory => BarrierScope::Memory,
            Scope::Buffer(ref words) => BarrierScope::Buffer(bytes_of(words)),
            Scope::Image { part: Part { image, range }, old } => {
                BarrierScope::Image { image: handle_of(image), range, old, new: LAYOUT, ownership: Ownership::Kept }
            }
        };
        let part = BarrierPart { masks, scope, index: 0, shares_stages: false };
        self.recording.barrier(vk::DependencyFlags::empty(), [part].into_iter());
    }

    fn view(&mut self, Part { image, range }: Part) -> vk::ImageView {
        let (view, format, swizzle) = (self.handle(), format_of(image), Default::default());
        let info = ViewInfo { decodes_narrowly: false, swizzle, image: handle_of(image), format, range };
        self.tracker.objects.images.create_view(view, info);
        view
    }

    fn bind(&mut self, point: BindPoint, bindings: &Bindings, shaders: Vec<Facts>) {
        let (set, handle, mut pipeline) = (self.handle(), self.handle(), model::Pipeline::default());
        pipeline.add_shaders(shaders.into_iter().map(Arc::new));
        self.tracker.create_pipeline(handle, pipeline);
        self.recording.bind_pipeline(point, handle);

        let mut image = |part: Option<Part>, kind| {
            Some(Written::Image(WrittenImage { kind, view: self.view(part?), sampler: vk::Sampler::null() }))
        };
        let written = [
            image(bindings.sampled, DescriptorKind::Sampled),
            image(bindings.storage_image, DescriptorKind::Storage),
            bindings.buffer.as_ref().map(|words| Written::Buffer(bytes_of(words))),
        ];
        self.tracker.objects.descriptors.allocate(handle_of(0), set, handle_of(0));
        self.tracker.objects.write_descriptors(set, DescriptorLocation { binding: 0, element: 0 }, written.into_iter());
        self.recording.bind_sets(point, 0, &[set]);
    }

    fn pass(&mut self, pass: &Pass) {
        if pass.is_dynamic {
            self.begin_rendering(pass)
        } else {
            self.begin_render_pass(pass)
        }
        for draw in &pass.draws {
            if draw.shape == Shape::Clear { self.clear(pass, draw) } else { self.draw(pass, draw) }
        }
        self.recording.push(Command::EndPass);
    }

    fn clear(&mut self, pass: &Pass, draw: &Draw) {
        let layer_count = if pass.view_mask == 0 { pass.layers } else { 1 };
        let rect = vk::ClearRect { rect: draw.scissor, base_array_layer: 0, layer_count };
        let clears = (0..).zip(&pass.targets).map(|(color_index, target)| AttachmentClear {
            aspects: target.part.range.aspects & draw.written,
            color_index,
            rect,
        });
        self.recording.clear_attachments(clears.filter(|clear| !clear.aspects.is_empty()));
    }

    fn draw(&mut self, pass: &Pass, draw: &Draw) {
        let (none, bindings) = (Bindings::default(), &draw.bindings);
        let [vertex, fragment] = if bindings.in_vertex_shader { [bindings, &none] } else { [&none, bindings] };
        let simple_vertex_shader = FULL_SCREEN.simple_vertex_shader.clone();
        let is_constant_color = draw.shape == Shape::Constant;
        let shaders = vec![
            Facts { simple_vertex_shader, ..facts(Stage::VERTEX, vertex) },
            Facts { color_outputs: Slots::COLORS, is_constant_color, ..facts(Stage::FRAGMENT, fragment) },
        ];
        self.bind(BindPoint::Graphics, bindings, shaders);

        let all_if = |holds: bool| if holds { !0 } else { 0 };
        let (tests, writes) = (|it| all_if(draw.tested.contains(it)), |it| all_if(draw.written.contains(it)));
        let compare = if draw.tested.contains(Aspects::DEPTH) { vk::CompareOp::LESS } else { vk::CompareOp::ALWAYS };
        let state = [
            (Field::TOPOLOGY, vk::PrimitiveTopology::TRIANGLE_LIST.as_raw() as u32),
            (Field::COLOR_MASKED_OFF, !writes(Aspects::COLOR)),
            (Field::COLOR_MASKED, !writes(Aspects::COLOR)),
            (Field::COLOR_BLENDED, all_if(draw.shape == Shape::Blended)),
            (Field::DEPTH_TEST, tests(Aspects::DEPTH) | writes(Aspects::DEPTH)),
            (Field::DEPTH_WRITE, writes(Aspects::DEPTH)),
            (Field::DEPTH_COMPARE, compare.as_raw() as u32),
            (Field::STENCIL_TEST, tests(Aspects::STENCIL)),
            (Field::STENCIL_MODIFIES[0], writes(Aspects::STENCIL)),
            (Field::STENCIL_WRITE_MASK[0], !0),
        ];
        state.into_iter().for_each(|(field, value)| self.recording.push(Command::SetState(field, value)));
        self.recording.push(Command::SetViewport(pass.area.into()));
        self.recording.push(Command::SetScissor(draw.scissor.into()));
        self.recording.draw(DrawKind::Plain, [if draw.shape == Shape::Partial { 30 } else { 3 }, 1, 0]);
    }

    fn begin_rendering(&mut self, pass: &Pass) {
        let (mut attachments, texel_size) = (Vec::new(), vk::Extent2D::default());
        for (index, target) in (0..).zip(&pass.targets) {
            let (view, resolve) = (self.view(target.part), pass.resolve.map(|part| (self.view(part), LAYOUT)));
            attachments.extend(target.operations.iter().map(|&Operations { aspect, load, store, .. }| {
                let field = match aspect {
                    Aspects::COLOR => AttachmentField::Color(index),
                    Aspects::DEPTH => AttachmentField::Depth,
                    _ => AttachmentField::Stencil,
                };
                RenderingAttachment { field, view, layout: LAYOUT, load, store, resolve, texel_size }
            }));
        }
        let Pass { area, layers, view_mask, .. } = *pass;
        let info = RenderingInfo { area, layers, view_mask, ..RenderingInfo::default() };
        self.recording.begin_rendering(info, attachments.into_iter());
    }

    fn begin_render_pass(&mut self, pass: &Pass) {
        let reference =
            |attachment, aspects| Some(AttachmentRef { attachment, layout: LAYOUT, stencil_layout: LAYOUT, aspects });
        let mut subpass = Subpass { view_mask: pass.view_mask, ..Subpass::default() };
        for (index, target) in pass.targets.iter().enumerate() {
            match target.part.range.aspects {
                Aspects::COLOR => subpass.colors.push(reference(index, Aspects::COLOR)),
                aspects => subpass.depth_stencil = reference(index, aspects),
            }
        }
        let mut targets = pass.targets.clone();
        if let Some(part) = pass.resolve {
            subpass.resolves.push(reference(targets.len(), Aspects::COLOR));
            let (load, store) = (vk::AttachmentLoadOp::DONT_CARE, vk::AttachmentStoreOp::STORE);
            let operations = vec![Operations { aspect: Aspects::COLOR, load, store, clear_value: 0 }];
            targets.push(Target { part, operations, starts_undefined: false });
        }
        let attachments = (0..).zip(&targets).map(|(index, target)| describe(index, target)).collect();
        let views = targets.iter().map(|target| self.view(target.part)).collect();
        let (render_pass, framebuffer) = (self.handle(), self.handle());
        let passes = &mut self.tracker.objects.passes;
        passes.create_render_pass(
            render_pass,
            model::Pass { attachments, subpasses: vec![subpass], ..Default::default() },
        );
        let layers = if pass.view_mask == 0 { pass.layers } else { 1 };
        passes.create_framebuffer(framebuffer, Framebuffer { views, layers });
        self.recording.begin_render_pass(render_pass, framebuffer, pass.area, &[]);
    }
}

fn facts(stage: Stage, bindings: &Bindings) -> Facts {
    let reach = match stage {
        Stage::FRAGMENT if bindings.at_own_pixel => Reach::OwnPixel,
        Stage::FRAGMENT => Reach::AnyPixel,
        _ => Reach::Anywhere,
    };
    let images = (0..).zip([bindings.sampled, bindings.storage_image]).filter(|(_, part)| part.is_some());
    let buffer = bindings.buffer.as_ref().map(|_| BufferUse { set: 0, binding: 2, may_write: bindings.writes_buffer });
    Facts {
        images: Some(images.map(|(binding, _)| ImageUse { set: 0, binding, reach }).collect()),
        color_outputs: Slots::empty(),
        reads_tile_image: false,
        has_side_effects: bindings.storage_image.is_some() || buffer.is_some_and(|it| it.may_write),
        buffers: BufferUses { bindings: buffer.into_iter().collect(), ..BufferUses::default() },
        traits: Traits::empty(),
        ..Facts::unknown(stage)
    }
}

fn describe(index: u32, target: &Target) -> model::Attachment {
    let initial_layout = if target.starts_undefined { Layout::UNDEFINED } else { LAYOUT };
    let operations =
        |it: &Operations| model::Operations { load: it.load, store: it.store, initial_layout, final_layout: LAYOUT };
    model::Attachment {
        field: AttachmentField::Listed(index),
        format: format_of(target.part.image),
        samples: if target.part.image == MULTISAMPLED { 4 } else { 1 },
        main: operations(&target.operations[0]),
        stencil: target.operations.get(1).map_or(model::Operations::NONE, operations),
    }
}
