//! Checks that findings which look alike are folded into one only if their fixes are the same.

use tilelint_core::report::Level;
use tilelint_e2e::scenes::graph::look_alikes;
use tilelint_e2e::{Layer, Run};

use crate::findings_of;

pub fn different_fixes_stay_apart() {
    let run = Run::built("scene").args([look_alikes::NAME]).layers(&[Layer::Tilelint]);
    let report = run.env("TILELINT_SOURCE", "off").forked().succeed().report();
    let mut findings = findings_of(&report, "msaa-stored");
    findings.sort_by_key(|finding| finding.level);
    let [read, unread] = findings[..] else { panic!("expected two findings of msaa-stored: {:#?}", report.findings) };
    assert_eq!((unread.level, read.level), (Level::Warning, Level::Advice));
    assert!(unread.message.contains("nothing reads them"), "{}", unread.message);
    assert!(read.message.contains("reads them back"), "{}", read.message);
    assert_ne!(unread.fix, read.fix);
    assert_ne!(unread.fingerprint, read.fingerprint);
    assert_eq!(unread.wasted_bytes_per_frame, Some(look_alikes::SAMPLES));
    assert_eq!(read.wasted_bytes_per_frame, Some(2 * look_alikes::SAMPLES));
}
