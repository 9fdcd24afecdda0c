//! Scenes of the `passes` family that depend on what shaders and draws do.

mod fills;
mod multiview;
mod reads;
mod transient;

use crate::pair::Pair;

pub fn pairs() -> Vec<Pair> {
    [fills::pairs(), multiview::pairs(), reads::pairs(), transient::pairs()].concat()
}
