use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::SetLayout;

pub static RULE: Rule = Rule {
    name: "sparse-descriptor-layout",
    code: "TILEWARN614",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A descriptor set layout has holes, or bindings that no shader uses.",
    what: "Shaders run with a layout in which at least the threshold number of binding numbers are skipped, or are \
        used by no shader that was ever built with an identically defined layout.",
    why: "The driver rebuilds its table of descriptors when a set changes, and copies holes and unused entries like \
        the rest.",
    fix: "Number the bindings from 0 with no gaps, and remove those that no shader uses.",
    example: Example::glsl(
        "
        layout(binding = 0)  uniform sampler2D albedo;
        layout(binding = 10) uniform sampler2D normals;",
        "
        layout(binding = 0) uniform sampler2D albedo;
        layout(binding = 1) uniform sampler2D normals;",
    ),
    sources: &[arm::DESCRIPTOR_SETS],
    thresholds: &[&BINDINGS],
    checks: &[Check::SetLayout(check)],
};

static BINDINGS: Threshold = Threshold {
    name: "sparse-descriptor-layout-bindings",
    meaning: "The fewest holes and unused bindings in one layout that are reported.",
    default: 4,
    range: 1..=1_000_000_000,
};

fn check(layout: &SetLayout, findings: &mut Findings) {
    let least = findings.threshold(&BINDINGS);
    findings.report(Case::of(&layout.subject).evidence(layout.version), |targets| {
        let Some(last) = layout.bindings.last() else { return no_finding("it has no bindings") };
        let holes = (u64::from(last.binding) + 1).saturating_sub(layout.bindings.len() as u64);
        let unused: Vec<_> = layout.bindings.iter().filter(|it| it.used.is_empty()).map(|it| it.binding).collect();
        if holes + (unused.len() as u64) < least {
            return no_finding(format!("it has fewer than {least} holes and unused bindings"));
        }
        let mut faults = Vec::new();
        if holes > 0 {
            faults.push(format!("skips {holes} of its binding numbers"));
        }
        if !unused.is_empty() {
            faults.push(format!("has bindings that no shader uses: {}", shading::some_of(&unused)));
        }
        Ok(shading::advice(targets, format!("$layout {}.", text::list(faults)))
            .fix("number the bindings from 0 with no gaps, and remove those that are not used")
            .about("layout", &layout.subject)
            .one_of_many(true)
            .said(Timing::AtEnd))
    });
}
