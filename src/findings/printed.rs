//! A finding as text for a terminal or a log.

use crate::report::format::Finding;
use crate::text::{cost, printable, wrap};

/// The block that is printed for a finding, without a final line break.
pub fn printed(finding: &Finding) -> String {
    let rule = printable(&finding.rule);
    let mut lines = vec![format!("tilelint: {}[{}] {rule}", finding.level, printable(&finding.code))];
    lines.push(wrap("  ", &finding.message));
    if let Some(wasted) = finding.wasted_bytes_per_frame.filter(|&bytes| bytes > 0) {
        lines.push(format!("  cost: {}", cost(wasted)));
    }
    if !finding.fix.is_empty() {
        lines.push(wrap("  fix:  ", &finding.fix));
    }
    if !finding.labels.is_empty() {
        lines.push(format!("  in:   {}", printable(&finding.labels.join(" > "))));
    }
    lines.extend(finding.source.first().map(|frame| format!("  at:   {}", printable(&frame.to_string()))));
    lines.push(format!("  more: tilelint explain {rule}"));
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::example::example;

    #[test]
    fn a_finding_is_one_block() {
        let expected = "\
tilelint: warning[VKDBGUTILWARN003] multipass-subpass
  Render pass \"deferred\" will not be merged on adreno-650, adreno-750: the dependency from subpass 0
  to subpass 1 has SHADER_READ in dstAccessMask.
  cost: up to 33.2 MB a frame (2.0 GB/s at 60 fps)
  fix:  use VK_ACCESS_INPUT_ATTACHMENT_READ_BIT in pDependencies[1].dstAccessMask
  in:   Frame > Lighting
  more: tilelint explain multipass-subpass";
        assert_eq!(printed(&example()), expected);
        let bare = printed(&Finding { labels: Vec::new(), wasted_bytes_per_frame: None, ..example() });
        assert!(!bare.contains("cost:") && !bare.contains("in:"), "{bare}");
    }

    #[test]
    fn the_applications_text_cannot_drive_the_terminal() {
        let name = "é\x1b[2J\ntilelint:\u{9b}\u{202e}";
        let block = printed(&Finding { message: name.into(), labels: vec![name.into()], ..example() });
        assert_eq!(block.matches(r"é\x1b[2J\ntilelint:\u{9b}\u{202e}").count(), 2, "{block}");
    }
}
