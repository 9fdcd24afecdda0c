//! Device extensions that can use an image without the tracker seeing it.

/// Extensions that either cannot touch an image or are followed by the hooks, without `VK_`.
const UNDERSTOOD: &str = include_str!("understood_extensions.txt");

/// The report's sentence about an enabled extension, unless it is understood.
pub fn blind_spot(extension: &str) -> Option<String> {
    let name = extension.strip_prefix("VK_").unwrap_or(extension);
    let is_understood = UNDERSTOOD.split_ascii_whitespace().any(|understood| understood == name);
    (!is_understood).then(|| {
        format!("{extension} is enabled and may use images unseen, so nothing is reported as unused on that device.")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unknown_and_unfollowed_extensions_are_blind_spots() {
        assert_eq!(blind_spot("VK_KHR_swapchain"), None);
        for extension in ["VK_KHR_video_queue", "VK_EXT_device_generated_commands", "VK_KHR_swap", "VK_EXT_future"] {
            assert!(blind_spot(extension).unwrap().starts_with(extension));
        }
    }
}
