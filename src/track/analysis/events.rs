//! What the tracker tells the rules.

use std::sync::Arc;

use super::{
    AttachmentHistory, BarrierRun, BarrierStall, Build, Call, DrawConfig, EarlyDepthLoss, FrameDraws, IndexedDraw,
    Join, Load, OwnershipTransfer, PassDraws, PassOutputRead, PassRun, RepeatedPass, Resolve, Schedule, SetLayout,
    ShaderFailure, ShaderUse, Structure, TransferHistory,
};
use crate::model::{Barrier, Program};
use crate::source::{Commands, Origin};
use crate::track::frames::{Frames, PerFrameCount};
use crate::track::objects::{AcquireWait, BufferWritten, Device, Image, Labels, Present, Sampling, Subject};

#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// A pass ran to its end.
    Pass(&'a PassRun),
    /// The pass did no more than a blit from this image would do.
    DrawnBlit(&'a PassRun, &'a Image),
    /// The pass had draws with this configuration.
    DrawConfig(&'a DrawConfig, &'a PassRun),
    EarlyDepthLoss(&'a EarlyDepthLoss<'a>),
    Draws(&'a PassDraws<'a>),
    Indices(&'a IndexedDraw<'a>),
    /// A frame ended with these draws.
    Frame(&'a FrameDraws),
    /// A pass ran with this attachment, or more became known about it.
    Attachment(&'a AttachmentHistory),
    /// What a pass stored in this attachment has all been overwritten or discarded, or more became known about it.
    StoreGone(&'a AttachmentHistory),
    /// What a transfer wrote has all been overwritten or discarded, or more became known about it.
    TransferGone(&'a TransferHistory),
    Load(&'a Load<'a>),
    /// A frame ended, in which a pass loaded what an earlier one of the same size stored.
    Join(&'a Join<'a>),
    /// An image that went to another queue family has been read, or has been discarded unread.
    OwnershipTransfer(&'a OwnershipTransfer),
    /// A pass drew what an earlier one of the frame drew, and does not depend on it.
    RepeatedPass(&'a RepeatedPass<'a>),
    Resolve(&'a Resolve<'a>),
    /// A barrier ran, inside a pass or not.
    Barrier(Barrier<'a>, Option<&'a PassRun>),
    /// An image was used, or more became known about it. Not sent for a swapchain's images, or in tile memory.
    Image(&'a Image),
    /// An image was destroyed within a few frames of its first use.
    ShortLivedImage(&'a Image),
    BufferWritten(&'a BufferWritten<'a>),
    /// An acquired image had its first use.
    AcquireWait(&'a AcquireWait),
    Present(&'a Present<'a>),
    /// A frame ended, with this work on one queue.
    Schedule(&'a Schedule<'a>, &'a Device),
    BarrierStall(&'a BarrierStall<'a>),
    PassOutputRead(&'a PassOutputRead<'a>),
    BarrierRun(&'a BarrierRun),
    /// A wait for events, with whether they were all set since the last work of its command buffer.
    EventWait(bool),
    Query(Query<'a>),
    Sampling(&'a Sampling<'a>),
    Call(Call, &'a Device),
    /// A shader ran for the first time in its pipeline, or in a new way.
    Shader(&'a ShaderUse<'a>),
    ShaderFailure(&'a ShaderFailure<'a>),
    /// Shaders with this layout ran, or more became known about it.
    SetLayout(&'a SetLayout),
    /// A pipeline ran in the same frame as an identical one, which is the second.
    Duplicate(&'a Arc<Subject>, &'a Arc<Subject>),
    /// A ray tracing pipeline ran for the first time.
    RayPipeline(&'a Arc<Subject>, &'a Program),
    Build(&'a Build<'a>),
    /// An acceleration structure has not been written for `UNCHANGED_FRAMES` frames.
    UnchangedStructure(&'a Structure),
    Destroyed(&'a Subject),
    FrameEnded,
    /// The first present or mark: all that came before is now part of frame 1.
    FramesRestarted,
}

#[derive(Clone, Copy)]
pub enum Query<'a> {
    Precise,
    Timestamp {
        is_in_pass: bool,
        timestamps: PerFrameCount,
    },
    /// A pass with occlusion queries ended. The draws are those outside them.
    Mixed {
        run: &'a PassRun,
        queries: u64,
        other_draws: u64,
    },
}

impl Event<'_> {
    /// The call stack that findings about this event point to, unless they choose another.
    pub fn origin(self) -> Origin {
        match self {
            Self::Query(Query::Mixed { .. }) => Origin::Recorded(Commands::PASSES),
            Self::Query(_) => Origin::Recorded(Commands::QUERIES),
            Self::Barrier(..)
            | Self::BarrierStall(_)
            | Self::BarrierRun(_)
            | Self::EventWait(_)
            | Self::OwnershipTransfer(_) => Origin::Recorded(Commands::BARRIERS),
            Self::TransferGone(_) | Self::Resolve(_) | Self::BufferWritten(_) => Origin::Recorded(Commands::TRANSFERS),
            Self::Image(_)
            | Self::ShortLivedImage(_)
            | Self::Present(_)
            | Self::Sampling(_)
            | Self::Shader(_)
            | Self::SetLayout(_) => Origin::Creation,
            Self::AcquireWait(_) | Self::Call(..) | Self::Schedule(..) | Self::ShaderFailure(_) => Origin::Call,
            Self::Duplicate(..) | Self::RayPipeline(..) | Self::UnchangedStructure(_) => Origin::Creation,
            Self::Build(build) if build.is_on_host => Origin::Call,
            Self::Build(_) => Origin::Recorded(Commands::BUILDS),
            _ => Origin::Recorded(Commands::PASSES),
        }
    }
}

#[derive(Clone, Copy)]
pub struct EventContext<'a> {
    pub frames: &'a Frames,
    /// The number of the frame that the event is about.
    pub frame: u64,
    pub labels: Option<&'a Arc<Labels>>,
    /// Whether the event is an occurrence. If not, it is only evidence about earlier ones.
    pub counts: bool,
}

impl<'a> EventContext<'a> {
    pub(crate) fn new(frames: &'a Frames, labels: Option<&'a Arc<Labels>>) -> Self {
        Self::about_frame(frames, frames.tick, labels)
    }

    /// The context of an event that proves something now about the work of an earlier frame.
    pub(crate) fn about_frame(frames: &'a Frames, tick: u64, labels: Option<&'a Arc<Labels>>) -> Self {
        let frame = frames.number_of(tick);
        Self { frames, frame, labels, counts: frames.judges(frame) }
    }
}

pub trait Observer {
    fn observe(&mut self, event: Event, context: EventContext);
}
