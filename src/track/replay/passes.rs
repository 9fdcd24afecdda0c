//! The beginning and end of passes, and clears inside them.

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::Replay;
use crate::model::{Slots, stages};
use crate::track::recording::{AttachmentClear, PassBegin, Recording};
use crate::track::{Event, Moment, PassRun, Tracker, Uses};

impl Replay<'_> {
    pub(super) fn begin_pass(&mut self, begin: &PassBegin, recording: &Recording) {
        let labels = self.labels();
        let Tracker { passes, images, .. } = &*self.tracker;
        let run = match *begin {
            PassBegin::Object { render_pass, framebuffer, area, views } => {
                passes.begin((render_pass, framebuffer), views.of(&recording.views), area, images, labels)
            }
            PassBegin::Dynamic { info, attachments } => {
                let suspends = info.flags.contains(vk::RenderingFlags::SUSPENDING);
                if info.flags.contains(vk::RenderingFlags::RESUMING) {
                    return self.pass.iter_mut().for_each(|run| run.suspends = suspends);
                }
                PassRun::of_rendering(info, attachments.of(&recording.attachments), images, labels)
                    .map(|run| PassRun { suspends, ..run })
            }
        };
        run.iter().for_each(|run| self.use_attachments(run));
        self.note_work(stages::GEOMETRY | stages::FRAMEBUFFER);
        self.pass = run;
    }

    fn use_attachments(&mut self, run: &PassRun) {
        let pass = &run.pass;
        for (index, (attachment, target)) in pass.attachments.iter().zip(&run.targets).enumerate() {
            let sets_rate =
                pass.subpasses.iter().any(|subpass| subpass.shading_rate.is_some_and(|(at, _)| at == index));
            let uses = match pass.first_use(index) {
                _ if sets_rate => Uses::SHADING_RATE,
                _ if pass.density_map == Some(index) => Uses::DENSITY_MAP,
                Some(_) if attachment.is_loaded() || attachment.is_stored() => Uses::ATTACHMENT | Uses::LEFT_TILE,
                Some(_) => Uses::ATTACHMENT,
                None => continue,
            };
            let is_input = pass.subpasses.iter().any(|subpass| subpass.read_as_input().any(|input| input == index));
            let stage = if is_input { stages::FRAMEBUFFER } else { Stages::COLOR_ATTACHMENT_OUTPUT };
            self.use_image(target.view.image, uses, stage);
        }
    }

    pub(super) fn end_pass(&mut self) {
        if let Some(run) = self.pass.take_if(|run| !run.suspends) {
            self.observer.observe(Event::Pass(&run), Moment::new(&self.tracker.frames, Some(&run.labels)));
        }
    }

    pub(super) fn clear(&mut self, clear: &AttachmentClear) {
        if let Some(activity) = self.activity() {
            let slots = Slots::of_aspects(clear.aspects, clear.color_index);
            activity.written |= slots;
            activity.touched |= slots;
        }
    }
}
