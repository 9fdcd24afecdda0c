//! What is chosen when the device is created.

use tilelint_kit::{Gpu, ash, vk};

use crate::pair::{MALI, Pair, Side};
use crate::scenes::frame_loop::{after_each_frame, pair};

pub fn pairs() -> Vec<Pair> {
    vec![
        pair("robust-buffer-access", "feature", |gpu, _| after_each_frame(gpu, 2, |_, _| {}))
            .robust_hit()
            .advises(MALI),
        pair("unreserved-private-data", "slots", private_data).advises(MALI).saying("= 2"),
    ]
}

fn private_data(gpu: &Gpu, side: Side) {
    let mut reserved = vk::DevicePrivateDataCreateInfo::default().private_data_slot_request_count(side.pick(1, 2));
    let gpu = Gpu::on(gpu.instance.clone(), gpu.config.clone(), &mut [&mut reserved]);
    for _ in 0..2 {
        let slot = unsafe { gpu.device.create_private_data_slot(&Default::default(), None) };
        gpu.own(slot, ash::Device::destroy_private_data_slot);
    }
    gpu.once(|_| {});
}
