//! Recording and submitting command buffers, and the frame loop of a program that has no window.

use std::sync::Mutex;

use ash::vk;
use vk::CommandBufferUsageFlags as BufferUsage;

use crate::barrier::original_stage;
use crate::pass::Slots;
use crate::{Commands, Gpu, Pass, Spelling, Stage, SyncApi};

/// A primary command buffer with its own pool and fence, so that each thread or frame in flight can have one.
pub struct Recorder<'a> {
    commands: Commands<'a>,
    queue: &'a Mutex<vk::Queue>,
    pool: vk::CommandPool,
    fence: vk::Fence,
    pending: bool,
}

impl Recorder<'_> {
    /// Waits for the last submit, then records anew, for one submit.
    pub fn record(&mut self, record: impl FnOnce(&Commands)) {
        self.record_with(BufferUsage::ONE_TIME_SUBMIT, record);
    }

    pub fn record_with(&mut self, usage: BufferUsage, record: impl FnOnce(&Commands)) {
        self.wait();
        let device = &self.commands.gpu.device;
        unsafe { device.reset_command_pool(self.pool, vk::CommandPoolResetFlags::empty()) }.unwrap();
        self.commands.record(&vk::CommandBufferBeginInfo::default().flags(usage), record);
    }

    pub fn submit(&mut self) {
        self.submit_between(&[], &[]);
    }

    /// Submits after the binary semaphores `waits`, and signals `signals`.
    pub fn submit_between(&mut self, waits: &[(vk::Semaphore, Stage)], signals: &[vk::Semaphore]) {
        self.wait();
        let Commands { gpu, raw } = self.commands;
        let queue = self.queue.lock().unwrap();
        if gpu.config.sync == SyncApi::Sync2 {
            let info = |semaphore, stage| vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(stage);
            let waits: Vec<_> = waits.iter().map(|&(semaphore, stage)| info(semaphore, stage)).collect();
            let signals: Vec<_> = signals.iter().map(|&semaphore| info(semaphore, Stage::ALL_COMMANDS)).collect();
            let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(raw)];
            let submit = vk::SubmitInfo2::default()
                .wait_semaphore_infos(&waits)
                .command_buffer_infos(&buffers)
                .signal_semaphore_infos(&signals);
            unsafe { gpu.device.queue_submit2(*queue, &[submit], self.fence) }.unwrap();
        } else {
            let (semaphores, stages): (Vec<_>, Vec<_>) =
                waits.iter().map(|&(semaphore, stage)| (semaphore, original_stage(stage))).unzip();
            let buffers = [raw];
            let submit = vk::SubmitInfo::default()
                .wait_semaphores(&semaphores)
                .wait_dst_stage_mask(&stages)
                .command_buffers(&buffers)
                .signal_semaphores(signals);
            unsafe { gpu.device.queue_submit(*queue, &[submit], self.fence) }.unwrap();
        }
        self.pending = true;
    }

    pub fn wait(&mut self) {
        if std::mem::take(&mut self.pending) {
            let device = &self.commands.gpu.device;
            unsafe { device.wait_for_fences(&[self.fence], true, u64::MAX) }.unwrap();
            unsafe { device.reset_fences(&[self.fence]) }.unwrap();
        }
    }
}

impl Commands<'_> {
    fn record(&self, info: &vk::CommandBufferBeginInfo, record: impl FnOnce(&Commands)) {
        unsafe { self.gpu.device.begin_command_buffer(self.raw, info) }.unwrap();
        record(self);
        unsafe { self.gpu.device.end_command_buffer(self.raw) }.unwrap();
    }
}

impl Gpu {
    pub fn recorder(&self) -> Recorder<'_> {
        self.recorder_on(0, &self.queue)
    }

    /// Needs [`crate::Config::second_queue_family`].
    pub fn second_family_recorder(&self) -> Recorder<'_> {
        self.recorder_on(1, self.second_queue.as_ref().expect("the device has only one queue family"))
    }

    fn recorder_on<'a>(&'a self, family: u32, queue: &'a Mutex<vk::Queue>) -> Recorder<'a> {
        let (pool, commands) = self.command_buffer(family, vk::CommandBufferLevel::PRIMARY);
        let fence =
            self.own(unsafe { self.device.create_fence(&Default::default(), None) }, ash::Device::destroy_fence);
        Recorder { commands, queue, pool, fence, pending: false }
    }

    pub fn semaphore(&self) -> vk::Semaphore {
        self.own(unsafe { self.device.create_semaphore(&Default::default(), None) }, ash::Device::destroy_semaphore)
    }

    /// Records, submits and waits.
    pub fn once(&self, record: impl FnOnce(&Commands)) {
        let mut recorder = self.recorder();
        recorder.record(record);
        recorder.submit();
        recorder.wait();
    }

    /// Records, submits and waits `count` times. `record` gets the frame's number, from 0.
    pub fn frames(&self, count: u32, mut record: impl FnMut(&Commands, u32)) {
        let mut recorder = self.recorder();
        for frame in 0..count {
            recorder.record(|commands| record(commands, frame));
            recorder.submit();
            recorder.wait();
        }
    }

    /// A primary command buffer that can be submitted many times; see [`Gpu::submit`].
    pub fn primary(&self, record: impl FnOnce(&Commands)) -> vk::CommandBuffer {
        let (_, commands) = self.command_buffer(0, vk::CommandBufferLevel::PRIMARY);
        commands.record(&vk::CommandBufferBeginInfo::default(), record);
        commands.raw
    }

    /// A reusable secondary command buffer, for the given subpass or for use outside any pass.
    pub fn secondary(&self, within: Option<(&Pass, u32)>, record: impl FnOnce(&Commands)) -> vk::CommandBuffer {
        let (_, commands) = self.command_buffer(0, vk::CommandBufferLevel::SECONDARY);
        let mut usage = BufferUsage::SIMULTANEOUS_USE;
        let mut inheritance = vk::CommandBufferInheritanceInfo::default();
        let (slots, mut rendering);
        if let Some((pass, subpass)) = within {
            usage |= BufferUsage::RENDER_PASS_CONTINUE;
            if pass.spelling == Spelling::Dynamic {
                assert_eq!(pass.desc.subpasses.len(), 1, "the kit does not spell local read with secondaries");
                slots = Slots::of(&pass.desc);
                rendering = vk::CommandBufferInheritanceRenderingInfo::default()
                    .view_mask(pass.desc.view_mask)
                    .color_attachment_formats(&slots.color_formats)
                    .depth_attachment_format(slots.depth_format)
                    .stencil_attachment_format(slots.stencil_format)
                    .rasterization_samples(pass.desc.image(0).desc.samples);
                inheritance = inheritance.push_next(&mut rendering);
            } else {
                inheritance = inheritance.render_pass(pass.raw).subpass(subpass);
            }
        }
        commands.record(&vk::CommandBufferBeginInfo::default().flags(usage).inheritance_info(&inheritance), record);
        commands.raw
    }

    fn command_buffer(&self, family: u32, level: vk::CommandBufferLevel) -> (vk::CommandPool, Commands<'_>) {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(family);
        let created = unsafe { self.device.create_command_pool(&info, None) };
        let pool = self.own(created, ash::Device::destroy_command_pool);
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).level(level).command_buffer_count(1);
        (pool, Commands { gpu: self, raw: unsafe { self.device.allocate_command_buffers(&info) }.unwrap()[0] })
    }
}
