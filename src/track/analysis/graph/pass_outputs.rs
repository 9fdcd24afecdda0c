//! Vertex and compute work that reads what a pass of the same frame stored.

use std::sync::Arc;

use ash::vk::PipelineStageFlags2 as Stages;
use rustc_hash::FxHashMap;

use super::Frame;
use crate::model::stages;
use crate::track::analysis::PassRun;
use crate::track::objects::{Images, Subject};

pub struct PassOutputRead<'a> {
    pub producer: &'a PassRun,
    pub image: &'a Arc<Subject>,
    /// `None` is a dispatch.
    pub consumer: Option<&'a PassRun>,
    /// No other work lies between.
    pub is_direct: bool,
    /// The consumer may write this other image.
    pub written: Option<&'a Arc<Subject>>,
}

impl Frame {
    pub(super) fn pass_output_reads(&self, queue: u32, images: &Images, mut emit: impl FnMut(&PassOutputRead)) {
        let mut stored_by: FxHashMap<_, (usize, &PassRun)> = FxHashMap::default();
        let subject = |id| images.get(id).map(|image| &image.subject);
        for (place, node) in self.nodes.iter().filter(|node| node.queue == queue).enumerate() {
            let accesses = self.accesses_of(node).iter().filter_map(|access| Some((access.resource.image()?, access)));
            let early =
                accesses.clone().filter(|(_, it)| it.stages.intersects(stages::GEOMETRY | Stages::COMPUTE_SHADER));
            let latest =
                early.filter_map(|(id, _)| Some((*stored_by.get(&id)?, id))).max_by_key(|((place, _), _)| *place);
            let written = accesses.filter(|(_, access)| access.writes).map(|(id, _)| id);
            if let Some(((stored_at, producer), id)) = latest
                && let Some(image) = subject(id)
            {
                let (consumer, is_direct) = (node.work.pass().map(|run| &**run), stored_at + 1 == place);
                let written = written.clone().find(|&other| other != id).and_then(subject);
                emit(&PassOutputRead { producer, image, consumer, is_direct, written });
            }
            written.for_each(|id| _ = stored_by.remove(&id));
            if let Some(run) = node.work.pass() {
                let stored = run.targets.iter().enumerate().filter(|&(index, _)| !run.pass.stored(index).is_empty());
                stored_by.extend(stored.map(|(_, target)| (target.view.image, (place, &**run))));
            }
        }
    }
}
