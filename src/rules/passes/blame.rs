//! Makes a finding of one cause's share of an attachment's traffic.

use ash::vk::ImageAspectFlags as Aspects;

use super::wording;
use crate::rules::prelude::*;
use crate::track::{AttachmentHistory, Direction, Share, TrafficItem, Waste};

/// A warning with the share's bytes. It is only advice if the other aspect of a packed format moves them anyway, and
/// there is no finding if another rule has them.
pub fn finding(
    history: &AttachmentHistory,
    share: Share,
    targets: Targets,
    mut message: String,
    mut fix: String,
) -> Verdict {
    if share.items.is_empty() {
        if let Some(rival) = share.rival {
            return no_finding(format!("those bytes are for {} to judge", rule_of(history, rival)));
        }
        message += " That costs little while its other aspect moves too.";
        return Ok(wording::finding(history, Level::Advice, targets, message).fix(fix));
    }
    // A resolve target that is dropped takes both aspects with it.
    let is_dropped = history.run.pass.is_resolve_target(history.index)
        && share.items.iter().any(|it| it.direction == Direction::Store);
    for &(waste, aspect) in &share.partners {
        let (fault, partner_fix) = partner(history, waste, aspect);
        message += &format!(" Its {} shares those bytes, and {fault}.", wording::aspect(aspect));
        if !is_dropped {
            fix += &format!("; also {partner_fix}");
        }
    }
    Ok(wording::finding(history, Level::Warning, targets, message).wastes(share.items).fix(fix))
}

/// The fix for aspects that the pass does not touch.
pub fn leave_alone(history: &AttachmentHistory, aspects: Aspects) -> String {
    let load = wording::set_load(history, aspects, "NONE");
    if history.stored().intersects(aspects) {
        format!("{load} and {}", wording::set_store(history, aspects, "NONE"))
    } else {
        load
    }
}

/// The fix for an aspect that is never used, beside one that is cleared.
pub fn clear_too(history: &AttachmentHistory, aspect: Aspects) -> String {
    let load = wording::set_load(history, aspect, "CLEAR");
    if history.stored().contains(aspect) {
        format!("{load}, and {}", wording::set_store(history, aspect, "DONT_CARE"))
    } else {
        load
    }
}

/// The loads or stores that a cause has.
pub fn items(history: &AttachmentHistory, waste: Waste, direction: Direction) -> impl Iterator<Item = TrafficItem> {
    history.share(waste).items.into_iter().filter(move |item| item.direction == direction)
}

/// What is wrong with the other aspect of a packed format, and its fix.
fn partner(history: &AttachmentHistory, waste: Waste, aspect: Aspects) -> (&'static str, String) {
    let load = |operation| wording::set_load(history, aspect, operation);
    let store = |operation| wording::set_store(history, aspect, operation);
    match waste {
        Waste::Untouched => ("nothing in the pass touches it", leave_alone(history, aspect)),
        Waste::OtherAspectCleared => ("nothing ever uses it", clear_too(history, aspect)),
        Waste::ClearedByCommand => ("a command clears it first", load("CLEAR") + " and drop the command"),
        Waste::Undefined => ("is undefined when it is loaded", load("CLEAR")),
        Waste::Overwritten => ("a draw overwrites it", load("DONT_CARE")),
        Waste::Unmodified => ("is stored as it was loaded", store("NONE")),
        _ => ("nothing needs its store", store("DONT_CARE")),
    }
}

fn rule_of(history: &AttachmentHistory, waste: Waste) -> &'static str {
    match waste {
        Waste::Untouched => "unused-attachment",
        Waste::OtherAspectCleared => "partial-depth-stencil-clear",
        Waste::ClearedByCommand => "clear-in-pass",
        Waste::Undefined => "load-of-undefined",
        Waste::Unmodified => "store-of-unmodified",
        Waste::Unread if history.is_transient() => "lazy-memory-stored",
        Waste::Unread if history.attachment().samples > 1 => "msaa-stored",
        Waste::Unread => "store-never-read",
        Waste::OnlyClear => "clear-before-pass",
        Waste::SplitPass => "split-pass",
        Waste::OnlyResolved => "resolve-command",
        Waste::FilledByDraw => "shader-clear",
        Waste::Overwritten => "load-overwritten",
        Waste::ReadInVain => "store-read-in-vain",
    }
}
