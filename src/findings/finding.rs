//! A finding as a rule states it.

use std::sync::Arc;

use super::Level;
use crate::gpu::Targets;
use crate::shader::Line;
use crate::source::{Origin, Stack};
use crate::track::{Movement, Subject, stem};

/// In `message` and `fix`, `$0` to `$9` stand for `objects`. Their names are filled in each time text is made, so a
/// name that is given late is there, and no text of the application's is ever taken for a placeholder. `$$` stands
/// for `$`.
#[derive(Debug)]
pub struct Finding {
    pub level: Level,
    pub targets: Targets,
    /// The first is what the finding is about.
    pub objects: Vec<Arc<Subject>>,
    pub message: String,
    pub fix: String,
    /// The traffic that the fix would save.
    pub wasted: Vec<Movement>,
    /// It counts once it has occurred in this many frames. By default that is one, or the rule's `recurring-frames`.
    pub least_frames: Option<u64>,
    pub in_short_run: InShortRun,
    /// It counts only while it occurs in this many of the recent frames.
    pub habit_frames: Option<u64>,
    /// Where in a shader's source.
    pub line: Option<Line>,
    pub(super) timing: Timing,
    pub(super) is_one_of_many: bool,
    is_about_creation: bool,
    role: String,
    variant: String,
}

/// Where a finding must have held to count in a run that is too short for its `least_frames`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InShortRun {
    /// It needs a longer run by its nature.
    Never,
    EveryFrame,
    EveryFrameButFirst,
}

/// When a finding is said. It is in the report at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Now,
    /// Some frames later, since evidence that is yet to come may change or withdraw it.
    Settled,
    /// When its object or device is gone, since such evidence is likely.
    AtEnd,
}

impl Finding {
    pub fn new(level: Level, targets: Targets, message: impl Into<String>) -> Self {
        Self {
            level,
            targets,
            objects: Vec::new(),
            message: message.into(),
            fix: String::new(),
            wasted: Vec::new(),
            least_frames: None,
            in_short_run: InShortRun::Never,
            habit_frames: None,
            line: None,
            timing: Timing::Now,
            is_one_of_many: false,
            is_about_creation: false,
            role: String::new(),
            variant: String::new(),
        }
    }

    pub fn about<'a>(mut self, objects: impl IntoIterator<Item = &'a Arc<Subject>>) -> Self {
        self.objects.extend(objects.into_iter().cloned());
        self
    }

    pub fn fix(self, fix: impl Into<String>) -> Self {
        Self { fix: fix.into(), ..self }
    }

    pub fn wastes(mut self, movements: impl IntoIterator<Item = Movement>) -> Self {
        self.wasted.extend(movements);
        self
    }

    pub(super) fn wasted_bytes(&self) -> u64 {
        self.wasted.iter().fold(0, |sum, movement| sum.saturating_add(movement.bytes))
    }

    /// It compares a frame with an earlier one, so the first frame of a run cannot show it.
    pub fn after_first_frame(self) -> Self {
        Self { in_short_run: InShortRun::EveryFrameButFirst, ..self }
    }

    pub fn said(self, timing: Timing) -> Self {
        Self { timing, ..self }
    }

    /// Tells this finding from the rule's others about the same object. Part of the fingerprint.
    pub fn role(self, role: impl Into<String>) -> Self {
        Self { role: role.into(), ..self }
    }

    /// Keeps it from being folded with a different finding about an object that no name tells from this one.
    pub fn variant(self, variant: impl Into<String>) -> Self {
        Self { variant: variant.into(), ..self }
    }

    /// Folds it with all of the same variant, whatever their names.
    pub fn one_of_many(self, is_one_of_many: bool) -> Self {
        Self { is_one_of_many, ..self }
    }

    /// The fix lies where its first object was created, rather than where that was used.
    pub fn at_creation(self) -> Self {
        Self { is_about_creation: true, ..self }
    }

    pub(super) fn origin(&self, of_event: Origin) -> Origin {
        let was_created = self.objects.first().is_some_and(|subject| subject.created_at.get().is_some());
        if self.is_about_creation && was_created { Origin::Creation } else { of_event }
    }

    pub(super) fn created_at(&self) -> Option<&Arc<Stack>> {
        self.objects.iter().find_map(|subject| subject.created_at.get())
    }

    /// Findings with the same fingerprint are one finding. Baselines hold these values, so they must never change.
    pub(super) fn fingerprint(&self, rule: &str) -> u64 {
        let mut parts = vec![rule.to_owned(), self.role.clone()];
        if let Some(subject) = self.objects.first() {
            let name = if self.is_one_of_many { String::new() } else { subject.name() };
            let stem = stem(&name);
            if name.is_empty() || stem != name {
                parts.push(self.variant.clone());
            }
            parts.extend([subject.shape.noun().to_owned(), stem]);
            parts.extend(subject.shape.formats().iter().map(|format| format.as_raw().to_string()));
        }
        fnv1a(parts.join("\0").as_bytes())
    }

    pub(super) fn fill_in(&self, template: &str) -> String {
        template.split("$$").map(|part| self.name_objects(part)).collect::<Vec<_>>().join("$")
    }

    fn name_objects(&self, template: &str) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.get(..1).and_then(|digit| self.objects.get(digit.parse::<usize>().ok()?)) {
                Some(object) => text.extend([&object.to_string(), &piece[1..]]),
                None => text.extend(["$", piece]),
            }
        }
        text
    }
}

/// Written out because it must give the same value on every platform and in every release.
fn fnv1a(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

#[cfg(test)]
mod tests {
    use ash::vk;

    use super::*;
    use crate::track::Shape;

    fn about(name: &str, width: u32) -> Finding {
        let extent = vk::Extent3D { width, height: 64, depth: 1 };
        let subject = Subject::new(width.into(), Shape::Image { extent, format: vk::Format::D16_UNORM, samples: 1 });
        subject.set_name(name);
        Finding::new(Level::Warning, Targets::all(), "$0 costs $5").about([&subject])
    }

    #[test]
    fn a_name_is_never_taken_for_a_placeholder() {
        let finding = about("$0", 64);
        assert_eq!(finding.fill_in(&finding.message), "image \"$0\" costs $5");
        assert_eq!(finding.fill_in("$$0$$$$"), "$0$$");
        assert_eq!(about("", 32).fill_in("$0"), "the 32×64 D16 image");
    }

    #[test]
    fn fingerprints_ignore_handles_sizes_and_ring_indices() {
        let print = |name, width| about(name, width).fingerprint("rule");
        assert_eq!(print("depth 0", 64), print("depth 1", 128));
        assert_ne!(print("depth", 64), print("shadow", 64));
        assert_eq!(fnv1a(b"a"), 0xaf63_dc4c_8601_ec8c);
    }
}
