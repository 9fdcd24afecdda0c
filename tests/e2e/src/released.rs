//! What release 0.1.0 (commit bd21ecf) wrote, which every later release must still read and match.
//!
//! The files in `tests/released/` are never made anew: users hold files just like them.

use std::path::PathBuf;

use crate::artifacts::workspace;

/// Each line has a scene's rule and reason, the fingerprint of its hit, and the APIs in which it had that fingerprint.
const FINGERPRINTS: &str = include_str!("../../released/0.1.0/fingerprints.txt");

/// The demo's report.
pub fn report() -> PathBuf {
    workspace().join("tests/released/0.1.0/report.json")
}

/// The merged reports of one scene for each rule.
pub fn baseline() -> PathBuf {
    workspace().join("tests/released/0.1.0/baseline.json")
}

/// The name of each scene that had a finding, with that finding's fingerprint.
pub fn fingerprints() -> impl Iterator<Item = (String, &'static str)> {
    FINGERPRINTS.lines().flat_map(|line| {
        let mut words = line.split(' ');
        let (scene, fingerprint) = (words.next().unwrap(), words.next().unwrap());
        words.map(move |api| (format!("{scene}/{api}/hit"), fingerprint))
    })
}
