//! Batches, for both versions of `vkQueueSubmit` and for sparse binding.

use std::ffi::c_void;
use std::sync::Arc;

use ash::vk;
use tilelint_core::model::{Batch, Signal, Wait, stages};
use tilelint_core::track::record::Recording;

use super::{array, chained};

/// Looks up the recording of a command buffer that is being submitted.
type RecordingOf = unsafe fn(vk::CommandBuffer) -> Option<Arc<Recording>>;

pub unsafe fn version_1(info: &vk::SubmitInfo, recording_of: RecordingOf) -> Batch<Arc<Recording>> {
    // SAFETY: the chain and all arrays are valid, and the command buffers are being submitted.
    unsafe {
        let waits = array(info.p_wait_semaphores, info.wait_semaphore_count);
        let mut batch = of_semaphores(info.p_next, waits, array(info.p_signal_semaphores, info.signal_semaphore_count));
        let masks = array(info.p_wait_dst_stage_mask, info.wait_semaphore_count);
        batch.waits.iter_mut().zip(masks).for_each(|(wait, &mask)| wait.stages = stages::widen(mask));
        let buffers = array(info.p_command_buffers, info.command_buffer_count);
        batch.recordings = buffers.iter().filter_map(|&buffer| recording_of(buffer)).collect();
        batch
    }
}

pub unsafe fn version_2(info: &vk::SubmitInfo2, recording_of: RecordingOf) -> Batch<Arc<Recording>> {
    let wait = |given: &vk::SemaphoreSubmitInfo| Wait {
        semaphore: given.semaphore,
        value: given.value,
        stages: given.stage_mask,
        is_info: true,
    };
    let signal = |given: &vk::SemaphoreSubmitInfo| Signal { semaphore: given.semaphore, value: given.value };
    // SAFETY: the chain and all arrays are valid, and the command buffers are being submitted.
    unsafe {
        let buffers = array(info.p_command_buffer_infos, info.command_buffer_info_count);
        Batch {
            waits: array(info.p_wait_semaphore_infos, info.wait_semaphore_info_count).iter().map(wait).collect(),
            recordings: buffers.iter().filter_map(|buffer| recording_of(buffer.command_buffer)).collect(),
            signals: array(info.p_signal_semaphore_infos, info.signal_semaphore_info_count)
                .iter()
                .map(signal)
                .collect(),
            ..of_semaphores(info.p_next, &[], &[])
        }
    }
}

pub unsafe fn sparse(info: &vk::BindSparseInfo) -> Batch<Arc<Recording>> {
    // SAFETY: the chain and both arrays are valid.
    unsafe {
        let waits = array(info.p_wait_semaphores, info.wait_semaphore_count);
        of_semaphores(info.p_next, waits, array(info.p_signal_semaphores, info.signal_semaphore_count))
    }
}

unsafe fn of_semaphores(
    p_next: *const c_void,
    waits: &[vk::Semaphore],
    signals: &[vk::Semaphore],
) -> Batch<Arc<Recording>> {
    // SAFETY: the chain is valid, and each array in it is valid or null.
    let (wait_values, signal_values, mark, results) = unsafe {
        let mark = chained::<vk::FrameBoundaryEXT>(p_next).copied().unwrap_or_default();
        let values = chained::<vk::TimelineSemaphoreSubmitInfo>(p_next).copied().unwrap_or_default();
        (
            array(values.p_wait_semaphore_values, values.wait_semaphore_value_count),
            array(values.p_signal_semaphore_values, values.signal_semaphore_value_count),
            mark,
            array(mark.p_images, mark.image_count),
        )
    };
    let value = |values: &[u64], index: usize| values.get(index).copied().unwrap_or(0);
    let wait = |(index, &semaphore)| Wait {
        semaphore,
        value: value(wait_values, index),
        stages: vk::PipelineStageFlags2::NONE,
        is_info: false,
    };
    let signal = |(index, &semaphore)| Signal { semaphore, value: value(signal_values, index) };
    Batch {
        waits: waits.iter().enumerate().map(wait).collect(),
        recordings: Vec::new(),
        signals: signals.iter().enumerate().map(signal).collect(),
        ends_frame: mark.flags.contains(vk::FrameBoundaryFlagsEXT::FRAME_END),
        results: results.to_vec(),
    }
}
