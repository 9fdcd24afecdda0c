//! The entry points for the layer's hooks that concern more than one part of the tracker, or that send events.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use ash::vk::{self, Handle};

use super::analysis::{
    Analyses, Call, Cause, Compile, DeviceState, Event, EventContext, FrameWork, Observer, RunLength, ScreenDraws,
    SetUpdate, ShaderFailure, TrafficItem, blind_spot_of, newer_extension,
};
use super::frames::Frames;
use super::objects::{Images, Objects, Placed, Sampling, Subject, SubjectKind, Uses};
use super::record::Recording;
use super::replay::{self, Queues};
use crate::model::{
    Batch, BufferInfo, Framebuffer, ImageInfo, MemoryInfo, Pipeline, Presentation, StructureBuild, Subresources,
    SwapchainInfo, Transfer,
};
use crate::shader::{self, Facts};
use crate::source::{Stack, Stacks};

/// A hook whose call concerns one part alone, and sends no event, goes straight to that part.
pub struct Tracker {
    pub frames: Frames,
    pub objects: Objects,
    pub analyses: Analyses,
    queues: Queues,
    stacks: Stacks,
}

/// The device as a whole.
impl Tracker {
    pub fn new(judged_frames: RangeInclusive<u64>, extensions: &[String]) -> Self {
        let has = |wanted: &str| extensions.iter().any(|name| name == wanted);
        let mut analyses = Analyses::default();
        analyses.blind_spots.extend(extensions.iter().filter_map(|name| newer_extension(name)));
        analyses.screen_draws.is_disabled = ScreenDraws::DISABLING_EXTENSIONS.into_iter().any(has);
        Self {
            frames: Frames::new(judged_frames, has("VK_KHR_swapchain")),
            objects: Objects { images: Images::new(!analyses.blind_spots.is_empty()), ..Objects::default() },
            analyses,
            queues: Queues::new(has("VK_NV_command_buffer_inheritance")),
            stacks: Stacks::default(),
        }
    }

    pub fn state<'a>(&'a mut self, observer: &'a mut dyn Observer) -> DeviceState<'a> {
        self.with_queues(observer).1
    }

    fn with_queues<'a>(&'a mut self, observer: &'a mut dyn Observer) -> (&'a mut Queues, DeviceState<'a>) {
        let Self { frames, objects, analyses, queues, .. } = self;
        (queues, DeviceState { frames, objects, analyses, observer })
    }

    /// The batches with command buffers that ran in judged frames.
    pub fn submits(&self) -> u64 {
        self.queues.submits
    }

    pub fn steady_frame(&self) -> Arc<FrameWork> {
        self.analyses.traffic.steady_frame()
    }

    /// The part of a frame's traffic that the same picture does not need, whether or not a rule reports it.
    pub fn avoidable(&self, frame: &FrameWork) -> Vec<TrafficItem> {
        self.analyses.contents.avoidable(&frame.passes, &frame.transfers)
    }

    /// How the run so far compares with the `recurring_frames` that most rules wait for.
    pub fn run_length(&self, recurring_frames: u64) -> RunLength {
        self.analyses.traffic.run_length(&self.frames, recurring_frames)
    }

    /// The device is destroyed or the process exits, so no later frame will tell more.
    pub fn end_run(&mut self, recurring_frames: u64, observer: &mut dyn Observer) -> RunLength {
        let (queues, mut state) = self.with_queues(observer);
        queues.end_run(&mut state, recurring_frames)
    }

    pub fn set_name(&mut self, object_type: vk::ObjectType, handle: u64, name: &str) {
        if let Some(subject) = self.subject(object_type, handle) {
            subject.set_name(name);
        }
    }

    pub fn note_creation(&mut self, object_type: vk::ObjectType, handles: &[u64], stack: Stack) {
        let stack = self.stacks.share(stack);
        for subject in handles.iter().filter_map(|&handle| self.subject(object_type, handle)) {
            let _ = subject.created_at.set(Arc::clone(&stack));
        }
    }

    fn subject(&self, object_type: vk::ObjectType, handle: u64) -> Option<&Arc<Subject>> {
        match object_type {
            vk::ObjectType::DESCRIPTOR_SET_LAYOUT => self.analyses.layouts.subject(Handle::from_raw(handle)),
            vk::ObjectType::ACCELERATION_STRUCTURE_KHR => self.analyses.structures.subject(Handle::from_raw(handle)),
            _ => self.objects.subject(object_type, handle),
        }
    }

    pub fn create_private_slot(&mut self, observer: &mut dyn Observer) {
        let call = self.analyses.host.create_private_slot();
        self.state(observer).emit_calls([call]);
    }
}

