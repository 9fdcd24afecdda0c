#[derive(Clone, Copy, Debug, Default)]
pub struct DeviceInfo {
    pub has_robust_buffer_access: bool,
    pub reserved_private_slots: u64,
}
