//! Listens to the tracker as the rules do, and keeps the latest verdict on each case as a fix.

use std::collections::{BTreeMap, BTreeSet};

use ash::vk::{self, ImageAspectFlags as Aspects};

use super::driver::{image_of, step_of};
use crate::track::analysis::{
    AttachmentHistory, Event, EventContext, Join, Load, Observer, Readers, Source, TransferHistory, Waste,
};

#[derive(Clone, Debug)]
pub enum Fix {
    /// For one cause and its partners, the change of operations that the rules give.
    Operations {
        step: usize,
        image: usize,
        causes: Vec<(Waste, Aspects)>,
    },
    /// A clear of an attachment that an opaque draw overwrites.
    NoClear {
        step: usize,
        image: usize,
    },
    Area {
        step: usize,
        area: vk::Rect2D,
    },
    DropTransfer {
        step: usize,
    },
    /// `sources` has the step that cleared for each frame.
    FoldClear {
        step: usize,
        image: usize,
        sources: BTreeMap<usize, usize>,
        must_stay: bool,
        is_overwritten: bool,
    },
    ResolveInPass {
        step: usize,
        commands: BTreeMap<usize, usize>,
        drops_store: bool,
    },
    Join {
        is_split: bool,
        frames: BTreeMap<usize, Joining>,
    },
}

/// Work is named by its place among the passes, dispatches and transfers of its frame.
#[derive(Clone, Debug)]
pub struct Joining {
    /// The number of joins that were made before it.
    pub turn: usize,
    pub passes: Vec<usize>,
    pub in_front: Vec<usize>,
    pub behind: Vec<usize>,
}

#[derive(Default)]
struct Case {
    fix: Option<Fix>,
    frames: BTreeSet<usize>,
    is_withdrawn: bool,
    /// What differs from frame to frame.
    partners: BTreeMap<usize, usize>,
    joinings: BTreeMap<usize, Joining>,
}

#[derive(Default)]
pub struct Claims {
    /// By kind, step and whatever tells the step's cases apart.
    cases: BTreeMap<(String, usize, usize), Case>,
    frame: usize,
    turns: usize,
}

const ON_ATTACHMENT: [Waste; 7] = [
    Waste::Untouched,
    Waste::OtherAspectCleared,
    Waste::ClearedByCommand,
    Waste::Undefined,
    Waste::Unmodified,
    Waste::FilledByDraw,
    Waste::Overwritten,
];

fn place(history: &AttachmentHistory) -> (usize, usize) {
    (step_of(&history.run.labels), image_of(history.image().handle))
}

impl Claims {
    /// The fixes for all that has recurred, each with its kind.
    pub fn into_fixes(self) -> Vec<(String, Fix)> {
        let standing = self.cases.into_iter().filter(|(_, case)| case.frames.len() > 1 && !case.is_withdrawn);
        standing.filter_map(|((kind, ..), case)| Some((kind, case.fix?))).collect()
    }

    fn case(&mut self, kind: &str, (step, variant): (usize, usize), counts: bool) -> &mut Case {
        let case = self.cases.entry((kind.into(), step, variant)).or_default();
        case.frames.extend(counts.then_some(self.frame));
        case
    }

    fn waste(&mut self, history: &AttachmentHistory, waste: Waste, counts: bool) {
        let ((step, image), mut share) = (place(history), history.share(waste));
        let is_reported = match waste {
            Waste::ClearedByCommand => {
                share.aspects = history.usage.cleared_first;
                !share.aspects.is_empty()
            }
            Waste::FilledByDraw => history.usage.filled_first,
            _ => !share.aspects.is_empty() && (!share.items.is_empty() || share.rival.is_none()),
        };
        let causes = [(waste, share.aspects)].into_iter().chain(share.partners).collect();
        self.case(&format!("{waste:?}"), (step, image), counts).fix =
            is_reported.then_some(Fix::Operations { step, image, causes });
    }

    fn attachment(&mut self, history: &AttachmentHistory, counts: bool) {
        let ((step, image), usage) = (place(history), history.usage);
        ON_ATTACHMENT.into_iter().for_each(|waste| self.waste(history, waste, counts));
        let is_idle = history.cleared() == Aspects::COLOR && usage.overwritten == Aspects::COLOR && !usage.filled_first;
        self.case("NoClear", (step, image), counts).fix = is_idle.then_some(Fix::NoClear { step, image });
        self.case("Area", (step, image), counts).fix =
            history.outside_draws().next().map(|_| Fix::Area { step, area: history.run.needed_area() });
        let fold = self.case("FoldClear", (step, image), false);
        fold.is_withdrawn |= !usage.loads_only_clear && fold.fix.is_some();
    }

    fn transfer(&mut self, transfer: &TransferHistory, counts: bool) {
        let step = step_of(&transfer.labels);
        self.case("DropTransfer", (step, 0), counts).fix =
            (transfer.is_unused && !transfer.was_loaded_as_clear).then_some(Fix::DropTransfer { step });
    }

    fn load(&mut self, &Load { history, source, .. }: &Load, counts: bool) {
        let ((step, image), usage, frame) = (place(history), history.usage, self.frame);
        let source = match source {
            _ if !usage.loads_only_clear => return,
            Source::Store(empty) => place(empty).0,
            Source::Transfer(clear) => step_of(&clear.labels),
        };
        let case = self.case("FoldClear", (step, image), counts);
        case.partners.insert(frame, source);
        let (must_stay, is_overwritten) = (usage.clear_must_stay, usage.overwritten.contains(history.loaded()));
        case.fix = Some(Fix::FoldClear { step, image, sources: case.partners.clone(), must_stay, is_overwritten });
    }

    fn resolve(&mut self, history: &AttachmentHistory, command: usize, counts: bool) {
        let (step, frame) = (place(history).0, self.frame);
        let case = self.case("ResolveInPass", (step, 0), counts);
        case.partners.insert(frame, command);
        let drops_store = history.usage.readers == Readers::RESOLVE;
        case.fix = Some(Fix::ResolveInPass { step, commands: case.partners.clone(), drops_store });
    }

    fn join(&mut self, join: &Join, counts: bool) {
        let (is_split, frame, turn) = (join.is_split, self.frame, self.turns);
        self.turns += 1;
        let (kind, variant) = if is_split { ("Split", 0) } else { ("Merge", step_of(&join.earlier.labels)) };
        let case = self.case(kind, (step_of(&join.later.labels), variant), counts);
        let Ok(moves) = &join.outcome else { return case.is_withdrawn |= case.fix.is_some() };
        let [in_front, behind, joined] = moves.nodes.clone();
        let passes = [&[join.earlier.node], &joined[..], &[join.later.node]].concat();
        case.joinings.insert(frame, Joining { turn, passes, in_front, behind });
        case.fix = Some(Fix::Join { is_split, frames: case.joinings.clone() });
    }
}

impl Observer for Claims {
    fn observe(&mut self, event: Event, EventContext { counts, labels, .. }: EventContext) {
        match event {
            Event::Attachment(history) => self.attachment(history, counts),
            Event::StoreGone(history) => {
                [Waste::Unread, Waste::ReadInVain].into_iter().for_each(|waste| self.waste(history, waste, counts));
            }
            Event::TransferGone(transfer) => self.transfer(transfer, counts),
            Event::Load(load) => self.load(load, counts),
            Event::Resolve(resolve) => self.resolve(resolve.history, step_of(labels.unwrap()), counts),
            Event::Join(join) => self.join(join, counts),
            Event::FrameEnded => self.frame += 1,
            _ => {}
        }
    }
}
