use crate::model::Geometries;
use crate::rules::prelude::*;
use crate::track::Build;

pub static RULE: Rule = Rule {
    name: "non-opaque-geometry",
    code: "TILEWARN1012",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Geometry makes traversal call back into shaders.",
    what: "Triangles lack `VK_GEOMETRY_OPAQUE_BIT_KHR`, and no geometry on the device ever has it: an application \
        that sets it anywhere is taken to have left it out deliberately. Or geometry that is not opaque asks for \
        `NO_DUPLICATE_ANY_HIT_INVOCATION`. The flags of instances and rays, which can override these, are not looked \
        at.",
    why: "Each hit on geometry that is not opaque goes back to a shader to be confirmed. To rule out duplicate calls, \
        the GPU also has to remember the hits.",
    fix: "Mark all geometry that has no holes as opaque. Alpha testing needs neither flag.",
    example: Example::c(
        "geometry.flags = 0;",
        "geometry.flags = material->isAlphaTested ? 0 : VK_GEOMETRY_OPAQUE_BIT_KHR;",
    ),
    sources: &[arm::ACCELERATION_STRUCTURES, arm::EFFICIENT_RAY_TRACING],
    thresholds: &[],
    checks: &[Check::Build(check)],
};

const UNMARKED: &str = "unmarked";

fn check(Build { how, structure, .. }: &Build, findings: &mut Findings) {
    let subject = &structure.subject;
    if how.geometries.contains(Geometries::OPAQUE) {
        findings.rule_out(
            Case::of(&Application).variant(UNMARKED),
            "some geometry is marked as opaque, so the rest is taken to be deliberate",
        );
    }
    if how.geometries.contains(Geometries::NO_DUPLICATE_ANY_HIT) {
        findings.report(Case::of(subject), |targets| {
            let message = "$structure has geometry with NO_DUPLICATE_ANY_HIT_INVOCATION, which slows traversal.";
            Ok(super::advice_about("structure", subject, targets, message)
                .fix("drop the flag, unless hits add up as they do in glass"))
        });
    } else if how.geometries.contains(Geometries::NON_OPAQUE_TRIANGLES) {
        findings.report(Case::of(&Application).variant(UNMARKED), |targets| {
            let message = "No geometry is marked as opaque, in $structure or any other.";
            let fix = "set VK_GEOMETRY_OPAQUE_BIT_KHR where there are no holes, unless instances or rays force it";
            Ok(super::advice_about("structure", subject, targets, message)
                .identified_by(UNMARKED)
                .said(Timing::AtEnd)
                .fix(fix))
        });
    }
}
