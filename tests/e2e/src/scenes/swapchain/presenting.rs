//! Mistakes that show over a run of presents.

use std::time::Duration;

use tilelint_kit::ash::google;
use tilelint_kit::vk::PresentModeKHR as Mode;
use tilelint_kit::{Gpu, Presented, SIZE, WindowDesc};

use super::{DrawPass, NAME, frame_count, present};
use crate::clock::SimulatedClock;
use crate::pair::{ADRENO, PASS1, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let pair = |rule, reason, scene: fn(&Gpu, Side)| Pair::new(rule, reason, scene).apis(&[PASS1]).about(NAME);
    let mode = |reason, scene| pair("present-mode", reason, scene).saying("presentMode");
    let suboptimal = |reason, scene| pair("suboptimal-ignored", reason, scene).saying("SUBOPTIMAL");
    let churn = |reason, scene| pair("swapchain-churn", reason, scene).saying("recreate");
    vec![
        mode("mailbox", |gpu, side| unpaced(gpu, in_mode(Mode::MAILBOX, side))).warns(ADRENO).saying("MAILBOX"),
        mode("immediate", |gpu, side| unpaced(gpu, in_mode(Mode::IMMEDIATE, side)))
            .phone("IMMEDIATE", "1")
            .warns(ADRENO)
            .saying("IMMEDIATE"),
        mode("paced-by-sleep", paced_by_sleep).advises(ADRENO),
        mode("paced-by-display-timing", paced_by_display_timing)
            .fake_extension(google::display_timing::NAME)
            .advises(ADRENO),
        mode("paced-by-present-timing", paced_by_display_timing)
            .null_driver_extension(c"VK_EXT_present_timing")
            .advises(ADRENO),
        suboptimal("keeps-coming", |gpu, _| present(gpu, WindowDesc::default())).phone_for(
            Side::Hit,
            "PRESENT_RESULT",
            "suboptimal",
        ),
        suboptimal("not-recreated", heeds_suboptimal_or_not).phone("PRESENT_RESULT", "suboptimal"),
        churn("every-frame", |gpu, side| recreating(gpu, |frame| side.is_hit() || frame == 5)),
        churn("unchanged", recreated_with_or_without_resize),
        churn("not-out-of-date", |gpu, _| recreating(gpu, |_| true)).phone_for(
            Side::Twin,
            "PRESENT_RESULT",
            "out-of-date",
        ),
    ]
}

fn in_mode(mistaken: Mode, side: Side) -> WindowDesc {
    WindowDesc { present_mode: side.pick(mistaken, Mode::FIFO), ..WindowDesc::default() }
}

/// The application sleeps between presents to run at 30 frames a second.
fn paced_by_sleep(gpu: &Gpu, side: Side) {
    let mut window = gpu.window(in_mode(Mode::MAILBOX, side));
    let draw_pass = DrawPass::of(gpu, &window);
    let clock = SimulatedClock::start();
    for _ in 0..frame_count() {
        clock.sleep(Duration::from_secs(1) / 30);
        draw_pass.present(&mut window);
    }
}

/// The application presents 500 frames a second, which is no display's rate.
fn unpaced(gpu: &Gpu, desc: WindowDesc) {
    let mut window = gpu.window(desc);
    let draw_pass = DrawPass::of(gpu, &window);
    let clock = SimulatedClock::start();
    for _ in 0..frame_count() {
        clock.sleep(Duration::from_millis(2));
        draw_pass.present(&mut window);
    }
}

fn paced_by_display_timing(gpu: &Gpu, side: Side) {
    present(gpu, WindowDesc { present_interval: Some(16_666_667), ..in_mode(Mode::MAILBOX, side) });
}

fn heeds_suboptimal_or_not(gpu: &Gpu, side: Side) {
    let mut window = gpu.window(WindowDesc::default());
    let draw_pass = DrawPass::of(gpu, &window);
    for frame in 0..frame_count() {
        assert_eq!(draw_pass.present(&mut window), Presented::Suboptimal);
        if !side.is_hit() && frame == frame_count() / 2 {
            window.recreate();
        }
    }
}

fn recreating(gpu: &Gpu, after_frame: impl Fn(u32) -> bool) {
    let mut window = gpu.window(WindowDesc::default());
    let draw_pass = DrawPass::of(gpu, &window);
    for frame in 0..frame_count() {
        draw_pass.present(&mut window);
        if after_frame(frame) {
            window.recreate();
        }
    }
}

/// The twin is a user dragging the window's edge.
fn recreated_with_or_without_resize(gpu: &Gpu, side: Side) {
    let mut window = gpu.window(WindowDesc::default());
    let draw_pass = DrawPass::of(gpu, &window);
    for frame in 1..=frame_count() {
        draw_pass.present(&mut window);
        window.desc.image.extent.width = side.pick(SIZE, SIZE + frame);
        window.recreate();
    }
}
