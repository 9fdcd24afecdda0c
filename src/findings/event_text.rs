//! What a rule saw, in words, for the `trace` setting.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::track::{Event, Query, Subject};

/// A sentence in which each `{}` stands for the next of the subjects, whose names are looked up only when it is said.
pub(super) struct Seen {
    template: &'static str,
    subjects: SmallVec<[Arc<Subject>; 2]>,
}

/// The object that an event is mainly about. `None` is the application as a whole.
pub(super) fn subject<'a>(event: Event<'a>) -> Option<&'a Arc<Subject>> {
    describe(event).1
}

impl Seen {
    pub fn of(event: Event) -> Self {
        let (template, first, second) = describe(event);
        Self { template, subjects: first.into_iter().chain(second).cloned().collect() }
    }
}

impl fmt::Display for Seen {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut sentence = String::new();
        for (index, piece) in self.template.split("{}").enumerate() {
            sentence += piece;
            sentence.extend(self.subjects.get(index).map(ToString::to_string));
        }
        if let Some(initial) = sentence.get_mut(..1) {
            initial.make_ascii_uppercase();
        }
        f.write_str(&sentence)
    }
}

type Description<'a> = (&'static str, Option<&'a Arc<Subject>>, Option<&'a Arc<Subject>>);

fn describe(event: Event<'_>) -> Description<'_> {
    let none = |template| (template, None, None);
    let one = |template, subject| (template, Some(subject), None);
    let two = |template, first, second| (template, Some(first), Some(second));
    match event {
        Event::Pass(run) => one("{} ran.", &run.subject),
        Event::DrawnBlit(run, source) => two("{} only stretches {} over its target.", &run.subject, &source.subject),
        Event::DrawConfig(config, run) => match config.subjects.first() {
            Some(pipeline) => two("{} draws in {}.", pipeline, &run.subject),
            None => one("{} has draws.", &run.subject),
        },
        Event::EarlyDepthLoss(loss) => one("{} has a draw that may hinder early depth tests.", &loss.run.subject),
        Event::Draws(draws) => one("{} ran.", &draws.run.subject),
        Event::Indices(draw) => one("{} supplies the indices of a draw.", &draw.buffer.subject),
        Event::Attachment(history) => two("{} is an attachment of {}.", history.image(), &history.run.subject),
        Event::StoreGone(history) => two("{} is stored by {}.", history.image(), &history.run.subject),
        Event::TransferGone(transfer) => one("{} is written by a transfer.", &transfer.image),
        Event::Load(load) => two("{} is loaded by {}.", load.history.image(), &load.history.run.subject),
        Event::Join(join) => two("{} loads what {} stored.", &join.later.subject, &join.earlier.subject),
        Event::OwnershipTransfer(transfer) => one("{} is handed to another queue family.", &transfer.image),
        Event::RepeatedPass(repeated) => {
            two("{} draws what {} drew.", &repeated.later.subject, &repeated.earlier.subject)
        }
        Event::Resolve(resolve) => {
            two("{} is resolved to {} by a command.", resolve.history.image(), resolve.destination)
        }
        Event::Barrier(_, Some(run)) => one("{} has a barrier inside it.", &run.subject),
        Event::Barrier(_, None) => none("A barrier ran outside any pass."),
        Event::Image(image) | Event::ShortLivedImage(image) => one("{} was used.", &image.subject),
        Event::BufferWritten(written) => one("{} is written by a transfer.", &written.destination.subject),
        Event::AcquireWait(wait) => one("{} has an image that is waited for and then used.", &wait.swapchain),
        Event::Present(present) => one("{} was presented.", present.subject),
        Event::Frame(_) | Event::Schedule(..) | Event::FrameEnded | Event::FramesRestarted => none("A frame ended."),
        Event::BarrierStall(stall) => {
            two("{} is separated from {} by a barrier.", &stall.later.subject, &stall.earlier.subject)
        }
        Event::PassOutputRead(read) => {
            two("{} is stored by {}, and then read by vertex or compute work.", read.image, &read.producer.subject)
        }
        Event::BarrierRun(_) => none("Several barrier commands follow one another."),
        Event::EventWait(_) => none("A command buffer waits for events."),
        Event::Query(Query::Mixed { run, .. }) => one("{} has occlusion queries.", &run.subject),
        Event::Query(_) => none("A query ran."),
        Event::Sampling(sampling) => match (sampling.image, sampling.sampler) {
            (Some(image), Some(sampler)) => two("{} is sampled with {}.", &image.subject, &sampler.subject),
            (Some(image), None) => one("{} is sampled.", &image.subject),
            (None, _) => none("A sampler is in a descriptor of its own."),
        },
        Event::Call(..) => none("The application made calls outside command buffers."),
        Event::Shader(shader) => one("{} has shaders that were analysed.", shader.subject),
        Event::ShaderFailure(failure) => one("{} could not be created.", failure.subject),
        Event::SetLayout(layout) => one("{} is used by shaders that ran.", &layout.subject),
        Event::Duplicate(pipeline, first) => two("{} is identical to {}.", pipeline, first),
        Event::RayPipeline(pipeline, _) => one("{} traced rays.", pipeline),
        Event::Build(build) => one("{} was built or copied.", &build.structure.subject),
        Event::UnchangedStructure(structure) => one("{} has not changed for many frames.", &structure.subject),
        Event::Destroyed(_) => none("An object was destroyed."),
    }
}
