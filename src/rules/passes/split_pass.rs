use super::wording;
use crate::gpu::MaliGeneration;
use crate::rules::prelude::*;
use crate::track::{ContinuedPass, Direction, PassRun, View};

pub static RULE: Rule = Rule {
    name: "split-pass",
    code: "TILEWARN205",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "A pass stores its attachments, and a later one loads them to go on drawing.",
    what: "Two passes of a frame have the same colour attachments and render area, and the same depth attachment \
        unless one has none. Nothing between them needs the split: no read of the first one's output, and no \
        dispatch, transfer, storage write, query, event, semaphore or fence. Passes that together near the geometry \
        limit of Mali before the G77 are exempt.",
    why: "Everything is written to memory and read straight back.",
    fix: "Record both in one pass. Across command buffers, use secondaries, or suspend and resume dynamic rendering. \
        Move an unrelated pass that lies between them in front of the first.",
    example: Example::c(
        "
        beginPass(color, CLEAR); drawScene(); endPass();
        beginPass(color, LOAD);  drawHud();   endPass();",
        "
        beginPass(color, CLEAR); drawScene(); drawHud(); endPass();",
    ),
    sources: &[qualcomm::RENDER_PASS],
    thresholds: &[&RECURRENCE],
    checks: &[Check::ContinuedPass(check)],
};

/// At 64 bytes of varyings each, this is about half of the 180 MB that one pass may have.
const NEAR_GEOMETRY_LIMIT: u64 = 1_500_000;

fn check(continued: &ContinuedPass, findings: &mut Findings) {
    let later = continued.later;
    let Some(earlier) = continued.earlier.filter(|earlier| goes_on(earlier, later)) else {
        return findings.pass_over("it does not go on drawing to the attachments and render area of an earlier pass");
    };
    let both = || earlier.activity.iter().chain(&later.activity);
    if !continued.could_join {
        return findings.withdraw(Case::of(&later.identity), "work between the two passes may need the split");
    }
    if both().map(|activity| activity.vertices).sum::<u64>() >= NEAR_GEOMETRY_LIMIT {
        return findings.withdraw(Case::of(&later.identity), "one pass would be near Mali's limit on geometry");
    }
    findings.report(Case::of(&later.identity).evidence(later.pixels()), |targets| {
        // How much geometry an indirect draw has is not known.
        let is_counted = both().all(|activity| activity.direct_draws == activity.draws);
        let targets =
            targets.filter(|gpu| is_counted || gpu.mali().is_none_or(|mali| mali.generation > MaliGeneration::Bifrost));
        let (mut wasted, mut fields, mut images) = (Vec::new(), Vec::new(), Vec::new());
        for (index, before) in shared(earlier, later).filter(|&(index, _)| !later.targets[index].in_tile_memory) {
            let (attachment, loaded) = (&later.pass.attachments[index], later.pass.loaded(index));
            let replaced = attachment.aspects_where(|operations| operations.store != vk::AttachmentStoreOp::NONE);
            wasted.extend(later.traffic_items(index, Direction::Load, loaded));
            // One of two stores goes. Where the second changes nothing it is that one, which other rules blame too.
            if later.effect_on(index).1.is_empty() && later.pass.stored(index) == loaded {
                wasted.extend(later.traffic_items(index, Direction::Store, loaded));
            } else {
                wasted.extend(earlier.traffic_items(before, Direction::Store, loaded & replaced));
            }
            fields.extend(attachment.operation_fields(loaded, "loadOp"));
            images.push(&later.targets[index].subject);
        }
        let Some((image, others)) = images.split_first() else {
            return no_finding("its attachments are bound to tile memory");
        };
        let message = format!(
            "$pass loads $image ({}) to go on where $earlier left off, and nothing between them needs the split.",
            text::list(fields)
        );
        let finding = Finding::new(Level::Warning, targets, message)
            .about("pass", &later.subject)
            .about("earlier", &earlier.subject)
            .about("image", image)
            .also_about(others.iter().copied());
        Ok(finding.identified_by(wording::place(later)).wastes(wasted).fix("record both in one pass"))
    });
}

fn goes_on(earlier: &PassRun, later: &PassRun) -> bool {
    let (Some(last), [only]) = (earlier.pass.subpasses.last(), &later.pass.subpasses[..]) else { return false };
    let views = |run: &PassRun, references: &[Option<crate::model::AttachmentRef>]| -> Vec<View> {
        references.iter().flatten().map(|reference| run.targets[reference.attachment].view).collect()
    };
    let colors = views(later, &only.colors);
    let depths = [views(earlier, &[last.depth_stencil]), views(later, &[only.depth_stencil])];
    let has_same_depth = depths[0] == depths[1] || !colors.is_empty() && depths.iter().any(Vec::is_empty);
    let keeps_all = shared(earlier, later).all(|(index, _)| {
        let cleared =
            later.pass.attachments[index].with_load(vk::AttachmentLoadOp::CLEAR) | later.targets[index].cleared_first;
        cleared.is_empty() && !later.pass.loaded(index).is_empty()
    });
    let both_draw = earlier.draws() > 0 && later.draws() > 0;
    both_draw && earlier.has_shape_of(later) && views(earlier, &last.colors) == colors && has_same_depth && keeps_all
}

/// What the later pass draws to and the earlier one had too, by its index in each.
fn shared<'a>(earlier: &'a PassRun, later: &'a PassRun) -> impl Iterator<Item = (usize, usize)> + 'a {
    let drawn_to = later.pass.subpasses.iter().flat_map(|subpass| subpass.drawn_to());
    drawn_to.filter_map(|index| {
        Some((index, earlier.targets.iter().position(|target| target.view == later.targets[index].view)?))
    })
}
