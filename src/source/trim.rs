//! Leaves the application's own frames in a call stack.

use crate::report::format::SourceFrame;

const MOST_FRAMES: usize = 16;

pub fn to_application(frames: Vec<SourceFrame>) -> Vec<SourceFrame> {
    // Whatever the loader called is a layer, under any name. Its frame is often gone, since it calls down last.
    let below_loader = frames.iter().position(is_loader).unwrap_or(0);
    let mut frames: Vec<_> = (frames.into_iter().skip(below_loader))
        .skip_while(|frame| is_layer(frame) || is_binding(frame) || is_runtime(frame) || is_loader(frame))
        .filter(|frame| !is_runtime(frame) && !is_demo_binding(frame))
        .collect();
    let is_main =
        |frame: &SourceFrame| frame.function.as_ref().is_some_and(|name| name.rsplit("::").next() == Some("main"));
    frames.truncate(frames.iter().position(is_main).map_or(MOST_FRAMES, |main| MOST_FRAMES.min(main + 1)));
    frames
}

fn starts(text: &Option<String>, prefixes: &[&str]) -> bool {
    text.as_ref().is_some_and(|text| prefixes.iter().any(|prefix| text.trim_start_matches('<').starts_with(prefix)))
}

fn holds(text: &Option<String>, parts: &[&str]) -> bool {
    text.as_ref().map(|text| text.replace('\\', "/")).is_some_and(|text| parts.iter().any(|part| text.contains(part)))
}

fn is_loader(frame: &SourceFrame) -> bool {
    starts(&frame.module, &["libvulkan.so", "vulkan-1."])
}

fn is_layer(frame: &SourceFrame) -> bool {
    holds(&frame.module, &["VkLayer"])
}

/// The thin wrappers of Rust and C++.
fn is_binding(frame: &SourceFrame) -> bool {
    starts(&frame.function, &["ash::", "vk::"]) || holds(&frame.file, &["/ash-0.", "/vulkan/vulkan"])
}

/// The demo calls Vulkan through the test kit, which is to the demo what Vulkan-Hpp is to an application.
fn is_demo_binding(frame: &SourceFrame) -> bool {
    starts(&frame.module, &["tilelint-demo"])
        && (starts(&frame.function, &["tilelint_kit::"]) || holds(&frame.file, &["tests/kit/src/"]))
}

fn is_runtime(frame: &SourceFrame) -> bool {
    starts(&frame.module, &["libc.so", "libpthread.so", "KERNEL32.", "kernel32.", "ntdll."])
        || starts(&frame.function, &["core::", "std::", "alloc::"])
        || starts(&frame.file, &["/rustc/"])
        || frame.function.as_deref() == Some("_start")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trimmed(frames: &[(&str, &str)]) -> Vec<String> {
        let frame = |&(module, function): &(&str, &str)| SourceFrame {
            module: Some(module.into()),
            function: Some(function.into()),
            ..SourceFrame::default()
        };
        to_application(frames.iter().map(frame).collect()).into_iter().filter_map(|frame| frame.function).collect()
    }

    #[test]
    fn layers_of_any_name_the_loader_bindings_and_start_up_code_are_left_out() {
        let frames = [
            ("libVkLayer_tilelint.so", "capture"),
            ("liboverlay.so", "overlay_CreateImage"),
            ("libvulkan.so.1", "vkCreateImage"),
            ("game", "vk::Device::createImage"),
            ("game", "Renderer::resize"),
            ("game", "std::function<void ()>::operator()"),
            ("game", "main"),
            ("libc.so.6", "__libc_start_main"),
            ("game", "start"),
        ];
        assert_eq!(trimmed(&frames), ["Renderer::resize", "main"]);
        assert_eq!(trimmed(&[frames[0], ("libVkLayer_khronos_validation.so", "x"), frames[4]]), ["Renderer::resize"]);
    }
}
