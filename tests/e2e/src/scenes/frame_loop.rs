//! A presenting loop that is long enough for a call to count as recurring.

use tilelint_kit::{Commands, Gpu};

use super::passes::stage::Screen;
use crate::pair::{PASS1, Pair, Side};

pub const LOOP_FRAMES: u32 = 24;

/// A pair whose mistake does not depend on how passes are spelt.
pub fn pair(rule: &'static str, reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    Pair::new(rule, reason, scene).apis(&[PASS1])
}

/// `record` runs once a frame, before the pass that fills the window.
pub fn each_frame(gpu: &Gpu, mut record: impl FnMut(&Commands, u32)) {
    let mut screen = Screen::new(gpu, &[]);
    (0..LOOP_FRAMES).for_each(|frame| screen.frame(|commands| record(commands, frame)));
}

/// `act` runs after each present.
pub fn after_each_frame(gpu: &Gpu, frames: u32, mut act: impl FnMut(&mut Screen, u32)) {
    let mut screen = Screen::new(gpu, &[]);
    for frame in 0..frames {
        screen.frame(|_| {});
        act(&mut screen, frame);
    }
}
