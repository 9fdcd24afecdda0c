//! Whether a run was long enough for the rules that wait until something recurs, and what counts if it was not.

use crate::track::frames::RecentFrames;

/// A store into a ring of images is known to be unread only when the ring comes round, up to this many frames later.
const RING_FRAMES: u64 = 4;

/// The passes of one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FrameShape {
    /// Equal for two frames with the same passes.
    pub passes: u64,
    pub has_passes: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunLength {
    Long,
    /// What occurred in all the frames of one of these sets counts. Bit `n` is the judged frame that has `n` before it.
    Short(Vec<u64>),
    /// Many frames were inferred from waits, and no two recent ones were alike.
    NeverRepeating,
    /// The application made a swapchain, and ended before its first present.
    OnlyLoading,
}

impl RunLength {
    /// `recent` has the last of the `judged` frames, oldest first.
    pub(crate) fn new(recent: &[FrameShape], judged: u64, presents: bool, recurring_frames: u64) -> Self {
        let any_has_passes = recent.iter().any(|frame| frame.has_passes);
        let rendered = frames_where(recent, |frame| frame.has_passes == any_has_passes);
        let mut alike: Vec<u64> = recent.iter().map(|frame| frames_where(recent, |other| other == frame)).collect();
        alike.retain(|set| set & rendered != 0 && set.count_ones() > 1);
        alike.sort_unstable();
        alike.dedup();

        let most_alike = alike.iter().map(|set| u64::from(set.count_ones())).max();
        if judged >= RecentFrames::WINDOW {
            return if presents || most_alike.is_some() { Self::Long } else { Self::NeverRepeating };
        }
        if most_alike >= Some(recurring_frames + RING_FRAMES) {
            return Self::Long;
        }
        if rendered == 0 {
            return Self::Short(Vec::new());
        }
        if presents {
            // A first frame that is unlike the others was still setting things up, and may lack what they all have.
            let first = 1 << rendered.trailing_zeros();
            let is_first_apart = rendered.count_ones() >= 3 && alike.iter().all(|set| set & first == 0);
            return Self::Short(vec![if is_first_apart { rendered & !first } else { rendered }]);
        }
        // An application may wait several times in each of its frames, which then look like several that take turns.
        match alike.last() {
            Some(&last) => {
                let loop_start = last.trailing_zeros();
                alike.retain(|set| set >> loop_start != 0);
                // What comes only now and then, such as a screenshot, is no part of the loop.
                let most_turns = alike.iter().map(|set| set.count_ones()).max().unwrap_or(0);
                alike.retain(|set| 2 * set.count_ones() > most_turns);
                Self::Short(alike)
            }
            // Nothing came twice, so all the waits were part of one frame.
            None => Self::Short((0..judged).map(|index| 1 << index).filter(|frame| frame & rendered != 0).collect()),
        }
    }

    /// Whether the run was short, and what occurred in `frames` held throughout it.
    pub fn is_covered_by(&self, frames: u64, excuses_first: bool) -> bool {
        let Self::Short(sets) = self else { return false };
        let mut needed = sets.iter().map(|&set| if excuses_first { set & (set - 1) } else { set });
        needed.any(|needed| needed != 0 && needed & frames == needed)
    }
}

fn frames_where(recent: &[FrameShape], holds: impl Fn(&FrameShape) -> bool) -> u64 {
    recent.iter().enumerate().filter(|(_, frame)| holds(frame)).fold(0, |set, (index, _)| set | 1 << index)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each letter is a frame, and a full stop one without passes.
    fn length(frames: &str, presents: bool) -> RunLength {
        let shape = |letter: u8| FrameShape { passes: letter.into(), has_passes: letter != b'.' };
        let recent: Vec<_> = frames.bytes().map(shape).collect();
        RunLength::new(&recent, recent.len() as u64, presents, 10)
    }

    #[test]
    fn with_presents_every_frame_with_a_pass_is_needed_but_a_first_that_differs() {
        for (frames, needed) in [("a", 1), ("ab", 0b11), ("aaa", 0b111), ("baa", 0b110), (".a.a", 0b1010), ("..", 0b11)]
        {
            assert_eq!(length(frames, true), RunLength::Short(vec![needed]), "{frames}");
        }
    }

    #[test]
    fn without_presents_the_frames_that_recur_last_are_needed() {
        assert_eq!(length("xaaay", false), RunLength::Short(vec![0b1110]));
        assert_eq!(length("xxabab", false), RunLength::Short(vec![0b1_0100, 0b10_1000]));
        assert_eq!(length("aaxaax", false), RunLength::Short(vec![0b1_1011]));
        assert_eq!(length("ab", false), RunLength::Short(vec![0b01, 0b10]));
    }

    #[test]
    fn a_run_is_long_once_a_ring_has_had_time_to_come_round() {
        assert!(matches!(length(&"a".repeat(13), true), RunLength::Short(_)));
        assert_eq!(length(&"a".repeat(14), true), RunLength::Long);
        let all_different: String = ('0'..).take(64).collect();
        assert_eq!(length(&all_different, true), RunLength::Long);
        assert_eq!(length(&all_different, false), RunLength::NeverRepeating);
    }
}
