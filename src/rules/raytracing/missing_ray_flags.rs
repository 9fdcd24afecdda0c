use crate::rules::prelude::*;
use crate::track::ShaderUse;

pub static RULE: Rule = Rule {
    name: "missing-ray-flags",
    code: "TILEWARN1008",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "A ray query looks for the closest hit where any would do.",
    what: "A shader reads nothing of a query's committed hit but its type, and the flags are constant and lack \
        terminate-on-first-hit.",
    why: "Without that flag the traversal goes on after a hit, to find a closer one. A shadow or occlusion ray has no \
        use for it.",
    fix: "Add `gl_RayFlagsTerminateOnFirstHitEXT`.",
    sources: &["Arm, *Arm GPU Best Practices Developer Guide* 3.4, 11.3 Ray query"],
    thresholds: &[],
    needs: Needs::DRAWS,
    checks: &[Check::Shader(check)],
};

fn check(shader: &ShaderUse, findings: &mut Findings) {
    if let Some(spot) = &shader.profile.rays.needless_search {
        let predicate = || format!("only asks whether {spot} hit anything, yet looks for the closest hit.");
        super::advise(findings, shader, spot, predicate, "add gl_RayFlagsTerminateOnFirstHitEXT");
    }
}