/// Memory, buffers and images.
impl Tracker {
    pub fn allocate_memory(&mut self, handle: vk::DeviceMemory, info: MemoryInfo, observer: &mut dyn Observer) {
        self.objects.buffers.allocate(handle, info);
        let calls = self.analyses.host.allocate_memory(info, &self.frames);
        self.state(observer).emit_calls(calls.into_iter().flatten());
    }

    pub fn free_memory(&mut self, handle: vk::DeviceMemory) {
        if let Some(memory) = self.objects.buffers.memory(handle) {
            self.analyses.host.free_memory(memory.info, &self.frames);
        }
        self.objects.images.free_memory(handle);
        self.objects.buffers.free(handle);
        self.objects.placements.free(handle);
    }

    pub fn mapped(&mut self, handle: vk::DeviceMemory, observer: &mut dyn Observer) {
        self.objects.images.map_memory(handle);
        if self.objects.buffers.memory(handle).is_some_and(|memory| memory.times_mapped > 1) {
            let maps = self.analyses.host.maps.add(&self.frames, 1);
            self.state(observer).emit_calls([Call::MapAgain(maps)]);
        }
    }

    pub fn create_buffer(&mut self, handle: vk::Buffer, info: BufferInfo) {
        self.objects.buffers.create(handle, info, self.frames.tick);
    }

    pub fn create_image(&mut self, handle: vk::Image, info: ImageInfo, observer: &mut dyn Observer) {
        let call = self.analyses.host.create_image(&info, &self.frames);
        self.objects.images.create(handle, info);
        self.state(observer).emit_calls(call);
    }

    pub fn destroy_buffer(&mut self, handle: vk::Buffer, observer: &mut dyn Observer) {
        self.analyses.descriptor_updates.forget();
        if let Some(buffer) = self.objects.buffers.remove(handle) {
            self.analyses.indices.forget(&buffer);
            if let Some(range) = buffer.placement() {
                self.objects.placements.remove(Placed::Buffer(handle), range);
            }
            self.state(observer).emit_destroyed(Some(buffer.subject));
        }
    }

    pub fn destroy_image(&mut self, handle: vk::Image, observer: &mut dyn Observer) {
        let (queues, mut state) = self.with_queues(observer);
        let Some(id) = state.objects.images.id(handle) else { return };
        state.contents().forget(id);
        state.emit_changed_images();
        if let Some(image) = state.objects.images.remove(handle) {
            if let Some(range) = image.placement {
                state.objects.placements.remove(Placed::Image(id), range);
            }
            if !image.is_presentable() {
                state.analyses.host.destroy_image(&image.info, state.frames);
            }
            queues.end_image(&mut state, image);
        }
    }

    pub fn transition_on_host(
        &mut self,
        image: vk::Image,
        range: Subresources,
        (old, new): (vk::ImageLayout, vk::ImageLayout),
        observer: &mut dyn Observer,
    ) {
        if let Some(id) = self.objects.images.id(image) {
            self.objects.images.note(id, Uses::HOST_TRANSITION);
        }
        self.state(observer).contents().transition(image, range, old, new);
    }

    pub fn copy_on_host(&mut self, transfers: impl Iterator<Item = Transfer>, observer: &mut dyn Observer) {
        replay::copy_on_host(self.state(observer), transfers);
    }

    pub fn build_structures_on_host(&mut self, builds: &[StructureBuild], observer: &mut dyn Observer) {
        self.analyses.structures.build(builds, EventContext::new(&self.frames, None), observer);
    }

