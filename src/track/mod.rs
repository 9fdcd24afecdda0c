//! The state of one device.
//!
//! Hooks tell the [`Tracker`] what the application did. It keeps objects by handle for as long as they live, replays
//! recordings in queue order, and passes what happened to an [`Observer`] as events. It judges nothing.
//!
//! A handle that it does not know is skipped, so the worst that missing evidence does is to keep a rule quiet.

mod activity;
mod binds;
mod buffers;
mod compiles;
mod contents;
mod descriptors;
mod draws;
mod events;
mod frame_ends;
mod frames;
mod host;
mod images;
mod indices;
mod labels;
mod layouts;
mod offsets;
mod passes;
mod pipelines;
mod queues;
pub mod recording;
mod repeats;
mod replay;
mod rewrites;
mod run;
mod run_length;
mod samplers;
mod schedule;
mod shaders;
mod structures;
mod subject;
mod swapchains;
mod traffic;
mod unseen;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use ash::vk::{self, Handle};

pub use activity::Activity;
pub use binds::BindCounts;
pub use buffers::{Buffer, BufferWritten, Buffers, HostMemory, Mapping, Memory};
pub use compiles::{Compile, Compiles};
pub use contents::{History, Load, Readers, Resolve, Role, Sequel, Site, Source, TransferSite};
pub use descriptors::Descriptors;
pub use draws::{Effects, FrameDraws, Loss, PassDraws, Setback, Setting, Style, TINY_VERTICES};
pub use events::{Event, Moment, Observer};
pub use frames::{Frames, RecentFrames, Tally};
pub use host::{Call, Device, SMALL_BYTES};
pub use images::{Evidence, Image, Images, Uses, View};
pub use indices::{IndexFacts, IndexedDraw};
pub use labels::Labels;
pub use layouts::{Layouts, SetLayout};
pub use offsets::{DynamicOffsets, FixedOffset};
pub use passes::Passes;
pub use pipelines::Pipelines;
pub use repeats::Repeat;
pub use replay::Query;
pub use rewrites::{Rewrites, SetUpdate};
pub use run::PassRun;
pub use run_length::RunLength;
pub use samplers::{Sampler, Samplers, Sampling};
pub use schedule::{BarrierRun, Blockage, Handover, Narrowest, Schedule};
pub use shaders::{Cause, Ran, ShaderFailure, ShaderUse, producer};
pub use structures::{Build, RESTING_FRAMES, Structure, Structures};
pub use subject::{Shape, Subject, stem};
pub use swapchains::{AcquireWait, Present, SurfaceHistory};
pub use traffic::{Direction, FrameWork, Movement, Touch, Toucher};

use crate::source::{Stack, Stacks};
use contents::Contents;
use host::Host;
use queues::Queues;
use repeats::RecentPasses;
use rustc_hash::FxHashSet;
use swapchains::Swapchains;
use traffic::Traffic;

pub struct Tracker {
    pub images: Images,
    pub buffers: Buffers,
    pub descriptors: Descriptors,
    pub offsets: DynamicOffsets,
    pub layouts: Layouts,
    pub passes: Passes,
    pub pipelines: Pipelines,
    pub compiles: Compiles,
    pub structures: Structures,
    pub samplers: Samplers,
    pub rewrites: Rewrites,
    pub occlusion_pools: FxHashSet<vk::QueryPool>,
    pub frames: Frames,
    /// What the tracker cannot see, as sentences for the report.
    pub blind_spots: BTreeSet<String>,
    /// The batches with command buffers that ran in judged frames.
    pub submits: u64,
    /// Images of the first frame that were destroyed soon after. Unless another frame follows, that was the exit.
    destroyed_early: Vec<Image>,
    swapchains: Swapchains,
    queues: Queues,
    contents: Contents,
    draws: draws::Draws,
    indices: indices::Indices,
    traffic: Traffic,
    recent_passes: RecentPasses,
    stacks: Stacks,
    device: Device,
    host: Host,
    /// `VK_NV_command_buffer_inheritance` lets state outlast its command buffer.
    inherits_state: bool,
}

