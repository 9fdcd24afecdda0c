//! The first run of each pipeline, or combination of shader objects, and the shaders that the driver refused.
//!
//! What a shader costs does not change from one frame to the next, so rules see it once.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, ShaderStageFlags as Stage};

use super::{DrawConfig, Event, EventContext, Observer, PassRun, SetLayouts};
use crate::model::{Program, format};
use crate::shader::{self, Facts, ParseError, Profile};
use crate::track::frames::Frames;
use crate::track::objects::{Subject, SubjectKind};

bitflags::bitflags! {
    /// The ways in which a program has run.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct RunModes: u8 {
        const AT_ALL = 1;
        const IN_MULTI_DRAW = 1 << 1;
        /// Onto colour attachments that all have 32-bit channels.
        const AT_FULL_PRECISION = 1 << 2;
    }
}

pub struct ShaderUse<'a> {
    /// A pipeline, a shader object or a file.
    pub subject: &'a Arc<Subject>,
    pub profile: &'a Profile,
    /// For a fragment shader, this is the stage whose outputs it gets.
    pub producer: Option<&'a Profile>,
    /// The ways in which it has run, which are none for a file.
    pub ran: RunModes,
    pub vertex_buffers: u64,
}

pub struct ShaderFailure<'a> {
    pub subject: &'a Arc<Subject>,
    pub cause: Cause<'a>,
}

pub enum Cause<'a> {
    Malformed(ParseError),
    /// The driver refused a module or a shader object.
    Compile(vk::Result),
    /// The driver refused a pipeline, or shader objects that are linked.
    Link(vk::Result, &'a [Arc<Facts>]),
}

/// The stage whose outputs the fragment shader gets.
pub fn producer<'a>(profiles: impl Iterator<Item = &'a Profile> + Clone) -> Option<&'a Profile> {
    let stages = [Stage::GEOMETRY, Stage::TESSELLATION_EVALUATION, Stage::VERTEX];
    stages.into_iter().find_map(|stage| profiles.clone().find(|profile| profile.stage == stage))
}

/// The report's sentence about a shader that could not be analysed in full.
pub(crate) fn blind_spot_of(facts: &Facts) -> Option<&'static str> {
    if facts.images.is_none() {
        Some("Shaders without readable SPIR-V: each is taken to use every image and attachment that is bound.")
    } else if facts.traits.contains(shader::Traits::UNKNOWN) {
        Some("Shaders too long or too deeply nested to follow: they and their draws are not judged.")
    } else {
        None
    }
}

/// A pipeline, or a combination of shader objects, that runs.
pub(crate) struct ProgramRun<'a> {
    pub program: &'a Program,
    /// The pipeline, or the shader objects.
    pub subjects: &'a [Arc<Subject>],
    pub ran: RunModes,
    pub vertex_buffers: u64,
}

impl RunModes {
    /// Whether the rules have yet to hear that `program` runs in these ways.
    #[inline]
    pub(crate) fn is_new_for(self, program: &Program, frames: &Frames) -> bool {
        !Self::from_bits_retain(program.ran.load(Ordering::Relaxed)).contains(self) && frames.is_judged()
    }
}

impl<'a> ProgramRun<'a> {
    /// `None` if the rules know already that its program runs like this.
    pub fn of_draws(config: &'a DrawConfig, run: &PassRun, frames: &Frames) -> Option<Self> {
        let mut ran =
            if config.totals.has_multi_draw { RunModes::AT_ALL | RunModes::IN_MULTI_DRAW } else { RunModes::AT_ALL };
        if !ran.is_new_for(&config.program, frames) {
            return None;
        }
        let colors = config.color_formats(run);
        ran.set(RunModes::AT_FULL_PRECISION, colors.iter().all(|&(_, of)| format::float_bits(of) == Some(32)));
        let mut buffers: Vec<_> = config.attributes.iter().map(|attribute| attribute.binding).collect();
        buffers.sort_unstable();
        buffers.dedup();
        Some(Self { program: &config.program, subjects: &config.subjects, ran, vertex_buffers: buffers.len() as u64 })
    }

    #[cold]
    pub fn announce(self, layouts: &mut SetLayouts, context: EventContext, observer: &mut dyn Observer) {
        let Self { program, subjects, ran, vertex_buffers } = self;
        program.ran.fetch_or(ran.bits(), Ordering::Relaxed);
        let profiles = program.profiles.iter().map(|it| &**it);
        for profile in profiles.clone() {
            let has_stage =
                |it: &&Arc<Subject>| !matches!(it.kind, SubjectKind::Shader { stage, .. } if stage != profile.stage);
            let Some(subject) = subjects.iter().find(has_stage) else { continue };
            let producer = producer(profiles.clone()).filter(|_| profile.stage == Stage::FRAGMENT);
            observer.observe(Event::Shader(&ShaderUse { subject, profile, producer, ran, vertex_buffers }), context);
        }
        if let [pipeline] = subjects
            && program.stages.contains(Stage::RAYGEN_KHR)
            && program.stages != Stage::ALL
        {
            observer.observe(Event::RayPipeline(pipeline, program), context);
        }
        for subject in subjects {
            layouts.run(subject, context, observer);
        }
    }
}
