//! A finding as a rule states it.

use std::sync::Arc;

use crate::gpu::Targets;
use crate::report::Level;
use crate::shader::Line;
use crate::source::{Origin, Stack};
use crate::track::{PassRun, Subject, TrafficItem, stem};

/// In `message` and `fix`, a placeholder such as `$image` stands for the object that [`Finding::about`] gave that name.
/// Placeholders are filled in each time text is made, so a debug name that is given late still appears, and the
/// application's own text is never taken for one. `$$` stands for `$`.
#[derive(Debug)]
pub struct Finding {
    pub level: Level,
    pub targets: Targets,
    /// The first is what the finding is about.
    pub objects: Vec<Arc<Subject>>,
    placeholders: Vec<(&'static str, Arc<Subject>)>,
    pub message: String,
    pub fix: String,
    /// The traffic that the fix would save.
    pub wasted: Vec<TrafficItem>,
    /// The fix trades quality, so its bytes are no part of the way down to the least traffic.
    pub(super) may_change_picture: bool,
    /// It counts once it has occurred in this many frames. By default that is one, or the rule's `recurring-frames`.
    pub least_frames: Option<u64>,
    pub in_short_run: InShortRun,
    /// It counts only while it occurs in this many of the recent frames.
    pub frame_loop_frames: Option<u64>,
    /// The line of a shader's source that it is about.
    pub line: Option<Line>,
    pub(super) timing: Timing,
    pub(super) is_one_of_many: bool,
    is_about_creation: bool,
    identity: String,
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

/// When a finding is printed and sent to callbacks. It is in the report at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Now,
    /// Some frames later, since evidence that is yet to come may change or withdraw it.
    Settled,
    /// When its object or device is gone, since evidence that withdraws it is likely to come.
    AtEnd,
}

impl Finding {
    pub fn new(level: Level, targets: Targets, message: impl Into<String>) -> Self {
        Self {
            level,
            targets,
            objects: Vec::new(),
            placeholders: Vec::new(),
            message: message.into(),
            fix: String::new(),
            wasted: Vec::new(),
            may_change_picture: false,
            least_frames: None,
            in_short_run: InShortRun::Never,
            frame_loop_frames: None,
            line: None,
            timing: Timing::Now,
            is_one_of_many: false,
            is_about_creation: false,
            identity: String::new(),
            variant: String::new(),
        }
    }

    /// Adds an object, for which `$placeholder` then stands. The first object is part of the fingerprint.
    pub fn about(mut self, placeholder: &'static str, object: &Arc<Subject>) -> Self {
        self.objects.push(Arc::clone(object));
        self.placeholders.push((placeholder, Arc::clone(object)));
        self
    }

    /// Adds the pass as `$pass`. Dynamic rendering has no object of its own, so its attachments are added too.
    pub fn about_pass(self, run: &PassRun) -> Self {
        self.about("pass", &run.subject).also_about(run.subjects().skip(1))
    }

    /// Adds objects that the text does not name.
    pub fn also_about<'a>(mut self, objects: impl IntoIterator<Item = &'a Arc<Subject>>) -> Self {
        self.objects.extend(objects.into_iter().cloned());
        self
    }

    pub fn fix(self, fix: impl Into<String>) -> Self {
        Self { fix: fix.into(), ..self }
    }

    pub fn wastes(mut self, traffic_items: impl IntoIterator<Item = TrafficItem>) -> Self {
        self.wasted.extend(traffic_items);
        self
    }

    pub fn may_change_picture(self) -> Self {
        Self { may_change_picture: true, ..self }
    }

    pub(super) fn wasted_bytes(&self) -> u64 {
        self.wasted.iter().fold(0, |sum, traffic_item| sum.saturating_add(traffic_item.bytes))
    }

    /// It compares a frame with an earlier one, so the first frame of a run cannot show it.
    pub fn after_first_frame(self) -> Self {
        Self { in_short_run: InShortRun::EveryFrameButFirst, ..self }
    }

    pub fn said(self, timing: Timing) -> Self {
        Self { timing, ..self }
    }

    /// Tells this finding from the rule's others about the same object. Part of the fingerprint.
    pub fn identified_by(self, identity: impl Into<String>) -> Self {
        Self { identity: identity.into(), ..self }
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

    /// Baselines hold these values, so they must never change.
    pub(super) fn fingerprint(&self, rule: &str) -> u64 {
        let mut parts = vec![rule.to_owned(), self.identity.clone()];
        if let Some(subject) = self.objects.first() {
            let name = if self.is_one_of_many { String::new() } else { subject.name() };
            let stem = stem(&name);
            if name.is_empty() || stem != name {
                parts.push(self.variant.clone());
            }
            parts.extend([subject.kind.noun().to_owned(), stem]);
            parts.extend(subject.kind.formats().iter().map(|format| format.as_raw().to_string()));
        }
        fnv1a(parts.join("\0").as_bytes())
    }

    /// Findings with the same key are one finding. They have the same fingerprint and level, and if they are warnings or
    /// have a price, the same fix but for its figures.
    pub(super) fn folding_key(&self, rule: &str) -> u64 {
        let mut key = format!("{:x}\0{}\0", self.fingerprint(rule), self.level);
        if self.level >= Level::Warning || !self.wasted.is_empty() {
            key.extend(self.fix.chars().filter(|letter| !letter.is_ascii_digit()));
        }
        fnv1a(key.as_bytes())
    }

    pub(super) fn fill_in(&self, template: &str) -> String {
        template.split("$$").map(|part| self.name_objects(part)).collect::<Vec<_>>().join("$")
    }

    fn name_objects(&self, template: &str) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let end = piece.find(|next: char| !next.is_ascii_alphanumeric() && next != '_').unwrap_or(piece.len());
            let (placeholder, rest) = piece.split_at(end);
            match self.placeholders.iter().find(|(name, _)| *name == placeholder) {
                Some((_, object)) => text.extend([&object.to_string(), rest]),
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
    use crate::track::SubjectKind;

    fn about(name: &str, width: u32) -> Finding {
        let extent = vk::Extent3D { width, height: 64, depth: 1 };
        let subject =
            Subject::new(width.into(), SubjectKind::Image { extent, format: vk::Format::D16_UNORM, samples: 1 });
        subject.set_name(name);
        Finding::new(Level::Warning, Targets::all(), "$image costs $money").about("image", &subject)
    }

    #[test]
    fn a_name_is_never_taken_for_a_placeholder() {
        let finding = about("$image", 64);
        assert_eq!(finding.fill_in(&finding.message), "image \"$image\" costs $money");
        assert_eq!(finding.fill_in("$$image$$$$"), "$image$$");
        assert_eq!(about("", 32).fill_in("$image's size"), "the 32×64 D16 image's size");
    }

    #[test]
    fn fingerprints_ignore_handles_sizes_and_ring_indices() {
        let print = |name, width| about(name, width).fingerprint("rule");
        assert_eq!(print("depth 0", 64), print("depth 1", 128));
        assert_ne!(print("depth", 64), print("shadow", 64));
        assert_eq!(fnv1a(b"a"), 0xaf63_dc4c_8601_ec8c);
    }
}
