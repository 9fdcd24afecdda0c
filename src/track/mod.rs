//! The state of one device. Hooks tell the [`Tracker`] what the application did, and it tells an [`Observer`] what that
//! amounts to. It judges nothing: that is for the rules.
//!
//! | Part | Holds | Imports |
//! | --- | --- | --- |
//! | [`record`] | What a command buffer contains | None of the others |
//! | `objects` | What exists: images, buffers, memory, pipelines, descriptors, swapchains | None of the others |
//! | `analysis` | What follows: image contents, the frame graph, the order of draws, indices, traffic | The two above |
//! | `replay` | The queues, which run recordings in order and drive the analyses | The three above |
//!
//! # Invariants
//!
//! - Recording takes no lock and looks up no handle. Everything else runs under the device's lock.
//! - A handle in a recording is resolved when the recording is submitted, since its object must be alive then and its
//!   descriptor sets have their final contents.
//! - A batch is replayed only after every batch that it waits for, so the analyses see one valid order of execution.
//! - A handle that is not known is skipped, and whatever may be read unseen is taken to be read. Missing evidence can
//!   therefore silence a rule, and never make it fire. Each such silence adds a sentence to `blind_spots`.
//! - Evidence about an image only grows, so a version number that is derived from it changes whenever a verdict might.
//! - Every table that an application can grow without creating objects has a limit.
//! - An event borrows from the tracker, and is valid only during the call that delivers it.

mod analysis;
mod frames;
mod objects;
pub mod record;
mod replay;
mod tracker;

pub use analysis::*;
pub use frames::{Frames, PerFrameCount, RecentFrames};
pub use objects::*;
pub use record::BindCounts;
pub use tracker::Tracker;
