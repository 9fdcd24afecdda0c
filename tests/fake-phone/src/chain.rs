//! `pNext` chains and Vulkan's two-call enumerations.

use std::ffi::c_void;

use ash::vk;

pub type Link = *mut vk::BaseOutStructure<'static>;

pub unsafe fn links(first: *const c_void) -> impl Iterator<Item = Link> {
    let present = |link: Link| (!link.is_null()).then_some(link);
    std::iter::successors(present(first.cast_mut().cast()), move |&link| present((*link).p_next))
}

pub unsafe fn find<'a, T: vk::TaggedStructure>(first: *const c_void) -> Option<&'a mut T> {
    links(first).find(|&link| (*link).s_type == T::STRUCTURE_TYPE).map(|link| &mut *link.cast())
}

/// Hands `call` the chain without its `unwanted` structs, and mends the chain afterwards.
pub unsafe fn without<R>(
    first: *const c_void,
    unwanted: impl Fn(Link) -> bool,
    call: impl FnOnce(*const c_void) -> R,
) -> R {
    let original: Vec<_> = links(first).map(|link| (link, (*link).p_next)).collect();
    let mut shortened: Link = std::ptr::null_mut();
    for &(link, _) in original.iter().rev().filter(|entry| !unwanted(entry.0)) {
        (*link).p_next = shortened;
        shortened = link;
    }
    let result = call(shortened.cast());
    for (link, next) in original {
        (*link).p_next = next;
    }
    result
}

/// Everything that an enumerating command offers.
pub unsafe fn collect<T: Clone + Default>(enumerate: impl Fn(*mut u32, *mut T) -> vk::Result) -> Vec<T> {
    let mut count = 0;
    enumerate(&mut count, std::ptr::null_mut()).result().unwrap();
    let mut items = vec![T::default(); count as usize];
    enumerate(&mut count, items.as_mut_ptr()).result().unwrap();
    items
}

/// Answers an enumerating command.
pub unsafe fn offer<T: Copy>(items: &[T], count: *mut u32, out: *mut T) -> vk::Result {
    let given = if out.is_null() { items.len() } else { items.len().min(*count as usize) };
    *count = given as u32;
    if !out.is_null() {
        out.copy_from_nonoverlapping(items.as_ptr(), given);
    }
    if given < items.len() { vk::Result::INCOMPLETE } else { vk::Result::SUCCESS }
}
