//! What keeps each vendor's driver from merging the subpasses of a pass.
//!
//! A tile-based GPU can run all subpasses of a render pass on one tile before it moves to the next. What one subpass
//! writes is then still in tile memory when the next reads it as an input attachment, and need never reach main memory.
//! That works only if each fragment depends on nothing but its own pixel of the earlier subpass, and if all the
//! attachments fit the tile together.
//!
//! The driver decides this from the description of the pass, not from the shaders. A dependency without `BY_REGION`,
//! or with a stage or an access outside the framebuffer, allows a read of any pixel. The driver then has to finish each
//! subpass for the whole render area, store its attachments, and load them again for the next.

use std::collections::BTreeSet;

use ash::vk::AccessFlags2 as Access;

use crate::model::{Pass, stages};
use crate::track::PassRun;

/// Mali merges subpasses while their colour and input attachments are no more than this.
const MALI_ATTACHMENTS: usize = 8;

pub struct Blocker {
    /// The subpass that cannot join those before it.
    pub subpass: usize,
    pub reason: String,
    pub fix: String,
}

/// Whether Mali keeps all of a multipass on tile.
pub fn merges_on_mali(run: &PassRun) -> bool {
    run.reads_locally || shares_data(&run.pass) && on_mali(&run.pass).is_empty()
}

/// Whether any subpass works on what an earlier one wrote.
pub fn shares_data(pass: &Pass) -> bool {
    pass.subpasses.iter().enumerate().any(|(index, subpass)| {
        subpass.on_tile().any(|attachment| pass.first_use(attachment).is_some_and(|first| first < index))
    })
}

pub fn has_inputs(pass: &Pass) -> bool {
    pass.subpasses.iter().any(|subpass| subpass.read_as_input().next().is_some())
}

pub fn on_adreno(pass: &Pass) -> Vec<Blocker> {
    let mut blockers = Vec::new();
    shared_resolve_targets(pass, &mut blockers);
    for (index, source, subpass, dependency) in pass.inner_dependencies() {
        let between = format!("the dependency from subpass {source} to subpass {subpass}");
        let field = |mask| dependency.mask_field(index, mask);
        let mut block = |reason, fix| blockers.push(Blocker { subpass, reason, fix });

        let writes = dependency.masks.src_access & stages::SHADER_WRITES;
        if !writes.is_empty() {
            let field = field("srcAccessMask");
            block(
                format!("{between} has {writes:?} in {field}"),
                format!("keep only attachment accesses in {field}, and move storage writes to a pass of their own"),
            );
        }
        let reads = dependency.masks.dst_access & stages::SHADER_READS;
        if !reads.is_empty() {
            let field = field("dstAccessMask");
            let fix = match pass.subpasses[subpass].read_as_input().next() {
                Some(_) => format!("use VK_ACCESS_INPUT_ATTACHMENT_READ_BIT instead of {reads:?} in {field}"),
                None => format!("take {reads:?} out of {field}"),
            };
            block(format!("{between} has {reads:?} in {field}"), fix);
        } else if lacks_input_read(pass, source, subpass) {
            let field = field("dstAccessMask");
            block(
                format!("{between} lacks INPUT_ATTACHMENT_READ in {field}, though subpass {subpass} reads inputs"),
                format!("add VK_ACCESS_INPUT_ATTACHMENT_READ_BIT to {field}"),
            );
        }
        for (mask, outside) in dependency.masks.outside_framebuffer() {
            let field = field(mask);
            block(
                format!("{between} has {outside:?}, which is outside framebuffer space, in {field}"),
                format!("keep only fragment shader, fragment test and colour output stages in {field}"),
            );
        }
    }
    blockers
}

/// `destination` reads as an input what `source` wrote, and no dependency on the way says so.
fn lacks_input_read(pass: &Pass, source: usize, destination: usize) -> bool {
    let writer = &pass.subpasses[source];
    let is_written = |input| writer.drawn_to().any(|output| output == input) || writer.resolves_to(input);
    let says_so = pass.inner_dependencies().any(|(_, from, to, dependency)| {
        let reads = dependency.masks.dst_access.intersects(Access::INPUT_ATTACHMENT_READ | Access::MEMORY_READ);
        reads && from >= source && to <= destination
    });
    pass.subpasses[destination].read_as_input().any(is_written) && !says_so
}

fn shared_resolve_targets(pass: &Pass, blockers: &mut Vec<Blocker>) {
    for attachment in 0..pass.attachments.len() {
        let users: Vec<_> = (0..pass.subpasses.len()).filter(|&index| pass.subpasses[index].uses(attachment)).collect();
        let resolver = users.iter().rfind(|&&index| pass.subpasses[index].resolves_to(attachment));
        let (&[first, second, ..], Some(&resolver)) = (&users[..], resolver) else { continue };
        let resolves = &pass.subpasses[resolver].resolves;
        let field =
            match resolves.iter().position(|target| target.is_some_and(|target| target.attachment == attachment)) {
                Some(slot) => format!("pSubpasses[{resolver}].pResolveAttachments[{slot}]"),
                None => format!("the pDepthStencilResolveAttachment of pSubpasses[{resolver}]"),
            };
        blockers.push(Blocker {
            subpass: second,
            reason: format!(
                "attachment {attachment}, the resolve target in {field}, is used by subpasses {first} and {second}"
            ),
            fix: format!("resolve to attachment {attachment} once, in the last subpass, and use it in no other"),
        });
    }
}

pub fn on_mali(pass: &Pass) -> Vec<Blocker> {
    let mut blockers = Vec::new();
    let mut colors = BTreeSet::new();
    let (mut depth, mut samples) = (None, None);
    // A subpass that resolves has other attachments and fewer samples by design.
    for (index, subpass) in pass.subpasses.iter().enumerate().filter(|(_, subpass)| !subpass.resolves_in_shader) {
        let mut block = |reason, fix: &str| blockers.push(Blocker { subpass: index, reason, fix: fix.to_owned() });

        let had_room = colors.len() <= MALI_ATTACHMENTS;
        colors.extend(subpass.on_tile().filter(|&attachment| pass.attachments[attachment].is_color()));
        if had_room && colors.len() > MALI_ATTACHMENTS {
            block(
                format!("pSubpasses[{index}] brings the colour and input attachments to {}", colors.len()),
                "use at most eight colour and input attachments in all the subpasses together",
            );
        }
        if let Some(now) = subpass.depth_stencil.map(|reference| reference.attachment)
            && let Some(before) = depth.replace(now).filter(|&before| before != now)
        {
            block(
                format!("pSubpasses[{index}].pDepthStencilAttachment changes from attachment {before} to {now}"),
                "use one depth-stencil attachment in all subpasses",
            );
        }
        if let Some(now) = subpass.drawn_to().map(|attachment| subpass.samples_of(&pass.attachments[attachment])).max()
            && let Some(before) = samples.replace(now).filter(|&before| before != now)
        {
            block(
                format!("the samples of the attachments change from {before} to {now} in pSubpasses[{index}]"),
                "give the attachments of all subpasses one sample count, and resolve in the last",
            );
        }
    }
    blockers
}
