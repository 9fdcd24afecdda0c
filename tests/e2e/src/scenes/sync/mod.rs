mod barriers;
mod queries;
mod schedule;
mod waits;

use crate::pair::Pair;

pub fn pairs() -> Vec<Pair> {
    [barriers::pairs(), queries::pairs(), schedule::pairs(), waits::pairs()].concat()
}
