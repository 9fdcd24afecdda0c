use crate::rules::prelude::*;
use crate::rules::shading;
use crate::track::SetLayout;

pub static RULE: Rule = Rule {
    name: "stage-flags-all",
    code: "TILEWARN616",
    level: Level::Advice,
    vendors: Vendors::Adreno,
    summary: "A binding that only vertex shaders use is visible to all stages.",
    what: "Shaders run with a layout that has `VK_SHADER_STAGE_ALL` on a binding, and of all the shaders that were \
        ever built with an identically defined layout, only vertex shaders use it. It applies to the 7xx series.",
    why: "Adreno bins the next pass while it shades the previous one, unless they may depend on each other, and it \
        decides that from the stage flags. Arm says that on Mali the flags cost nothing.",
    fix: "Use `VK_SHADER_STAGE_VERTEX_BIT` for the binding.",
    example: Example::c(
        "binding.stageFlags = VK_SHADER_STAGE_ALL;",
        "binding.stageFlags = VK_SHADER_STAGE_VERTEX_BIT;",
    ),
    sources: &[qualcomm::DEVELOPER_GUIDE_CONCURRENT_BINNING],
    thresholds: &[],
    checks: &[Check::SetLayout(check)],
};

fn check(layout: &SetLayout, findings: &mut Findings) {
    use vk::ShaderStageFlags as Stage;
    let for_mali = findings.settings.target.as_ref().is_none_or(|choice| !choice.targets.mali().is_empty());
    findings.report(Case::of(&layout.subject).evidence(layout.version), |targets| {
        let open = layout.bindings.iter().filter(|it| (it.allowed, it.used) == (Stage::ALL, Stage::VERTEX));
        let numbers: Vec<_> = open.map(|it| format!("binding {}", it.binding)).collect();
        if numbers.is_empty() {
            return no_finding("no binding with VK_SHADER_STAGE_ALL is used by vertex shaders alone");
        }
        let numbers = shading::some_of(numbers);
        let aside = if for_mali { " On Mali that costs nothing." } else { "" };
        let message = format!("$layout has VK_SHADER_STAGE_ALL on {numbers}, which only vertex shaders use.{aside}");
        Ok(shading::advice(shading::adreno_7xx(targets), message)
            .fix("use VK_SHADER_STAGE_VERTEX_BIT")
            .about("layout", &layout.subject)
            .one_of_many(true)
            .said(Timing::AtEnd))
    });
}
