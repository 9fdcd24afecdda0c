//! The functions that a rule can have: one kind for each [`Event`] that rules read.

use std::sync::Arc;

use super::Findings;
use crate::model::{Barrier, Program};
use crate::track::{
    AcquireWait, AttachmentHistory, BarrierRun, BarrierStall, BufferWritten, Build, Call, Device, DrawConfig,
    EarlyDepthLoss, Event, FrameDraws, Image, IndexedDraw, Join, Load, OwnershipTransfer, PassDraws, PassOutputRead,
    PassRun, Present, Query, RepeatedPass, Resolve, Sampling, Schedule, SetLayout, ShaderFailure, ShaderUse, Structure,
    Subject, TransferHistory,
};

macro_rules! checks {
    ($($kind:ident($($argument:ident: $given:ty),+): $what:literal,)+) => {
        pub enum Check {
            $($kind(fn($($given,)+ &mut Findings)),)+
        }

        enum Kind { $($kind,)+ }

        impl Check {
            pub const KINDS: usize = [$(Kind::$kind),+].len();

            pub fn kind(&self) -> usize {
                match self { $(Self::$kind(_) => Kind::$kind as usize,)+ }
            }

            /// The work that gives rise to its event, for the `trace` setting.
            pub fn waits_for(&self) -> &'static str {
                match self { $(Self::$kind(_) => $what,)+ }
            }

            pub fn kind_for(event: Event) -> Option<usize> {
                match event {
                    $(Event::$kind(..) => Some(Kind::$kind as usize),)+
                    _ => None,
                }
            }

            pub fn run(&self, event: Event, findings: &mut Findings) {
                match (self, event) {
                    $((Self::$kind(check), Event::$kind($($argument),+)) => check($($argument,)+ findings),)+
                    _ => {}
                }
            }
        }
    };
}

checks! {
    Pass(run: &PassRun): "passes that run",
    DrawnBlit(run: &PassRun, source: &Image): "passes whose one draw stretches a texture over the target",
    DrawConfig(config: &DrawConfig, run: &PassRun): "draws",
    EarlyDepthLoss(loss: &EarlyDepthLoss): "draws that hinder early depth tests",
    Draws(draws: &PassDraws): "passes that run",
    Indices(draw: &IndexedDraw): "indexed draws whose indices can be read",
    Frame(frame: &FrameDraws): "frames that end",
    Attachment(history: &AttachmentHistory): "the attachments of passes that run",
    StoreGone(history: &AttachmentHistory): "stored attachments, once they are read, overwritten or discarded",
    TransferGone(transfer: &TransferHistory): "the destinations of transfers, once they are read, overwritten or discarded",
    Load(load: &Load): "passes that load nothing but what one clear or one transfer wrote",
    Join(join: &Join): "passes that load what an earlier pass of the same size stored",
    OwnershipTransfer(transfer: &OwnershipTransfer): "images that go to another queue family",
    ShortLivedImage(image: &Image): "images that are destroyed soon after their first use",
    RepeatedPass(repeat: &RepeatedPass): "passes that draw what an earlier, independent pass drew",
    Resolve(resolve: &Resolve): "vkCmdResolveImage of what a pass has stored",
    Barrier(barrier: Barrier, run: Option<&PassRun>): "barriers",
    Image(image: &Image): "images that the GPU uses",
    BufferWritten(written: &BufferWritten): "transfers into buffers",
    AcquireWait(wait: &AcquireWait): "the first use of an acquired swapchain image",
    Present(present: &Present): "presents",
    Schedule(schedule: &Schedule, device: &Device): "the work of a frame on each queue",
    BarrierStall(stall: &BarrierStall): "barriers between two passes that make vertex work wait for fragment work, or name the transfer stage",
    PassOutputRead(read: &PassOutputRead): "vertex or compute work that reads what a pass of the same frame stored",
    BarrierRun(run: &BarrierRun): "image barriers in a row that one command could hold",
    EventWait(were_just_set: bool): "waits for events",
    Query(query: Query): "queries",
    Sampling(sampling: &Sampling): "sampled images and samplers",
    Shader(shader: &ShaderUse): "shaders that run",
    ShaderFailure(failure: &ShaderFailure): "shaders and pipelines that the driver refuses",
    SetLayout(layout: &SetLayout): "the descriptor set layouts of shaders that run",
    Call(call: Call, device: &Device): "waits, allocations, compiles and other calls outside command buffers",
    Duplicate(pipeline: &Arc<Subject>, first: &Arc<Subject>): "identical pipelines that run in one frame",
    RayPipeline(pipeline: &Arc<Subject>, program: &Program): "ray tracing pipelines that run",
    Build(build: &Build): "builds and copies of acceleration structures",
    UnchangedStructure(structure: &Structure): "acceleration structures that stay unchanged for many frames",
}
