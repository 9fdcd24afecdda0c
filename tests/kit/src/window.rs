//! A headless surface with its swapchain, and a frame loop with two frames in flight.

use ash::{ext, khr, vk};

use crate::{Commands, Gpu, Image, ImageDesc, Recorder, Stage, Tagged};

#[derive(Clone, Copy, Debug)]
pub struct WindowDesc {
    /// The name, format, size, usage, view formats and compression of the swapchain's images.
    pub image: ImageDesc,
    pub flags: vk::SwapchainCreateFlagsKHR,
    /// `None` asks for three, or for the surface's minimum if that is more.
    pub image_count: Option<u32>,
    pub present_mode: vk::PresentModeKHR,
    /// `None` follows the surface.
    pub transform: Option<vk::SurfaceTransformFlagsKHR>,
    /// The stages that wait for the acquired image.
    pub wait_stage: Stage,
    /// Presents carry times this many nanoseconds apart, by `VK_EXT_present_timing` or else Google's extension.
    pub present_interval: Option<u64>,
}

impl Default for WindowDesc {
    fn default() -> Self {
        Self {
            image: ImageDesc::color("window"),
            flags: vk::SwapchainCreateFlagsKHR::empty(),
            image_count: None,
            present_mode: vk::PresentModeKHR::FIFO,
            transform: None,
            wait_stage: Stage::COLOR_ATTACHMENT_OUTPUT,
            present_interval: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presented {
    Optimal,
    Suboptimal,
    OutOfDate,
}

pub struct Window<'a> {
    /// Changes reach the swapchain at the next `recreate`.
    pub desc: WindowDesc,
    pub surface: vk::SurfaceKHR,
    pub swapchain: vk::SwapchainKHR,
    pub images: Vec<Image>,
    gpu: &'a Gpu,
    surfaces: khr::surface::Instance,
    swapchains: khr::swapchain::Device,
    /// Each with the semaphore that its acquire signals.
    in_flight: [(Recorder<'a>, vk::Semaphore); 2],
    /// The semaphore that each image's present waits for.
    rendered: Vec<vk::Semaphore>,
    presents: u32,
}

impl Gpu {
    pub fn window(&self, desc: WindowDesc) -> Window<'_> {
        let (entry, instance) = (&self.instance.entry, &self.instance.raw);
        let headless = ext::headless_surface::Instance::new(entry, instance);
        let mut window = Window {
            desc,
            surface: unsafe { headless.create_headless_surface(&Default::default(), None) }.unwrap(),
            swapchain: vk::SwapchainKHR::null(),
            images: Vec::new(),
            gpu: self,
            surfaces: khr::surface::Instance::new(entry, instance),
            swapchains: khr::swapchain::Device::new(instance, &self.device),
            in_flight: [(); 2].map(|()| (self.recorder(), self.semaphore())),
            rendered: Vec::new(),
            presents: 0,
        };
        window.recreate();
        window
    }
}

impl Window<'_> {
    /// Acquires an image, records, submits and presents. `record` leaves the image in `PRESENT_SRC_KHR`.
    pub fn frame(&mut self, record: impl FnOnce(&Commands, Image)) -> Presented {
        let (recorder, acquired) = &mut self.in_flight[self.presents as usize % 2];
        recorder.wait();
        let acquire =
            unsafe { self.swapchains.acquire_next_image(self.swapchain, u64::MAX, *acquired, vk::Fence::null()) };
        let (index, _) = acquire.unwrap();
        let rendered = [self.rendered[index as usize]];
        recorder.record(|commands| record(commands, self.images[index as usize]));
        recorder.submit_between(&[(*acquired, self.desc.wait_stage)], &rendered);

        self.presents += 1;
        let desired_present_time = self.desc.present_interval.unwrap_or(0) * u64::from(self.presents);
        let times = [vk::PresentTimeGOOGLE { present_id: self.presents, desired_present_time }];
        let mut timing = vk::PresentTimesInfoGOOGLE::default().times(&times);
        let (swapchains, indices) = ([self.swapchain], [index]);
        let mut info =
            vk::PresentInfoKHR::default().wait_semaphores(&rendered).swapchains(&swapchains).image_indices(&indices);
        // `VkPresentTimingInfoEXT`: the flags, the target time, and three members that stay zero.
        let target = Tagged::new(1_000_208_004, [0, desired_present_time, 0, 0]);
        let mut targets = Tagged::new(1_000_208_003, [1, std::ptr::from_ref(&target).expose_provenance()]);
        if self.gpu.config.device_extensions.contains(&c"VK_EXT_present_timing") {
            info = info.push_next(&mut targets);
        } else if self.desc.present_interval.is_some() {
            info = info.push_next(&mut timing);
        }
        match unsafe { self.swapchains.queue_present(*self.gpu.queue.lock().unwrap(), &info) } {
            Ok(false) => Presented::Optimal,
            Ok(true) => Presented::Suboptimal,
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => Presented::OutOfDate,
            Err(error) => panic!("present failed: {error}"),
        }
    }

    pub fn recreate(&mut self) {
        let (gpu, desc, image) = (self.gpu, self.desc, self.desc.image);
        let surface =
            unsafe { self.surfaces.get_physical_device_surface_capabilities(gpu.physical, self.surface) }.unwrap();
        let mut list = vk::ImageFormatListCreateInfo::default().view_formats(image.view_formats);
        let mut compression = image.compression.map(|flags| vk::ImageCompressionControlEXT::default().flags(flags));
        let mut info = vk::SwapchainCreateInfoKHR::default()
            .flags(desc.flags)
            .surface(self.surface)
            .min_image_count(desc.image_count.unwrap_or(surface.min_image_count.max(3)))
            .image_format(image.format)
            .image_extent(image.extent)
            .image_array_layers(1)
            .image_usage(image.usage)
            .pre_transform(desc.transform.unwrap_or(surface.current_transform))
            .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
            .present_mode(desc.present_mode)
            .clipped(true)
            .old_swapchain(self.swapchain);
        if !image.view_formats.is_empty() {
            info = info.push_next(&mut list);
        }
        if let Some(compression) = &mut compression {
            info = info.push_next(compression);
        }
        let swapchain = unsafe { self.swapchains.create_swapchain(&info, None) }.unwrap();
        self.destroy_swapchain();
        self.swapchain = swapchain;
        gpu.name(swapchain, image.name);
        for raw in unsafe { self.swapchains.get_swapchain_images(swapchain) }.unwrap() {
            let bare = Image::without_view(raw, vk::DeviceMemory::null(), image);
            self.images.push(gpu.unowned_view(bare, image.format, image.whole()));
        }
        self.rendered.resize_with(self.images.len(), || gpu.semaphore());
    }

    fn destroy_swapchain(&mut self) {
        if self.swapchain == vk::SwapchainKHR::null() {
            return;
        }
        self.gpu.wait_idle();
        for image in self.images.drain(..) {
            unsafe { self.gpu.device.destroy_image_view(image.view, None) };
        }
        unsafe { self.swapchains.destroy_swapchain(self.swapchain, None) };
    }
}

impl Drop for Window<'_> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.destroy_swapchain();
            unsafe { self.surfaces.destroy_surface(self.surface, None) };
        }
    }
}
