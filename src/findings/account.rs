//! Accounts for every byte of the steady frame: it is wasted, a trade-off, unexplained, or part of the least traffic.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Finding;
use crate::report::Level;
use crate::report::format::Traffic;
use crate::track::{Direction, FrameWork, TrafficItem, WorkIdentity};

/// The claims on each load, store and copy.
pub struct Account {
    claims: FxHashMap<WorkIdentity, Claims>,
    /// What warnings blame and no operation asks for, as when unmerged subpasses go through memory.
    implied: Vec<TrafficItem>,
}

/// Each is a fraction of the whole, since a finding may have been priced on a frame of another size.
#[derive(Clone, Copy, Default)]
struct Claims {
    warnings: f64,
    trade_offs: f64,
    /// Advice whose fix may change the picture.
    quality: f64,
    /// What the frame graph finds needless, whether or not a rule reports it.
    avoidable: f64,
}

pub(super) struct Parts {
    wasted: u64,
    trade_off: u64,
    pub unexplained: u64,
    least: u64,
}

impl Account {
    pub fn new(frame: &FrameWork, costly: &[(u64, Arc<Finding>)], avoidable: &[TrafficItem]) -> Self {
        let mut account = Self { claims: FxHashMap::default(), implied: Vec::new() };
        let passes: FxHashSet<_> = frame.passes.iter().map(|run| run.identity).collect();
        let mut known: FxHashSet<_> = asked_for(frame).map(|item| item.id).collect();
        let work: FxHashSet<_> =
            passes.iter().copied().chain(frame.transfers.iter().map(|item| item.identity)).collect();
        // Advice to join two passes saves nothing in a frame that has only one of them.
        let applies =
            |it: &Finding| it.level >= Level::Warning || it.wasted.iter().all(|item| work.contains(&item.identity));
        for (_, finding) in costly.iter().filter(|(_, finding)| applies(finding)) {
            for &item in &finding.wasted {
                let claims = account.claims.entry(item.id).or_default();
                match finding.level {
                    Level::Advice if finding.may_change_picture => claims.quality = claims.quality.max(fraction(item)),
                    Level::Advice => claims.trade_offs += fraction(item),
                    _ => claims.warnings += fraction(item),
                }
                if finding.level >= Level::Warning && passes.contains(&item.identity) && known.insert(item.id) {
                    account.implied.push(item);
                }
            }
        }
        for &item in avoidable {
            account.claims.entry(item.id).or_default().avoidable = fraction(item);
        }
        account
    }

    pub fn traffic(&self, frame: &FrameWork) -> Traffic {
        let items: Vec<_> = asked_for(frame).chain(self.implied.iter().copied()).collect();
        let going = |direction| sum(items.iter().filter(|item| item.direction == direction).map(|item| item.bytes));
        let part = |of: fn(Parts) -> u64| sum(items.iter().map(|&item| of(self.parts_of(item))));
        Traffic {
            load_bytes_per_frame: going(Direction::Load),
            store_bytes_per_frame: going(Direction::Store),
            copy_bytes_per_frame: going(Direction::Copy),
            wasted_bytes_per_frame: part(|parts| parts.wasted),
            trade_off_bytes_per_frame: Some(part(|parts| parts.trade_off)),
            unexplained_bytes_per_frame: Some(part(|parts| parts.unexplained)),
            least_bytes_per_frame: Some(part(|parts| parts.least)),
            shader_read_bytes_per_frame: Some(sum(frame.touches.iter().map(|(_, access)| access.shader_read_bytes))),
        }
    }

    pub(super) fn parts_of(&self, item: TrafficItem) -> Parts {
        let claims = self.claims.get(&item.id).copied().unwrap_or_default();
        let wasted = part_of(item, claims.warnings);
        let blamed = part_of(item, claims.warnings + claims.trade_offs);
        let needless = blamed.max(part_of(item, claims.avoidable));
        Parts { wasted, trade_off: blamed - wasted, unexplained: needless - blamed, least: item.bytes - needless }
    }

    /// What warnings would save of it, or else what advice would.
    pub(super) fn blamed_bytes(&self, item: TrafficItem) -> u64 {
        let claims = self.claims.get(&item.id).copied().unwrap_or_default();
        part_of(item, if claims.warnings > 0.0 { claims.warnings } else { claims.trade_offs.max(claims.quality) })
    }
}

fn asked_for(frame: &FrameWork) -> impl Iterator<Item = TrafficItem> {
    let of_passes = frame
        .passes
        .iter()
        .flat_map(|run| run.all_traffic_items(Direction::Load).chain(run.all_traffic_items(Direction::Store)));
    of_passes.chain(frame.transfers.iter().copied())
}

fn fraction(item: TrafficItem) -> f64 {
    item.bytes as f64 / item.whole_bytes.max(1) as f64
}

fn part_of(item: TrafficItem, fraction: f64) -> u64 {
    ((item.bytes as f64 * fraction).round() as u64).min(item.bytes)
}

fn sum(bytes: impl Iterator<Item = u64>) -> u64 {
    bytes.fold(0, u64::saturating_add)
}
