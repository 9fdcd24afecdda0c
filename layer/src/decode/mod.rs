//! Converts Vulkan structs to the model. No rule is applied here.

pub mod barrier;
pub mod buffer;
pub mod compile;
pub mod descriptor;
pub mod fixed_function;
pub mod image;
pub mod instance;
pub mod merging;
pub mod newer;
pub mod pipeline;
pub mod pipeline_hash;
pub mod render_pass;
pub mod rendering;
pub mod shader;
pub mod structure;
pub mod submit;
pub mod transfer;

use std::borrow::Cow;
use std::ffi::{c_char, c_void};

use ash::vk::{self, TaggedStructure};

use crate::system::whole_bytes;
use tilelint_core::statistics::unknown_structs;

/// Names and labels are cut off after this many bytes.
const LONGEST_TEXT: usize = 1024;

/// An array whose pointer is null or dangling when it is empty, or null when it is optional.
#[inline]
pub unsafe fn array<'a, T>(first: *const T, count: u32) -> &'a [T] {
    if count == 0 || first.is_null() {
        return &[];
    }
    // SAFETY: the caller passes a pointer that the specification requires to be valid for `count` elements.
    unsafe { std::slice::from_raw_parts(first, count as usize) }
}

/// The structs of a `pNext` chain.
pub unsafe fn links<'a>(p_next: *const c_void) -> impl Iterator<Item = *const vk::BaseInStructure<'a>> {
    let present = |link: *const vk::BaseInStructure<'a>| (!link.is_null()).then_some(link);
    // SAFETY: every struct in a chain starts with its type and the next pointer.
    std::iter::successors(present(p_next.cast()), move |&link| present(unsafe { (*link).p_next }))
}

/// Every struct of type `T` in a `pNext` chain. Those of unknown types are noted for the report.
pub unsafe fn all_chained<'a, T: TaggedStructure + 'a>(p_next: *const c_void) -> impl Iterator<Item = &'a T> {
    // SAFETY: the chain is valid, and a struct's type tells what it is.
    unsafe {
        links(p_next).for_each(|link| unknown_structs::note((*link).s_type));
        all_of_type(p_next)
    }
}

/// Like `all_chained`, but does not note unknown structs. In a device's chain they are features of extensions, which
/// are judged by name.
pub unsafe fn all_of_type<'a, T: TaggedStructure + 'a>(p_next: *const c_void) -> impl Iterator<Item = &'a T> {
    // SAFETY: the chain is valid, and a struct's type tells what it is.
    unsafe { links(p_next).filter(|&link| (*link).s_type == T::STRUCTURE_TYPE).map(|link| &*link.cast::<T>()) }
}

pub unsafe fn chained<'a, T: TaggedStructure + 'a>(p_next: *const c_void) -> Option<&'a T> {
    // SAFETY: the contract is the same.
    unsafe { all_chained(p_next) }.next()
}

/// A name or a label.
pub unsafe fn bytes<'a>(text: *const c_char) -> &'a [u8] {
    // SAFETY: the contract is the same.
    let bytes = unsafe { whole_bytes(text) };
    &bytes[..bytes.len().min(LONGEST_TEXT)]
}

pub unsafe fn text<'a>(text: *const c_char) -> Cow<'a, str> {
    // SAFETY: the contract is the same.
    String::from_utf8_lossy(unsafe { bytes(text) })
}
