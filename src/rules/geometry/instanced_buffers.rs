use crate::rules::drawing;
use crate::rules::prelude::*;
use crate::track::{DrawConfig, PassRun};

pub static RULE: Rule = Rule {
    name: "instanced-buffers",
    code: "TILEWARN810",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "Per-instance attributes miss the fast path.",
    what: "Instanced draws read attributes from two or more bindings with `VK_VERTEX_INPUT_RATE_INSTANCE`. Or large \
        instanced draws read from one such binding, and each instance is either a quad of 6 vertices, or an indexed \
        mesh whose vertex count is at most an eighth above a power of two of 64 or more. Other counts, such as a \
        square grid's, are hard to change.",
    why: "Mali's fast path for instancing supports one such buffer, and Arm advises a vertex count for each instance \
        that is a power of two.",
    fix: "Interleave the instance data in one binding, or index a storage buffer by `gl_InstanceIndex`. \
        Draw a quad with 4 vertices.",
    example: Example::c(
        "
        bindings[1] = (VkVertexInputBindingDescription){1, sizeof(Transform), VK_VERTEX_INPUT_RATE_INSTANCE};
        bindings[2] = (VkVertexInputBindingDescription){2, sizeof(Tint), VK_VERTEX_INPUT_RATE_INSTANCE};",
        "
        typedef struct { Transform transform; Tint tint; } Instance;
        bindings[1] = (VkVertexInputBindingDescription){1, sizeof(Instance), VK_VERTEX_INPUT_RATE_INSTANCE};",
    ),
    sources: &[arm::INSTANCED_VERTEX_BUFFERS],
    thresholds: &[&super::VERTICES, &RECURRENCE],
    checks: &[Check::DrawConfig(check)],
};

fn check(config: &DrawConfig, _: &PassRun, findings: &mut Findings) {
    let read = config.attributes.iter().filter(|it| it.is_per_instance && it.is_among(config.program.interface.inputs));
    let mut bindings = 0u64;
    for attribute in read.filter(|attribute| attribute.stride > 0) {
        bindings |= 1u64.unbounded_shl(attribute.binding);
    }
    let count = bindings.count_ones();
    if count > 1 && (config.totals.has_indirect || config.totals.instances > config.totals.draws) {
        drawing::report_pipeline(findings, config.subject(drawing::VERTEX), "", |targets| {
            let message =
                format!("$pipeline reads {count} per-instance vertex bindings, which is slower than one on {targets}.");
            Ok(drawing::advice(targets, message).fix("interleave the instance data in one binding"))
        });
    } else if count == 1
        && config.totals.spanned >= findings.threshold(&super::VERTICES)
        && let Some((vertices, power)) = just_over_power_of_two(config)
    {
        drawing::report_pipeline(findings, config.subject(drawing::VERTEX), "vertices", |targets| {
            let message =
                format!("$pipeline draws instances of {vertices} vertices, and a power of two is faster on {targets}.");
            Ok(drawing::advice(targets, message).fix(format!("bring an instance down to {power} vertices")))
        });
    }
}

/// The vertex count of each instance and the power of two below it, if the count could well be reduced to that.
fn just_over_power_of_two(DrawConfig { totals, state, .. }: &DrawConfig) -> Option<(u64, u64)> {
    let are_alike = !totals.has_indexed && totals.vertices == totals.instances.saturating_mul(totals.largest.into());
    let vertices = totals.spanned.checked_div(totals.instances).filter(|_| are_alike || totals.draws == 1)?;
    let power = 1 << vertices.checked_ilog2()?;
    let is_quad = (vertices, totals.largest, state.topology()) == (6, 6, vk::PrimitiveTopology::TRIANGLE_LIST);
    // A cube, a fan or a patch of terrain has no vertices to spare.
    let is_model = totals.has_indexed && power >= 64 && vertices.isqrt().pow(2) != vertices;
    let could_shrink = is_quad || is_model && (1..=power / 8).contains(&(vertices - power));
    (could_shrink && totals.instances > totals.draws).then_some((vertices, power))
}
