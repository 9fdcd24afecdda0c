//! Moves the work between two passes as a fix says, and makes one pass of them.

use ash::vk::{AttachmentLoadOp as Load, ImageAspectFlags as Aspects};

use super::accesses::{self, Access};
use super::claims::Joining;
use super::program::*;

/// `original` is the frame before any fix. Each joining comes with whether it is of a split pass.
pub fn join(steps: &mut Vec<Step>, original: &[Step], joinings: &[(&Joining, bool)]) -> Result<(), String> {
    if joinings.is_empty() {
        return Ok(());
    }
    let is_work = |step: &&Step| !matches!(step.action, Action::Barrier { .. });
    let ids: Vec<_> = original.iter().filter(is_work).map(|step| step.id).collect();
    let mut groups: Vec<Vec<&Step>> = original.iter().map(|step| vec![step]).collect();
    for &(joining, is_split) in joinings {
        let holds = |group: &[&Step], nodes: &[usize]| group.iter().any(|it| nodes.iter().any(|&n| ids[n] == it.id));
        let first = groups.iter().position(|group| holds(group, &joining.passes)).ok_or("no such pass")?;
        let last = groups.iter().rposition(|group| holds(group, &joining.passes)).ok_or("no such pass")?;
        let (mut in_front, mut joined, mut behind) = (Vec::new(), Vec::new(), Vec::<Vec<&Step>>::new());
        let between = ids[joining.passes[0]]..ids[joining.passes[joining.passes.len() - 1]];
        // A barrier that moves keeps contents, since it is no longer known to precede all their writes.
        for group in groups.drain(first..=last).filter(|group| is_work(&group[0])) {
            if holds(&group, &joining.passes) {
                joined.extend(group);
            } else if holds(&group, &joining.in_front) {
                in_front.push(group);
            } else if holds(&group, &joining.behind) {
                behind.push(group);
            } else if group.iter().any(|step| between.contains(&step.id)) {
                return Err(format!("it does not say where step {} goes", group[0].id));
            } else if behind.iter().chain([&joined]).any(|earlier| conflict(earlier, &group)) {
                // Another fix has put it here.
                behind.push(group);
            } else {
                in_front.push(group);
            }
        }
        check(&joined.iter().filter_map(|step| pass_of(step)).collect::<Vec<_>>(), is_split)?;
        groups.splice(first..first, in_front.into_iter().chain([joined]).chain(behind));
    }
    let fixed = std::mem::take(steps);
    for group in groups {
        let mut members = group.iter().filter_map(|step| fixed.iter().find(|it| it.id == step.id));
        steps.extend(match group.len() {
            1 => members.next().cloned(),
            _ => Some(Step { action: Action::Joined(members.filter_map(pass_of).cloned().collect()), ..*group[0] }),
        });
    }
    Ok(())
}

fn pass_of(step: &Step) -> Option<&Pass> {
    match &step.action {
        Action::Pass(pass) => Some(pass),
        _ => None,
    }
}

fn conflict(earlier: &[&Step], later: &[&Step]) -> bool {
    let [earlier, later] =
        [earlier, later].map(|it| it.iter().flat_map(|it| accesses::of(&it.action)).collect::<Vec<_>>());
    earlier.iter().any(|a| later.iter().any(|b| a.conflicts_with(b)))
}

/// Whether Vulkan allows these to be one pass: with one subpass if `is_split`.
fn check(passes: &[&Pass], is_split: bool) -> Result<(), String> {
    let shape = |it: &Pass| (it.area, it.layers, it.view_mask);
    let parts = |it: &Pass, is_color: bool| -> Vec<Part> {
        let parts = it.targets.iter().map(|target| target.part);
        parts.filter(|part| (part.range.aspects == Aspects::COLOR) == is_color).collect()
    };
    for (index, later) in passes.iter().enumerate() {
        for earlier in &passes[..index] {
            let depths = [parts(earlier, false), parts(later, false)];
            let has_one_depth = depths[0] == depths[1] || depths.iter().any(Vec::is_empty);
            let is_cleared_again = |target: &Target| {
                target.operations.iter().any(|it| it.load == Load::CLEAR)
                    && earlier.targets.iter().any(|it| it.part == target.part)
            };
            let shaded: Vec<Access> = accesses::of_draws(earlier).collect();
            let fault = if shape(earlier) != shape(later) {
                "render areas, layers or views"
            } else if is_split && (parts(earlier, true) != parts(later, true) || !has_one_depth) {
                "attachments"
            } else if is_split && earlier.resolve.is_some_and(|it| later.resolve != Some(it)) {
                "resolve targets"
            } else if is_split && later.targets.iter().any(is_cleared_again) {
                "clears"
            } else if accesses::of_draws(later).any(|b| shaded.iter().any(|a| a.conflicts_with(&b))) {
                "shaders' writes"
            } else {
                continue;
            };
            return Err(format!("one pass cannot have the {fault} of all that are joined"));
        }
    }
    Ok(())
}
