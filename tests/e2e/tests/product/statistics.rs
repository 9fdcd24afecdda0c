//! The report's counts of objects and memory, and its list of unknown structs.

use tilelint_core::report::format::Count;
use tilelint_e2e::Run;

fn inventory() -> Run {
    Run::built("inventory")
}

fn count(live: u64, peak: u64) -> Count {
    Count { live, peak }
}

#[test]
fn objects_are_counted_with_the_children_of_pools() {
    let report = inventory().succeed().report();
    for (kind, expected) in [
        ("VkImage", count(0, 2)),
        ("VkImageView", count(0, 2)),
        ("VkBuffer", count(0, 1)),
        ("VkDeviceMemory", count(0, 3)),
        ("VkSampler", count(1, 3)),
        ("VkCommandPool", count(0, 1)),
        ("VkCommandBuffer", count(0, 7)),
        ("VkDescriptorPool", count(1, 1)),
        ("VkDescriptorSet", count(2, 5)),
    ] {
        assert_eq!(report.objects[kind], expected, "{kind}");
    }
}

#[test]
fn memory_is_counted_by_heap_and_by_use() {
    let memory = inventory().succeed().report().memory;
    let uses: Vec<_> = memory.uses.iter().map(|(name, &bytes)| (name.as_str(), bytes)).collect();
    assert_eq!(
        uses,
        [("attachments", count(0, 16384)), ("staging_buffers", count(0, 1024)), ("textures", count(0, 4096))]
    );
    assert_eq!((memory.heaps[0].allocations, memory.heaps[0].bytes), (count(0, 3), count(0, 16384 + 1024 + 4096)));
}

#[test]
fn the_driver_reports_its_memory_only_when_asked() {
    let phone = || inventory().phone("EXTENSIONS", "1");
    assert_eq!(phone().succeed().report().memory.driver, None);
    let driver = phone().env("TILELINT_MEMORY_REPORT", "on").succeed().report().memory.driver.unwrap();
    assert_eq!((driver["DEVICE"], driver["SAMPLER"]), (count(4096, 4096), count(4096, 3 * 4096)));
}

#[test]
fn a_driver_that_cannot_report_gets_a_note() {
    let report = inventory().env("TILELINT_MEMORY_REPORT", "1").succeed().report();
    assert_eq!(report.memory.driver, None);
    assert!(report.notes.iter().any(|note| note.contains("lacks VK_EXT_device_memory_report")), "{:?}", report.notes);
}

#[test]
fn each_unknown_struct_is_listed_once() {
    let blind_spots = inventory().args(["1000999000", "1000999001", "1000999000"]).succeed().report().blind_spots;
    assert_eq!(blind_spots.len(), 2, "{blind_spots:?}");
    assert!(blind_spots[0].contains("1000999000") && blind_spots[1].contains("1000999001"), "{blind_spots:?}");
}
