//! How work is ordered: barriers, events, semaphores, waits and queries.

mod backward_dependency;
mod barrier_batching;
mod barrier_transfer_stage;
mod broad_barrier;
mod compute_post_process;
mod cpu_waits_for_gpu;
mod event_as_barrier;
mod graphics_compute_interleave;
mod needless_ownership_transfer;
mod occlusion_queries_binned;
mod pipeline_drain;
mod precise_occlusion;
mod semaphore_same_queue;
mod single_submit;
mod stall;
mod timestamps;
mod wait_idle_in_frame;

pub const FAMILY: super::Family = super::Family {
    name: "sync",
    rules: &[
        &pipeline_drain::RULE,
        &broad_barrier::RULE,
        &backward_dependency::RULE,
        &barrier_batching::RULE,
        &event_as_barrier::RULE,
        &semaphore_same_queue::RULE,
        &wait_idle_in_frame::RULE,
        &cpu_waits_for_gpu::RULE,
        &single_submit::RULE,
        &graphics_compute_interleave::RULE,
        &compute_post_process::RULE,
        &precise_occlusion::RULE,
        &occlusion_queries_binned::RULE,
        &timestamps::RULE,
        &barrier_transfer_stage::RULE,
        &needless_ownership_transfer::RULE,
    ],
};
