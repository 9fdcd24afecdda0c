//! What goes through memory when a multipass does not stay on tile.

use crate::track::{Direction, PassRun, TrafficItem};

/// Each subpass then stores what it wrote for a later one, and loads what an earlier one left.
pub fn unmerged(run: &PassRun) -> Vec<TrafficItem> {
    let subpasses = &run.pass.subpasses;
    let mut traffic_items = Vec::new();
    for attachment in 0..run.targets.len() {
        let users: Vec<_> = (0..subpasses.len()).filter(|&index| subpasses[index].uses(attachment)).collect();
        let writes = |index: usize| {
            let (subpass, written) = (&subpasses[index], run.activity.get(index).map(|activity| activity.written));
            let only_tests = !run.pass.attachments[attachment].is_color()
                && written.is_some_and(|written| written.depth_stencil().is_empty());
            let draws_to_it = subpass.drawn_to().any(|drawn| drawn == attachment);
            subpass.resolves_to(attachment) || draws_to_it && (users[0] == index || !only_tests)
        };
        let mut writers: Vec<_> = users.iter().copied().filter(|&index| writes(index)).collect();
        // The last writer's store is the pass's own if it asks for one, and is needless if nothing follows.
        if !run.pass.stored(attachment).is_empty() || writers.last() == users.last() {
            writers.pop();
        }
        traffic_items.extend(writers.into_iter().flat_map(|index| run.spill(attachment, Direction::Store, index)));
        traffic_items.extend(users.iter().skip(1).flat_map(|&index| run.spill(attachment, Direction::Load, index)));
    }
    traffic_items
}

/// The same for a barrier that cuts the pass in two. With one subpass, all that is on tile goes out and comes back.
pub fn cut_by_barrier(run: &PassRun) -> Vec<TrafficItem> {
    let [subpass] = &run.pass.subpasses[..] else { return unmerged(run) };
    let round_trip =
        |attachment| [Direction::Store, Direction::Load].map(|direction| run.spill(attachment, direction, 0));
    subpass.drawn_to().flat_map(round_trip).flatten().collect()
}