    pub fn destroy_structure(&mut self, handle: vk::AccelerationStructureKHR, observer: &mut dyn Observer) {
        let subject = self.analyses.structures.remove(handle);
        self.state(observer).emit_destroyed(subject);
    }
}

/// Render passes, pipelines and shaders.
impl Tracker {
    pub fn destroy_render_pass(&mut self, handle: vk::RenderPass, observer: &mut dyn Observer) {
        let subject = self.objects.passes.remove_render_pass(handle);
        self.state(observer).emit_destroyed(subject);
    }

    pub fn create_framebuffer(&mut self, handle: vk::Framebuffer, info: Framebuffer, observer: &mut dyn Observer) {
        self.objects.passes.create_framebuffer(handle, info);
        let call = self.analyses.host.create_framebuffer(&self.frames);
        self.state(observer).emit_calls(call);
    }

    pub fn destroy_framebuffer(&mut self, handle: vk::Framebuffer) {
        if self.objects.passes.destroy_framebuffer(handle) {
            self.analyses.host.destroy_framebuffer(&self.frames);
        }
    }

    pub fn create_pipeline(&mut self, handle: vk::Pipeline, pipeline: Pipeline) {
        let blind_spots = pipeline.shaders.iter().filter_map(|facts| blind_spot_of(facts));
        self.analyses.blind_spots.extend(blind_spots.map(String::from));
        self.objects.pipelines.insert(handle, pipeline);
    }

    /// Call this after `create_pipeline`. A pipeline that is not known may use every binding.
    pub fn lay_out_pipeline(&mut self, handle: vk::Pipeline, layout: vk::PipelineLayout, observer: &mut dyn Observer) {
        let pipelines = &self.objects.pipelines;
        let pipeline = (pipelines.subject(handle), &pipelines.get(handle).shaders[..]);
        self.analyses.layouts.add_pipeline(layout, pipeline, EventContext::new(&self.frames, None), observer);
    }

    pub fn destroy_pipeline(&mut self, handle: vk::Pipeline, observer: &mut dyn Observer) {
        let subject = self.objects.pipelines.remove(handle);
        self.state(observer).emit_destroyed(subject);
    }

    pub fn create_shader(&mut self, handle: vk::ShaderEXT, facts: Facts) {
        self.analyses.blind_spots.extend(blind_spot_of(&facts).map(String::from));
        self.objects.pipelines.insert_shader(handle, facts);
    }

    /// Call this after `create_shader`.
    pub fn lay_out_shader(
        &mut self,
        handle: vk::ShaderEXT,
        facts: &Facts,
        sets: &[vk::DescriptorSetLayout],
        observer: &mut dyn Observer,
    ) {
        let shader = (self.objects.pipelines.shader_subject(handle), facts);
        self.analyses.layouts.add_shader_object(sets, shader, EventContext::new(&self.frames, None), observer);
    }

    pub fn destroy_shader(&mut self, handle: vk::ShaderEXT, observer: &mut dyn Observer) {
        let subject = self.objects.pipelines.remove_shader(handle);
        self.state(observer).emit_destroyed(subject);
    }

    pub fn compiled(&mut self, compile: Compile, observer: &mut dyn Observer) {
        let calls = self.analyses.compiles.add(compile, &self.objects.pipelines, self.frames.tick);
        self.state(observer).emit_calls(calls.into_iter().flatten());
    }

    pub fn destroy_cache(&mut self, cache: vk::PipelineCache, observer: &mut dyn Observer) {
        let call = self.analyses.compiles.destroy_cache(cache);
        self.state(observer).emit_calls(call);
    }

    /// The module's `handle` is null if the driver refused it.
    pub fn fail_module(&mut self, handle: u64, code: &[u32], cause: Cause, observer: &mut dyn Observer) {
        let digest = shader::digest(code.iter().copied());
        self.fail(Subject::new(handle, SubjectKind::Module { digest }), cause, observer);
    }

    pub fn fail_pipeline(&mut self, result: vk::Result, shaders: &[Arc<Facts>], observer: &mut dyn Observer) {
        let digest = shader::digest(shaders.iter().map(|facts| facts.digest));
        self.fail(Subject::new(0, SubjectKind::Pipeline { digest }), Cause::Link(result, shaders), observer);
    }