impl Tracker {
    pub fn new(judged_frames: RangeInclusive<u64>, extensions: &[String]) -> Self {
        let blind_spots: BTreeSet<_> = extensions.iter().filter_map(|name| unseen::newer_extension(name)).collect();
        Self {
            images: Images::new(!blind_spots.is_empty()),
            buffers: Buffers::default(),
            descriptors: Descriptors::default(),
            offsets: DynamicOffsets::default(),
            layouts: Layouts::default(),
            passes: Passes::default(),
            pipelines: Pipelines::default(),
            compiles: Compiles::default(),
            structures: Structures::default(),
            frames: Frames::new(judged_frames, extensions.iter().any(|name| name == "VK_KHR_swapchain")),
            blind_spots,
            submits: 0,
            destroyed_early: Vec::new(),
            swapchains: Swapchains::default(),
            queues: Queues::default(),
            contents: Contents::default(),
            draws: Default::default(),
            indices: Default::default(),
            traffic: Traffic::default(),
            recent_passes: RecentPasses::default(),
            stacks: Stacks::default(),
            device: Device { subject: Subject::new(0, Shape::Device), info: Default::default() },
            host: Host::default(),
            inherits_state: extensions.iter().any(|name| name == "VK_NV_command_buffer_inheritance"),
            samplers: Samplers::default(),
            rewrites: Rewrites::default(),
            occlusion_pools: FxHashSet::default(),
        }
    }

    pub fn set_name(&mut self, object_type: vk::ObjectType, handle: u64, name: &str) {
        self.subject(object_type, handle).inspect(|subject| subject.set_name(name));
    }

    pub fn note_creation(&mut self, object_type: vk::ObjectType, handles: &[u64], stack: Stack) {
        let stack = self.stacks.share(stack);
        for subject in handles.iter().filter_map(|&handle| self.subject(object_type, handle)) {
            let _ = subject.created_at.set(Arc::clone(&stack));
        }
    }

    fn subject(&self, object_type: vk::ObjectType, handle: u64) -> Option<&Arc<Subject>> {
        match object_type {
            vk::ObjectType::DEVICE => Some(&self.device.subject),
            vk::ObjectType::SAMPLER => self.samplers.get(Handle::from_raw(handle)).map(|sampler| &sampler.subject),
            vk::ObjectType::IMAGE => self.images.subject(Handle::from_raw(handle)),
            vk::ObjectType::BUFFER => self.buffers.get(Handle::from_raw(handle)).map(|buffer| &buffer.subject),
            vk::ObjectType::PIPELINE => self.pipelines.subject(Handle::from_raw(handle)),
            vk::ObjectType::SHADER_EXT => self.pipelines.shader_subject(Handle::from_raw(handle)),
            vk::ObjectType::DESCRIPTOR_SET_LAYOUT => self.layouts.subject(Handle::from_raw(handle)),
            vk::ObjectType::ACCELERATION_STRUCTURE_KHR => self.structures.subject(Handle::from_raw(handle)),
            vk::ObjectType::RENDER_PASS => self.passes.render_pass_subject(Handle::from_raw(handle)),
            vk::ObjectType::FRAMEBUFFER => self.passes.framebuffer_subject(Handle::from_raw(handle)),
            vk::ObjectType::SWAPCHAIN_KHR => self.swapchains.subject(Handle::from_raw(handle)),
            _ => None,
        }
    }

    pub fn destroy_image(&mut self, image: vk::Image, observer: &mut dyn Observer) {
        if let Some(id) = self.images.id(image) {
            self.follow(observer).forget(id);
            self.flush(observer);
        }
        self.images.remove(image).into_iter().for_each(|image| self.end_image(image, observer));
    }

    pub fn destroy_render_pass(&mut self, render_pass: vk::RenderPass, observer: &mut dyn Observer) {
        if let Some(subject) = self.passes.remove_render_pass(render_pass) {
            self.emit(Event::Destroyed(&subject), observer);
        }
    }

    pub fn steady_frame(&self) -> Arc<FrameWork> {
        self.traffic.steady_frame()
    }

    /// Passes on the images that were used, or about which something was learnt, since the last call.
    pub fn flush(&mut self, observer: &mut dyn Observer) {
        self.images.drain_touched(|image, labels| {
            let mut moment = Moment::new(&self.frames, labels);
            moment.counts &= labels.is_some();
            observer.observe(Event::Image(image), moment);
        });
    }

    /// For the report's picture of the frame. The schedule has its own record, by queue and stage.
    fn add_to_picture(&mut self, by: Toucher, image: images::ImageId, may_write: bool, movement: Option<Movement>) {
        if let Some(image) = self.images.get(image).map(|image| std::sync::Arc::clone(&image.subject)) {
            self.traffic.add_touch(Touch { by, image, may_write, movement });
        }
    }

    fn lose_track(&mut self) {
        self.images.go_blind(Uses::UNKNOWN);
        let reason =
            "A pass used an object that tilelint does not know, so from then on nothing is reported as unused.";
        self.blind_spots.insert(reason.into());
    }

    fn emit(&self, event: Event, observer: &mut dyn Observer) {
        observer.observe(event, Moment::new(&self.frames, None));
    }
}
