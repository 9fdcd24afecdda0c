//! Acceleration structures, and how each is built over time.

use std::collections::BTreeSet;
use std::sync::Arc;

use ash::vk::{self, AccelerationStructureKHR as Raw, Handle};
use rustc_hash::FxHashMap;

use super::{Event, Labels, Moment, Observer, Shape, Subject, Tally, Tracker};
use crate::model::{BuildKind, StructureBuild};

/// A structure that has not been written for this many frames is at rest.
pub const RESTING_FRAMES: u64 = 100;

pub struct Structure {
    pub subject: Arc<Subject>,
    /// The last build or update of it, or of what it is a copy of.
    pub contents: Option<StructureBuild>,
    /// The tick at which it comes to rest.
    rests_at: u64,
}

/// A structure is being written, or serialized on the host.
pub struct Build<'a> {
    pub how: &'a StructureBuild,
    /// As it was before.
    pub structure: &'a Structure,
    /// What it is updated or copied from.
    pub source: Option<&'a Structure>,
    pub is_on_host: bool,
    /// If it is a bottom-level build alone in its command: those of the frame, or of the start-up. Otherwise zero.
    pub lone_builds: u64,
}

#[derive(Default)]
pub struct Structures {
    alive: FxHashMap<Raw, Structure>,
    /// By `rests_at`.
    settling: BTreeSet<(u64, Raw)>,
    lone_builds: Tally,
    /// Before the first present every wait ends a frame, so there these are summed.
    lone_first_builds: u64,
}

impl Structures {
    pub fn create(&mut self, handle: Raw, size: vk::DeviceSize) {
        let subject = Subject::new(handle.as_raw(), Shape::Structure { size });
        self.alive.insert(handle, Structure { subject, contents: None, rests_at: 0 });
    }

    pub(super) fn subject(&self, handle: Raw) -> Option<&Arc<Subject>> {
        Some(&self.alive.get(&handle)?.subject)
    }

    fn write(&mut self, how: &StructureBuild, tick: u64) {
        let contents = match how.kind {
            BuildKind::Build | BuildKind::Update => Some(*how),
            BuildKind::Copy => self.alive.get(&how.source).and_then(|source| source.contents),
            BuildKind::Load => None,
            BuildKind::Save => return,
        };
        if let Some(structure) = self.alive.get_mut(&how.destination) {
            self.settling.remove(&(structure.rests_at, how.destination));
            (structure.contents, structure.rests_at) = (contents, tick + RESTING_FRAMES);
            self.settling.insert((structure.rests_at, how.destination));
        }
    }
}

impl Tracker {
    pub fn destroy_structure(&mut self, handle: Raw, observer: &mut dyn Observer) {
        if let Some(structure) = self.structures.alive.remove(&handle) {
            self.structures.settling.remove(&(structure.rests_at, handle));
            self.emit(Event::Destroyed(&structure.subject), observer);
        }
    }

    /// For one command. The host's have no `labels`.
    pub fn build_structures(
        &mut self,
        builds: &[StructureBuild],
        labels: Option<&Arc<Labels>>,
        observer: &mut dyn Observer,
    ) {
        let Self { structures, frames, .. } = self;
        for how in builds {
            let Some(structure) = structures.alive.get(&how.destination) else { continue };
            let mut lone_builds = 0;
            if builds.len() == 1 && how.is_bottom_level && labels.is_some() {
                structures.lone_first_builds += u64::from(structure.contents.is_none());
                let at_start_up = if frames.is_looping { 0 } else { structures.lone_first_builds };
                lone_builds = structures.lone_builds.add(frames, 1).now.max(at_start_up);
            }
            let source = structures.alive.get(&how.source);
            let build = Build { how, structure, source, is_on_host: labels.is_none(), lone_builds };
            observer.observe(Event::Build(&build), Moment::new(frames, labels));
            structures.write(how, frames.tick);
        }
    }

    pub(super) fn rest_structures(&mut self, observer: &mut dyn Observer) {
        while let Some(&(_, handle)) = self.structures.settling.first().filter(|it| it.0 <= self.frames.tick) {
            self.structures.settling.pop_first();
            self.structures.alive.get(&handle).inspect(|structure| self.emit(Event::Resting(structure), observer));
        }
    }
}