    fn fail(&mut self, subject: Arc<Subject>, cause: Cause, observer: &mut dyn Observer) {
        // An error counts whatever frames are judged.
        let context = EventContext { counts: true, ..EventContext::new(&self.frames, None) };
        observer.observe(Event::ShaderFailure(&ShaderFailure { subject: &subject, cause }), context);
        self.state(observer).emit_destroyed(Some(subject));
    }
}

/// Descriptors and samplers.
impl Tracker {
    pub fn allocated_sets(&mut self, sets: &[vk::DescriptorSet], observer: &mut dyn Observer) {
        sets.iter().for_each(|&set| self.analyses.descriptor_updates.forget_set(set));
        let sets = self.analyses.host.sets.add(&self.frames, sets.len() as u64);
        self.state(observer).emit_calls([Call::AllocateSets(sets)]);
    }

    /// The `update` is `None` if its contents are not known.
    pub fn update_set(&mut self, set: vk::DescriptorSet, update: Option<SetUpdate>, observer: &mut dyn Observer) {
        let Some(update) = update.filter(|_| self.frames.is_steady()) else {
            return self.analyses.descriptor_updates.forget_set(set);
        };
        if self.analyses.descriptor_updates.is_repeat(set, update) {
            let rewrites = self.analyses.host.rewrites.add(&self.frames, 1);
            self.state(observer).emit_calls([Call::RewriteSet(rewrites)]);
        }
    }

    /// A sampler is written to a descriptor of its own. Which images a shader pairs it with is not followed.
    pub fn write_sampler(&mut self, handle: vk::Sampler, observer: &mut dyn Observer) {
        self.objects.samplers.note_separate(handle);
        let samplers = &self.objects.samplers;
        if let Some(sampler) = samplers.get(handle) {
            let sampling = Sampling { image: None, sampler: Some(sampler), samplers };
            observer.observe(Event::Sampling(&sampling), EventContext::new(&self.frames, None));
        }
    }

    pub fn destroy_sampler(&mut self, handle: vk::Sampler, observer: &mut dyn Observer) {
        self.analyses.descriptor_updates.forget();
        let subject = self.objects.samplers.remove(handle);
        self.state(observer).emit_destroyed(subject);
    }
}

/// Swapchains.
impl Tracker {
    pub fn create_swapchain(&mut self, handle: vk::SwapchainKHR, info: SwapchainInfo) {
        self.frames.note_loading();
        self.objects.swapchains.create(handle, info, self.frames.tick);
    }

    pub fn set_swapchain_images(&mut self, handle: vk::SwapchainKHR, images: &[vk::Image]) {
        self.objects.swapchains.set_images(handle, images, &mut self.objects.images);
    }

    pub fn destroy_swapchain(&mut self, handle: vk::SwapchainKHR, observer: &mut dyn Observer) {
        let Some((subject, images)) = self.objects.swapchains.remove(handle, &self.objects.images) else { return };
        images.into_iter().for_each(|image| self.destroy_image(image, observer));
        self.state(observer).emit_destroyed(Some(subject));
    }

    /// `index` is that of the image, if one was acquired.
    pub fn acquire(
        &mut self,
        handle: vk::SwapchainKHR,
        semaphore: vk::Semaphore,
        index: Option<u32>,
        result: vk::Result,
    ) {
        self.objects.swapchains.acquire((handle, semaphore), index, result, &self.objects.images);
    }

    pub fn present(
        &mut self,
        waits: &[vk::Semaphore],
        presentations: impl Iterator<Item = Presentation>,
        now: Instant,
        observer: &mut dyn Observer,
    ) {
        let (queues, mut state) = self.with_queues(observer);
        queues.present(&mut state, waits, presentations, now);
    }
}

/// Command buffers, queues, and the host's waits for them. [`Queues`] says more about each.
impl Tracker {
    /// For a pool whose buffers cannot be reset one by one. `resets` is how often the pool has been reset.
    pub fn free_commands(&mut self, pool: vk::CommandPool, resets: u64, observer: &mut dyn Observer) {
        let call = self.analyses.host.free_commands(pool, resets, &self.frames);
        self.state(observer).emit_calls([call]);
    }

