//! The first run of each pipeline, or combination of shader objects, and the shaders that the driver refused.
//!
//! What a shader costs does not change from one frame to the next, so rules see it once.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, ShaderStageFlags as Stage};

use super::{Event, Labels, Moment, Observer, PassRun, Shape, Style, Subject, Tracker};
use crate::model::{Program, format};
use crate::shader::{self, Facts, Profile, Refusal};

bitflags::bitflags! {
    /// The ways in which a program has run.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Ran: u8 {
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
    /// Of a fragment shader: the stage before it.
    pub producer: Option<&'a Profile>,
    /// Empty for a file.
    pub ran: Ran,
    pub vertex_buffers: u64,
}

pub struct ShaderFailure<'a> {
    pub subject: &'a Arc<Subject>,
    pub cause: Cause<'a>,
}

pub enum Cause<'a> {
    Malformed(Refusal),
    /// The driver refused a module or a shader object.
    Compile(vk::Result),
    /// It refused a pipeline, or shader objects that are linked.
    Link(vk::Result, &'a [Arc<Facts>]),
}

/// The stage whose outputs the fragment shader gets.
pub fn producer<'a>(profiles: impl Iterator<Item = &'a Profile> + Clone) -> Option<&'a Profile> {
    let stages = [Stage::GEOMETRY, Stage::TESSELLATION_EVALUATION, Stage::VERTEX];
    stages.into_iter().find_map(|stage| profiles.clone().find(|profile| profile.stage == stage))
}

impl Tracker {
    /// For a module, whose `handle` is null if the driver refused it.
    pub fn fail_module(&mut self, handle: u64, code: &[u32], cause: Cause, observer: &mut dyn Observer) {
        self.fail(
            Subject::new(handle, Shape::Module { digest: shader::digest(code.iter().copied()) }),
            cause,
            observer,
        );
    }

    pub fn fail_pipeline(&mut self, result: vk::Result, shaders: &[Arc<Facts>], observer: &mut dyn Observer) {
        let digest = shader::digest(shaders.iter().map(|facts| facts.digest));
        self.fail(Subject::new(0, Shape::Pipeline { digest }), Cause::Link(result, shaders), observer);
    }

    fn fail(&self, subject: Arc<Subject>, cause: Cause, observer: &mut dyn Observer) {
        // An error counts whatever frames are judged.
        let moment = Moment { counts: true, ..Moment::new(&self.frames, None) };
        observer.observe(Event::ShaderFailure(&ShaderFailure { subject: &subject, cause }), moment);
        self.emit(Event::Destroyed(&subject), observer);
    }

    /// For the styles of a pass that has ended.
    pub(super) fn run_styles(&mut self, run: &PassRun, observer: &mut dyn Observer) {
        self.find_duplicates(observer);
        let ran =
            |style: &Style| if style.totals.has_multi_draw { Ran::AT_ALL | Ran::IN_MULTI_DRAW } else { Ran::AT_ALL };
        for place in 0..self.draws.styles().len() {
            let style = &self.draws.styles()[place];
            if !self.is_news(&style.program, ran(style)) {
                continue;
            }
            let (mut ran, colors) = (ran(style), style.color_formats(run));
            ran.set(Ran::AT_FULL_PRECISION, colors.iter().all(|&(_, of)| format::float_bits(of) == Some(32)));
            let mut buffers: Vec<_> = style.attributes.iter().map(|attribute| attribute.binding).collect();
            buffers.sort_unstable();
            buffers.dedup();
            let (program, subjects, labels) =
                (Arc::clone(&style.program), style.subjects.clone(), Arc::clone(&style.labels));
            self.run_program(&program, &subjects, (ran, buffers.len() as u64), &labels, observer);
        }
    }

    #[inline]
    pub(super) fn is_news(&self, program: &Program, ran: Ran) -> bool {
        !Ran::from_bits_retain(program.ran.load(Ordering::Relaxed)).contains(ran) && self.frames.is_judged()
    }

    /// `subjects` are the pipeline, or the shader objects.
    #[cold]
    pub(super) fn run_program(
        &mut self,
        program: &Program,
        subjects: &[Arc<Subject>],
        (ran, vertex_buffers): (Ran, u64),
        labels: &Arc<Labels>,
        observer: &mut dyn Observer,
    ) {
        program.ran.fetch_or(ran.bits(), Ordering::Relaxed);
        let (moment, profiles) = (Moment::new(&self.frames, Some(labels)), program.profiles.iter().map(|it| &**it));
        for profile in profiles.clone() {
            let is_its =
                |it: &&Arc<Subject>| !matches!(it.shape, Shape::Shader { stage, .. } if stage != profile.stage);
            let Some(subject) = subjects.iter().find(is_its) else { continue };
            let producer = producer(profiles.clone()).filter(|_| profile.stage == Stage::FRAGMENT);
            observer.observe(Event::Shader(&ShaderUse { subject, profile, producer, ran, vertex_buffers }), moment);
        }
        if let ([pipeline], true) =
            (subjects, program.stages.contains(Stage::RAYGEN_KHR) && program.stages != Stage::ALL)
        {
            observer.observe(Event::RayPipeline(pipeline, program), moment);
        }
        subjects.iter().for_each(|subject| self.layouts.run(subject, moment, observer));
    }
}
