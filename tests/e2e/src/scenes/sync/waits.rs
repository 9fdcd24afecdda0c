//! Waits of the host and of queues, and what is and is not the frame loop.

use tilelint_kit::{Gpu, Stage, ash, vk};

use crate::pair::{EVERY_TARGET, MALI, OLDEST_AND_NEWEST, Pair, Side};
use crate::scenes::frame_loop::{LOOP_FRAMES, after_each_frame, pair};
use crate::scenes::passes::stage::{clear, color};

const IDLE: &str = "wait-idle-in-frame";

pub fn pairs() -> Vec<Pair> {
    let waits = |reason, scene: fn(&Gpu, Side)| pair("cpu-waits-for-gpu", reason, scene).advises(EVERY_TARGET);
    vec![
        pair(IDLE, "device", |gpu, side| idle_when(gpu, LOOP_FRAMES, |frame| side.is_hit() || frame % 8 == 0))
            .saying("vkDeviceWaitIdle")
            .silencing("cpu-waits-for-gpu"),
        pair(IDLE, "loading-screen", |gpu, side| {
            idle_when(gpu, 2 * LOOP_FRAMES, |frame| (frame < LOOP_FRAMES) != side.is_hit())
        }),
        pair(IDLE, "loading-textures", loading_textures),
        pair(IDLE, "resize", resize).saying("vkQueueWaitIdle"),
        pair(IDLE, "no-window", no_window),
        waits("fence", fence).saying("vkWaitForFences"),
        waits("timeline", timeline).saying("vkWaitSemaphores"),
        pair("semaphore-same-queue", "binary", same_queue)
            .apis(OLDEST_AND_NEWEST)
            .phone("SECOND_QUEUE", "1")
            .advises(MALI),
        pair("semaphore-same-queue", "only-queue", |gpu, _| same_queue(gpu, Side::Hit))
            .phone_for(Side::Hit, "SECOND_QUEUE", "1")
            .advises(MALI),
        waits("frame-pacer", |gpu, side| paced(gpu, side.is_hit(), false)).saying("vkWaitForFences"),
        pair("semaphore-same-queue", "frame-pacer", |gpu, side| paced(gpu, false, side.is_hit()))
            .phone("SECOND_QUEUE", "1")
            .advises(MALI),
    ]
}

fn idle_when(gpu: &Gpu, frames: u32, waits: impl Fn(u32) -> bool) {
    after_each_frame(gpu, frames, |_, frame| {
        if waits(frame) {
            gpu.wait_idle();
        }
    });
}

/// The twin fills a new texture in each frame, and the hit the same one.
fn loading_textures(gpu: &Gpu, side: Side) {
    let video = gpu.texture("video");
    let mut screen = crate::scenes::passes::stage::Screen::new(gpu, &[]);
    for _ in 0..LOOP_FRAMES {
        if side.is_hit() {
            gpu.fill_texture(video)
        } else {
            _ = gpu.texture("asset")
        }
        screen.frame(|_| {});
        gpu.wait_idle();
    }
}

/// The twin's window is dragged to a new size in each frame.
fn resize(gpu: &Gpu, side: Side) {
    after_each_frame(gpu, LOOP_FRAMES, |screen, _| {
        unsafe { gpu.device.queue_wait_idle(*gpu.queue.lock().unwrap()) }.unwrap();
        if !side.is_hit() {
            screen.window.desc.image.extent.width += 1;
            screen.window.recreate();
        }
    });
}

fn no_window(gpu: &Gpu, side: Side) {
    let mut recorder = gpu.recorder();
    let mut work = || {
        recorder.record(|_| {});
        recorder.submit();
        gpu.wait_idle();
    };
    if side.is_hit() {
        after_each_frame(gpu, LOOP_FRAMES, |_, _| work())
    } else {
        (0..LOOP_FRAMES).for_each(|_| work())
    }
}

/// The twin waits a frame later, when it records again.
fn fence(gpu: &Gpu, side: Side) {
    let mut recorder = gpu.recorder();
    after_each_frame(gpu, LOOP_FRAMES, |_, _| {
        recorder.record(|_| {});
        recorder.submit();
        if side.is_hit() {
            recorder.wait();
        }
    });
}

fn timeline(gpu: &Gpu, side: Side) {
    let semaphores = [gpu.timeline()];
    after_each_frame(gpu, LOOP_FRAMES, |_, frame| {
        let [signalled, awaited] = [1, side.pick(1, 0)].map(|ahead| [u64::from(frame) + ahead]);
        let mut values = vk::TimelineSemaphoreSubmitInfo::default().signal_semaphore_values(&signalled);
        let submit = vk::SubmitInfo::default().signal_semaphores(&semaphores).push_next(&mut values);
        let wait = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&awaited);
        unsafe { gpu.device.queue_submit(*gpu.queue.lock().unwrap(), &[submit], vk::Fence::null()) }.unwrap();
        unsafe { gpu.device.wait_semaphores(&wait, u64::MAX) }.unwrap();
    });
}

fn same_queue(gpu: &Gpu, side: Side) {
    let (mut first, mut second) = (gpu.recorder(), gpu.recorder());
    let link = Vec::from_iter(side.is_hit().then(|| gpu.semaphore()));
    after_each_frame(gpu, LOOP_FRAMES, |_, _| {
        second.record(|_| {});
        first.record(|_| {});
        first.submit_between(&[], &link);
        second.submit_between(&Vec::from_iter(link.iter().map(|&link| (link, Stage::FRAGMENT_SHADER))), &[]);
    });
}

/// As under Android's frame pacing library: after the frame's work comes a batch that waits for it, sets an event and
/// signals on, and another thread waits for that batch's fence.
fn paced(gpu: &Gpu, waits_itself: bool, pacer_renders: bool) {
    let (mut frame, mut pacer) = (gpu.recorder(), gpu.recorder());
    let [rendered, paced] = [(); 2].map(|()| [gpu.semaphore()]);
    let event = gpu.own(unsafe { gpu.device.create_event(&Default::default(), None) }, ash::Device::destroy_event);
    let image = gpu.image(color("overlay"));
    after_each_frame(gpu, LOOP_FRAMES, |_, _| {
        frame.record(|_| {});
        frame.submit_between(&[], &rendered);
        pacer.record(|commands| {
            unsafe { gpu.device.cmd_set_event(commands.raw, event, vk::PipelineStageFlags::BOTTOM_OF_PIPE) };
            if pacer_renders {
                clear(commands, image);
            }
        });
        pacer.submit_between(&[(rendered[0], Stage::ALL_COMMANDS)], &paced);
        // This stands for the present, which takes the last signal.
        let taken = vk::SubmitInfo::default()
            .wait_semaphores(&paced)
            .wait_dst_stage_mask(&[vk::PipelineStageFlags::ALL_COMMANDS]);
        unsafe { gpu.device.queue_submit(*gpu.queue.lock().unwrap(), &[taken], vk::Fence::null()) }.unwrap();
        std::thread::scope(|scope| _ = scope.spawn(|| pacer.wait()));
        if waits_itself {
            frame.wait();
        }
    });
}
