use std::collections::VecDeque;
use std::time::Duration;

use crate::rules::prelude::*;
use crate::track::Present;

pub static RULE: Rule = Rule {
    name: "present-mode",
    code: "TILEWARN302",
    level: Level::Warning,
    vendors: Vendors::Adreno,
    summary: "A swapchain presents with `MAILBOX` or `IMMEDIATE`.",
    what: "A swapchain presents in one of those modes. It is advice where the application paces itself: it requests \
        present times, or its presents have come steadily at 24, 30, 60, 90, 120 or 144 a second, or are too few to \
        tell.",
    why: "Nothing limits the application to the display's rate, so it renders frames that are never seen. That drains \
        the battery and heats the phone until it throttles.",
    fix: "Use `VK_PRESENT_MODE_FIFO_KHR`.",
    example: Example::c(
        "info.presentMode = VK_PRESENT_MODE_MAILBOX_KHR;",
        "info.presentMode = VK_PRESENT_MODE_FIFO_KHR;",
    ),
    sources: &[qualcomm::SWAPCHAIN],
    thresholds: &[],
    checks: &[Check::Present(check)],
};

const DISPLAY_RATES: [f64; 6] = [24.0, 30.0, 60.0, 90.0, 120.0, 144.0];
const FEWEST_INTERVALS: usize = 4;

fn check(present: &Present, findings: &mut Findings) {
    let mode = present.mode;
    if !matches!(mode, vk::PresentModeKHR::MAILBOX | vk::PresentModeKHR::IMMEDIATE) {
        return findings.pass_over(format_args!("its present mode is {mode:?}"));
    }
    let intervals = &present.surface.intervals;
    let is_paced = present.is_timed || follows_refresh_rate(intervals);
    let is_unpaced = !is_paced && intervals.len() >= FEWEST_INTERVALS;
    let evidence = u64::from(is_paced) << 1 | u64::from(is_unpaced);
    findings.report(Case::of(present.subject).variant(mode).evidence(evidence), |targets| {
        let (level, pace) = match (is_paced, is_unpaced) {
            (true, _) => (Level::Advice, ". The application paces itself, but whenever that slips, it"),
            (_, true) => (Level::Warning, ", and its presents do not follow a display's refresh rate, so it"),
            _ => (Level::Advice, ". Unless the application paces itself, it"),
        };
        let message = format!(
            "$swapchain has presentMode = VK_PRESENT_MODE_{mode:?}_KHR{pace} can render frames that are never seen, \
             which costs battery and heat on {targets}."
        );
        let finding = Finding::new(level, targets, message).about("swapchain", present.subject);
        Ok(finding.fix("set presentMode to VK_PRESENT_MODE_FIFO_KHR").said(Timing::Settled))
    });
}

fn follows_refresh_rate(intervals: &VecDeque<Duration>) -> bool {
    let mut seconds: Vec<_> = intervals.iter().map(Duration::as_secs_f64).collect();
    if seconds.len() < FEWEST_INTERVALS {
        return false;
    }
    seconds.sort_by(f64::total_cmp);
    let [low, median, high] = [1, 2, 3].map(|quarter| seconds[(seconds.len() - 1) * quarter / 4]);
    // A sleep overshoots far more often than it falls short.
    high - low <= median / 4.0 && DISPLAY_RATES.iter().any(|rate| (0.95..=1.12).contains(&(median * rate)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follows(milliseconds: &[f64]) -> bool {
        follows_refresh_rate(&milliseconds.iter().map(|ms| Duration::from_secs_f64(ms / 1000.0)).collect())
    }

    #[test]
    fn pacing_is_steady_and_near_a_display_rate() {
        assert!(follows(&[16.7, 16.6, 250.0, 17.1, 16.8, 16.5]));
        assert!(!follows(&[2.0; 8]));
        assert!(!follows(&[23.0; 8]));
        assert!(!follows(&[5.0, 9.0, 16.7, 16.7, 30.0, 41.0, 8.0, 28.0, 35.0]));
    }
}
