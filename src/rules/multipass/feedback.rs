//! The driver's verdict on merging. It outranks the model, for the driver's own GPU alone.

use super::blockers;
use crate::model::MergeFeedback;
use crate::rules::prelude::*;
use crate::track::PassRun;

/// Those of `targets` that are not known to merge the pass.
pub fn in_doubt(run: &PassRun, targets: Targets) -> Targets {
    match run.feedback {
        Some((MergeFeedback::Merged, own)) => targets - own,
        _ => targets,
    }
}

/// The Malis among `targets` that keep all of a multipass on tile.
pub fn merging_malis(run: &PassRun, targets: Targets) -> Targets {
    let modelled = if blockers::merges_on_mali(run) { targets.mali() } else { Targets::NONE };
    match run.feedback {
        Some((MergeFeedback::Merged, own)) => modelled | targets.mali() & own,
        Some((_, own)) => modelled - own,
        None => modelled,
    }
}
