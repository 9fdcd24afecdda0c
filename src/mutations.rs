//! Seeded mutations of the settings file and of a report. `fuzz/` searches further.

use crate::report::{file, merge};
use crate::settings::{Environment, Settings};
use crate::shader::tests::seeded;

const SETTINGS: &str = "tilelint_advisor.target = \"Adreno (TM) 740\", mali # both\r\ntilelint.frames = 100-200
tilelint_advisor.ignore = store-never-read:*depth?, all:a b\ntilelint_advisor.uniform-size-bytes = 8192\n";
const REPORT: &str = include_str!("../tests/e2e/tests/product/report-format-1.json");
const PIECES: [&str; 10] = ["\"", "é", "\u{feff}", "\0", "\n", "-", ",", "=", "9", "18446744073709551615"];

fn mutations(original: &str) -> impl Iterator<Item = Vec<u8>> {
    let mut below = seeded();
    (0..1000).map(move |_| {
        let mut bytes = original.as_bytes().to_vec();
        for _ in 0..=below(2) {
            let start = below(bytes.len());
            let (end, any) = (bytes.len().min(start + below(3)), [below(256) as u8]);
            bytes.splice(start..end, PIECES.get(below(PIECES.len() + 2)).map_or(&any[..], |it| it.as_bytes()).to_vec());
        }
        bytes
    })
}

#[test]
fn a_damaged_settings_file_gets_problems_that_name_it() {
    let (file, mut environment) = (tempfile::NamedTempFile::new().unwrap(), Environment::default());
    environment.set("VK_LAYER_SETTINGS_PATH", file.path());
    let refused = mutations(SETTINGS).filter(|bytes| {
        std::fs::write(&file, bytes).unwrap();
        let (_, problems) = Settings::load(crate::rules::catalogue(), &environment, &[]);
        problems.iter().for_each(|it| assert!(it.to_string().contains(file.path().to_str().unwrap()), "{it}"));
        !problems.is_empty()
    });
    assert!((100..1000).contains(&refused.count()), "one path went untested");
}

#[test]
fn a_damaged_report_is_refused_or_survives_merging_and_saving() {
    let read = mutations(REPORT).filter_map(|bytes| file::from_bytes(&bytes).ok()).map(|report| {
        let merged = merge::merge([report.clone(), report]);
        merged.findings.iter().for_each(|finding| assert!(!crate::findings::printed(finding).contains('\0')));
        assert_eq!(file::from_bytes(&serde_json::to_vec(&merged).unwrap()), Ok(merged));
    });
    assert!((50..1000).contains(&read.count()), "one path went untested");
}
