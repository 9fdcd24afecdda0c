//! The loader's side of the layer interface, for programs that put one layer above something of their own choice.

use std::ffi::c_void;
use std::ptr::null;

use ash::vk;

#[repr(C)]
struct Negotiation {
    s_type: u32,
    p_next: *const c_void,
    interface_version: u32,
    get_instance_proc_addr: Option<vk::PFN_vkGetInstanceProcAddr>,
    other_lookups: [vk::PFN_vkVoidFunction; 2],
}

#[repr(C)]
struct LayerCreateInfo<Link> {
    s_type: vk::StructureType,
    p_next: *const c_void,
    function: u32,
    link: *const Link,
}

/// As on Android. The desktop loader's has one more member.
#[repr(C)]
struct InstanceLink(*const c_void, vk::PFN_vkGetInstanceProcAddr);
#[repr(C)]
struct DeviceLink(*const c_void, vk::PFN_vkGetInstanceProcAddr, vk::PFN_vkGetDeviceProcAddr);

/// Returns the layer's `vkGetInstanceProcAddr`.
///
/// # Safety
/// `export` must be a layer's `vkNegotiateLoaderLayerInterfaceVersion`.
pub unsafe fn negotiate(export: *const c_void) -> vk::PFN_vkGetInstanceProcAddr {
    assert!(!export.is_null(), "the layer does not negotiate");
    let mut negotiation = Negotiation {
        s_type: 1,
        p_next: null(),
        interface_version: 2,
        get_instance_proc_addr: None,
        other_lookups: [None; 2],
    };
    let negotiate: extern "system" fn(&mut Negotiation) -> vk::Result = unsafe { std::mem::transmute_copy(&export) };
    assert_eq!(negotiate(&mut negotiation), vk::Result::SUCCESS);
    negotiation.get_instance_proc_addr.unwrap()
}

/// `create` calls the layer, which finds `below` as its next.
pub fn create_instance<R>(
    info: &vk::InstanceCreateInfo,
    below: vk::PFN_vkGetInstanceProcAddr,
    create: impl FnOnce(&vk::InstanceCreateInfo) -> R,
) -> R {
    let (s_type, link) = (vk::StructureType::LOADER_INSTANCE_CREATE_INFO, InstanceLink(null(), below));
    linked(s_type, info.p_next, &link, |p_next| create(&vk::InstanceCreateInfo { p_next, ..*info }))
}

pub fn create_device<R>(
    info: &vk::DeviceCreateInfo,
    below: (vk::PFN_vkGetInstanceProcAddr, vk::PFN_vkGetDeviceProcAddr),
    create: impl FnOnce(&vk::DeviceCreateInfo) -> R,
) -> R {
    let (s_type, link) = (vk::StructureType::LOADER_DEVICE_CREATE_INFO, DeviceLink(null(), below.0, below.1));
    linked(s_type, info.p_next, &link, |p_next| create(&vk::DeviceCreateInfo { p_next, ..*info }))
}

fn linked<Link, R>(
    s_type: vk::StructureType,
    p_next: *const c_void,
    link: &Link,
    create: impl FnOnce(*const c_void) -> R,
) -> R {
    let mut head = LayerCreateInfo { s_type, p_next, function: 0, link };
    let created = create((&raw mut head).cast());
    assert!(head.link.is_null(), "the layer did not advance the chain");
    created
}
