//! Scenes that only the graph of a whole frame tells from their twins. `parts.rs` holds what they are built from.

mod aliasing;
mod areas;
mod atlases;
mod attachments;
mod barriers;
mod churn;
pub mod look_alikes;
mod merges;
mod multipass;
mod multisampling;
mod operations;
mod outputs;
mod overwrites;
mod ownership;
mod parts;
mod splits;
mod transfers;

use crate::pair::Pair;

pub fn pairs() -> Vec<Pair> {
    [
        aliasing::pairs(),
        areas::pairs(),
        atlases::pairs(),
        attachments::pairs(),
        barriers::pairs(),
        churn::pairs(),
        merges::pairs(),
        multipass::pairs(),
        multisampling::pairs(),
        operations::pairs(),
        outputs::pairs(),
        overwrites::pairs(),
        ownership::pairs(),
        splits::pairs(),
        transfers::pairs(),
    ]
    .concat()
}
