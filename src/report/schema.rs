//! The published schema is made from the types in `format`. Only tests derive it, so nothing that ships carries it.

use std::path::Path;
use std::{env, fs};

use super::format::{FORMAT, Report};

#[test]
fn report_schema_is_current() {
    let mut schema = schemars::schema_for!(Report).to_value();
    schema["title"] = format!("tilelint report, format {FORMAT}").into();
    schema["description"] = "Fields may be added; none is removed or changes meaning. report.md describes each.".into();
    schema["properties"]["format"]["const"] = FORMAT.into();
    let expected = format!("{schema:#}\n");

    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/report.schema.json");
    if env::var_os("UPDATE_GENERATED").is_some() {
        fs::write(&file, &expected).unwrap();
    }
    let found = fs::read_to_string(file).unwrap_or_default().replace("\r\n", "\n");
    assert!(found == expected, "docs/report.schema.json is out of date: run scripts/generate");
}
