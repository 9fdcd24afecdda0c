//! What follows from the objects and from the work that runs on them: the contents of images, the frame graph, the order
//! of draws, indices, traffic, and the calls that the host repeats. Each analysis tells the rules through [`Event`]s.

mod activity;
mod compiles;
mod contents;
mod descriptor_updates;
mod device_state;
mod draws;
mod dynamic_offsets;
mod events;
mod graph;
mod host_calls;
mod identity;
mod indices;
mod pass_begin;
mod pass_run;
mod repeated_passes;
mod run_length;
mod screen_draws;
mod set_layouts;
mod shaders;
mod structures;
#[cfg(test)]
mod tests;
mod traffic;
mod unseen;

use std::collections::BTreeSet;

pub use activity::SubpassActivity;
pub use compiles::{Compile, Compiles};
pub use contents::{
    AttachmentHistory, AttachmentUsage, Load, OwnershipTransfer, Readers, Resolve, Share, Source, TransferHistory,
    Waste,
};
pub use descriptor_updates::{DescriptorUpdates, SetUpdate};
pub use device_state::DeviceState;
pub use draws::{DrawConfig, DrawEffects, DrawFlags, EarlyDepthLoss, FrameDraws, LossKind, PassDraws, TINY_VERTICES};
pub use dynamic_offsets::{DynamicOffsets, FixedOffset};
pub use events::{Event, EventContext, Observer, Query};
pub use graph::{
    BarrierRun, BarrierStall, Join, Moves, NarrowestMasks, Obstacle, PassOutputRead, Schedule, StagePair, Work,
};
pub use host_calls::{Call, HostCalls, SMALL_BYTES};
pub use identity::WorkIdentity;
pub use indices::{IndexFacts, IndexedDraw};
pub use pass_run::PassRun;
pub use repeated_passes::RepeatedPass;
pub use run_length::RunLength;
pub use set_layouts::{SetLayout, SetLayouts};
pub use shaders::{Cause, RunModes, ShaderFailure, ShaderUse, producer};
pub use structures::{Build, Structure, Structures, UNCHANGED_FRAMES};
pub use traffic::{AccessKind, Direction, FrameWork, ImageAccess, TrafficItem};
pub(super) use {
    contents::{Contents, ContentsUpdate},
    draws::{DrawConfigKey, Draws},
    graph::{Access, AccessType, FrameGraph, QueueOrder, Resource, Route},
    identity::Ordinals,
    indices::{IndexRange, Indices},
    pass_run::{ShaderRead, Target},
    repeated_passes::RecentPasses,
    run_length::FrameShape,
    screen_draws::ScreenDraws,
    shaders::{ProgramRun, blind_spot_of},
    traffic::Traffic,
    unseen::newer_extension,
};

#[derive(Default)]
pub struct Analyses {
    pub(crate) contents: Contents,
    pub(crate) graph: FrameGraph,
    pub(crate) draws: Draws,
    pub(crate) screen_draws: ScreenDraws,
    pub(crate) indices: Indices,
    pub(crate) traffic: Traffic,
    pub(crate) recent_passes: RecentPasses,
    pub host: HostCalls,
    pub compiles: Compiles,
    pub layouts: SetLayouts,
    pub offsets: DynamicOffsets,
    pub descriptor_updates: DescriptorUpdates,
    pub structures: Structures,
    /// What the analyses could not see, as sentences for the report.
    pub blind_spots: BTreeSet<String>,
}
