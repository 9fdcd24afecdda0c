//! A finding for unit tests.

use super::Level;
use super::format::Finding;

pub fn example() -> Finding {
    Finding {
        rule: "multipass-subpass".into(),
        code: "VKDBGUTILWARN003".into(),
        level: Level::Warning,
        targets: vec!["adreno-650".into()],
        message: "Render pass \"deferred\" will not be merged on adreno-650, adreno-750: the dependency from \
                      subpass 0 to subpass 1 has SHADER_READ in dstAccessMask."
            .into(),
        fix: "use VK_ACCESS_INPUT_ATTACHMENT_READ_BIT in pDependencies[1].dstAccessMask".into(),
        objects: Vec::new(),
        labels: vec!["Frame".into(), "Lighting".into()],
        source: Vec::new(),
        count: 59,
        object_count: 1,
        first_frame: 2,
        wasted_bytes_per_frame: Some(33_177_600),
        output_pixels: None,
        fingerprint: "9f2c41d07be3a655".into(),
    }
}
