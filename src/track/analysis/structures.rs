//! Acceleration structures, and how each is built over time.

use std::collections::BTreeSet;
use std::sync::Arc;

use ash::vk::{self, AccelerationStructureKHR as Raw, Handle};
use rustc_hash::FxHashMap;

use super::{Event, EventContext, Observer};
use crate::model::{BuildKind, StructureBuild};
use crate::track::frames::PerFrameCount;
use crate::track::objects::{Subject, SubjectKind};

/// A structure that has not been written for this many frames counts as static.
pub const UNCHANGED_FRAMES: u64 = 100;

pub struct Structure {
    pub subject: Arc<Subject>,
    /// The last build or update of it, or of what it is a copy of.
    pub contents: Option<StructureBuild>,
    /// The tick from which it counts as static, unless it is written again.
    rests_at: u64,
}

/// A structure is being written, or serialized on the host.
pub struct Build<'a> {
    pub how: &'a StructureBuild,
    /// The destination, as it was before this build.
    pub structure: &'a Structure,
    /// The structure that the destination is updated or copied from.
    pub source: Option<&'a Structure>,
    pub is_on_host: bool,
    /// If it is a bottom-level build alone in its command: those of the frame, or of the start-up. Otherwise zero.
    pub lone_builds: u64,
}

#[derive(Default)]
pub struct Structures {
    alive: FxHashMap<Raw, Structure>,
    /// The structures that do not count as static yet, ordered by the tick from which they will.
    settling: BTreeSet<(u64, Raw)>,
    lone_builds: PerFrameCount,
    /// Before the first present every wait ends a frame, so there these are summed.
    lone_first_builds: u64,
}

impl Structures {
    pub fn create(&mut self, handle: Raw, size: vk::DeviceSize) {
        let subject = Subject::new(handle.as_raw(), SubjectKind::Structure { size });
        self.alive.insert(handle, Structure { subject, contents: None, rests_at: 0 });
    }

    pub(crate) fn subject(&self, handle: Raw) -> Option<&Arc<Subject>> {
        Some(&self.alive.get(&handle)?.subject)
    }

    pub(crate) fn remove(&mut self, handle: Raw) -> Option<Arc<Subject>> {
        let structure = self.alive.remove(&handle)?;
        self.settling.remove(&(structure.rests_at, handle));
        Some(structure.subject)
    }

    /// Takes the builds of one command. A command that runs on the host has no labels in its `context`.
    pub(crate) fn build(&mut self, builds: &[StructureBuild], context: EventContext, observer: &mut dyn Observer) {
        let (frames, is_on_host) = (context.frames, context.labels.is_none());
        for how in builds {
            let Some(structure) = self.alive.get(&how.destination) else { continue };
            let mut lone_builds = 0;
            if builds.len() == 1 && how.is_bottom_level && !is_on_host {
                self.lone_first_builds += u64::from(structure.contents.is_none());
                let at_start_up = if frames.is_looping { 0 } else { self.lone_first_builds };
                lone_builds = self.lone_builds.add(frames, 1).now.max(at_start_up);
            }
            let source = self.alive.get(&how.source);
            observer.observe(Event::Build(&Build { how, structure, source, is_on_host, lone_builds }), context);
            self.write(how, frames.tick);
        }
    }

    pub(crate) fn end_frame(&mut self, context: EventContext, observer: &mut dyn Observer) {
        while let Some(&(_, handle)) = self.settling.first().filter(|it| it.0 <= context.frames.tick) {
            self.settling.pop_first();
            if let Some(structure) = self.alive.get(&handle) {
                observer.observe(Event::UnchangedStructure(structure), context);
            }
        }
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
            (structure.contents, structure.rests_at) = (contents, tick + UNCHANGED_FRAMES);
            self.settling.insert((structure.rests_at, how.destination));
        }
    }
}
