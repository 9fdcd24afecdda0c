//! The commands that the layer intercepts. A hook decodes its arguments, calls the next layer and tells the tracker.
//!
//! The tracker is told of a creation after the driver, and of a destruction or a submit before it. Otherwise another
//! thread could be given the same handle, or see the work finish and free its objects, before the tracker knew.

#[macro_use]
mod shapes;

mod caches;
#[cfg(test)]
mod classes;
mod commands;
mod counting;
mod descriptors;
mod draw_inputs;
mod draws;
mod lifecycle;
pub mod lookup;
mod memory;
mod objects;
mod other_work;
mod pipelines;
mod queries;
mod queues;
mod structures;
mod swapchains;
mod table;
mod transfers;
mod unseen;
