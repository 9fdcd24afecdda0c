//! Which findings are about which passes, images and bytes of the steady frame. Names play no part in it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Account, Finding, Group};
use crate::report::format::Blamed;
use crate::track::{Direction, FrameWork, PassRun, TrafficItem, WorkIdentity};

pub(super) struct Links<'a> {
    account: &'a Account,
    by_subject: FxHashMap<u64, BTreeSet<u64>>,
    /// The fingerprints of the findings that blame each pass, transfer or item of traffic.
    by_identity: FxHashMap<WorkIdentity, BTreeSet<u64>>,
}

impl<'a> Links<'a> {
    pub fn new(
        frame: &FrameWork,
        account: &'a Account,
        groups: &BTreeMap<u64, Group>,
        costly: &[(u64, Arc<Finding>)],
    ) -> Self {
        let mut runs: FxHashMap<u64, Vec<&PassRun>> = FxHashMap::default();
        frame.passes.iter().for_each(|run| runs.entry(run.subject.id).or_default().push(run));
        let folded = costly.iter().filter_map(|(key, finding)| Some((groups.get(key)?.fingerprint, finding)));

        let mut links = Self { account, by_subject: FxHashMap::default(), by_identity: FxHashMap::default() };
        for (fingerprint, finding) in groups.values().map(|group| (group.fingerprint, &group.finding)).chain(folded) {
            let identities = finding.wasted.iter().flat_map(|traffic_item| [traffic_item.identity, traffic_item.id]);
            for identity in identities.chain(named_passes(finding, &runs)) {
                links.by_identity.entry(identity).or_default().insert(fingerprint);
            }
            if let Some(subject) = finding.objects.first() {
                links.by_subject.entry(subject.id).or_default().insert(fingerprint);
            }
        }
        for group in groups.values() {
            let fingerprint = group.fingerprint;
            let is_another = |id: u64| group.finding.objects.iter().all(|named| named.id != id);
            for subject in group.objects().filter(|subject| is_another(subject.id)) {
                links.by_subject.entry(subject.id).or_default().insert(fingerprint);
                if let Some([run]) = runs.get(&subject.id).map(Vec::as_slice) {
                    links.by_identity.entry(run.identity).or_default().insert(fingerprint);
                }
            }
        }
        links
    }

    pub fn of_subject(&self, id: u64) -> Vec<String> {
        spelt(self.by_subject.get(&id))
    }

    pub fn of_pass(&self, run: &PassRun) -> Vec<String> {
        spelt(self.by_identity.get(&run.identity))
    }

    pub fn unexplained_bytes(&self, traffic_item: TrafficItem) -> u64 {
        self.account.parts_of(traffic_item).unexplained
    }

    pub fn blame(&self, traffic_item: TrafficItem, is_implied: bool) -> Option<Blamed> {
        let findings = spelt(Some(self.by_identity.get(&traffic_item.id)?));
        let direction = match traffic_item.direction {
            Direction::Load => "load",
            Direction::Store => "store",
            Direction::Copy => "copy",
        };
        Some(Blamed {
            direction: direction.into(),
            bytes: self.account.blamed_bytes(traffic_item),
            is_implied,
            findings,
        })
    }
}

pub(super) fn distinct(fingerprints: impl Iterator<Item = String>) -> Vec<String> {
    BTreeSet::from_iter(fingerprints).into_iter().collect()
}

fn spelt(fingerprints: Option<&BTreeSet<u64>>) -> Vec<String> {
    fingerprints.into_iter().flatten().map(|fingerprint| format!("{fingerprint:016x}")).collect()
}

/// One render pass object may run many times. Then the blamed bytes, or else the image, say which run is meant.
fn named_passes(finding: &Finding, runs: &FxHashMap<u64, Vec<&PassRun>>) -> Vec<WorkIdentity> {
    let lead = finding.objects.first().map(|subject| subject.id);
    let has_lead = |run: &PassRun| run.targets.iter().any(|target| Some(target.subject.id) == lead);
    let named = finding.objects.iter().filter_map(|subject| runs.get(&subject.id));
    let mut identities = Vec::new();
    for runs in named.filter(|runs| runs.len() == 1 || finding.wasted.is_empty()) {
        let any_has_lead = runs.iter().any(|run| has_lead(run));
        identities.extend(runs.iter().filter(|run| !any_has_lead || has_lead(run)).map(|run| run.identity));
    }
    identities
}