    pub fn create_timeline(&mut self, semaphore: vk::Semaphore, value: u64) {
        self.queues.create_timeline(semaphore, value);
    }

    pub fn destroy_semaphore(&mut self, semaphore: vk::Semaphore) {
        self.queues.destroy_semaphore(semaphore);
        self.objects.swapchains.forget_semaphore(semaphore);
        self.analyses.host.forget_semaphore(semaphore);
    }

    pub fn destroy_fence(&mut self, fence: vk::Fence) {
        self.queues.destroy_fence(fence);
    }

    pub fn submit(
        &mut self,
        queue: vk::Queue,
        batches: impl Iterator<Item = Batch<Arc<Recording>>>,
        fence: vk::Fence,
        observer: &mut dyn Observer,
    ) {
        let (queues, mut state) = self.with_queues(observer);
        queues.submit(&mut state, queue, batches, fence);
    }

    pub fn label_queue(&mut self, queue: vk::Queue, label: Option<&[u8]>, observer: &mut dyn Observer) {
        let (queues, mut state) = self.with_queues(observer);
        queues.label(&mut state, queue, label);
    }

    pub fn signal_from_host(&mut self, semaphore: vk::Semaphore, value: u64, observer: &mut dyn Observer) {
        let (queues, mut state) = self.with_queues(observer);
        queues.signal_from_host(&mut state, semaphore, value);
    }

    pub fn fences_signalled(&mut self, fences: &[vk::Fence], observer: &mut dyn Observer) {
        let (queues, mut state) = self.with_queues(observer);
        queues.fences_signalled(&mut state, fences);
    }

    pub fn timeline_reached(&mut self, semaphore: vk::Semaphore, value: u64, observer: &mut dyn Observer) {
        let (queues, mut state) = self.with_queues(observer);
        queues.timeline_reached(&mut state, semaphore, value);
    }

    pub fn some_work_finished(&mut self, observer: &mut dyn Observer) {
        let (queues, mut state) = self.with_queues(observer);
        queues.some_work_finished(&mut state);
    }

    pub fn queue_idle(&mut self, queue: Option<vk::Queue>, observer: &mut dyn Observer) {
        let (queues, mut state) = self.with_queues(observer);
        queues.idle(&mut state, queue);
    }

    /// The host has blocked until all of these were signalled.
    pub fn awaited_fences(&mut self, fences: &[vk::Fence], observer: &mut dyn Observer) {
        if self.analyses.host.is_latest_fence_among(fences) {
            self.awaited_latest("vkWaitForFences", observer);
        }
    }

    pub fn awaited_value(&mut self, semaphore: vk::Semaphore, value: u64, observer: &mut dyn Observer) {
        if self.analyses.host.is_latest_value(semaphore, value) {
            self.awaited_latest("vkWaitSemaphores", observer);
        }
    }

    pub fn awaited_queries(&mut self, pool: vk::QueryPool, first: u32, count: u32, observer: &mut dyn Observer) {
        if self.analyses.host.is_latest_query_among(pool, first, count) {
            self.awaited_latest("vkGetQueryPoolResults", observer);
        }
    }

    fn awaited_latest(&mut self, command: &'static str, observer: &mut dyn Observer) {
        self.analyses.graph.add_boundary(replay::HOST_WAIT);
        let call = self.analyses.host.wait_for_latest(command, self.analyses.compiles.is_on_rendering_thread());
        self.state(observer).emit_calls(call);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_shader_that_could_not_be_read_is_a_blind_spot() {
        let (mut tracker, unknown) = (Tracker::new(1..=1, &[]), Facts::unknown(vk::ShaderStageFlags::VERTEX));
        let readable = Facts { images: Some(Vec::new()), traits: Default::default(), ..unknown.clone() };
        tracker.create_shader(Handle::from_raw(1), readable);
        assert_eq!(tracker.analyses.blind_spots.len(), 0);
        tracker.create_shader(Handle::from_raw(2), unknown);
        assert_eq!(tracker.analyses.blind_spots.len(), 1);
    }
}
