#[derive(Clone, Copy, Debug, Default)]
pub struct DeviceInfo {
    /// The queues that the physical device offers for draws or dispatches, whether or not the application uses them.
    pub shader_queues: u32,
    pub has_robust_buffer_access: bool,
    pub reserved_private_slots: u64,
}
