//! Macros for the three kinds of hook: those that record, those that act before the call, and those that act after it.
//!
//! Each hook is generic over its slot in the device's table, so that every alias of a command calls down under its own
//! name. A body runs with panics caught, and may follow the application's pointers as the crate's contract allows. It
//! is skipped for an object that the layer does not know, but every path calls down.

use ash::vk;

/// What a hook returns if there is no next layer to call. That cannot happen to a hook that a lookup returned.
pub trait Unreachable {
    const RESULT: Self;
    const SUCCESS: Self;
}

impl Unreachable for () {
    const RESULT: Self = ();
    const SUCCESS: Self = ();
}

impl Unreachable for vk::Result {
    const RESULT: Self = Self::ERROR_INITIALIZATION_FAILED;
    const SUCCESS: Self = vk::Result::SUCCESS;
}

/// Calls the next layer of a device or an instance, or with `None` that of an object which the layer does not know.
macro_rules! call_down {
    (@with $next:expr, $slot:expr, ($($arg:ident: $kind:ty),*) $(-> $result:ty)?) => {{
        let next: Option<unsafe extern "system" fn($($kind),*) $(-> $result)?> = $next;
        match next.or_else(|| $crate::dispatch::replaced::BY_SLOT[$slot].get()) {
            Some(next) => next($($arg),*),
            None => $crate::hooks::shapes::Unreachable::RESULT,
        }
    }};
    (None, $slot:expr, $($signature:tt)*) => { call_down!(@with None, $slot, $($signature)*) };
    ($owner:expr, $slot:expr, $($signature:tt)*) => { call_down!(@with $owner.next($slot), $slot, $($signature)*) };
}

/// Hooks that add to a command buffer's recording, then call down. Those that are `traced` add their call stack too,
/// while a finding wants it.
macro_rules! recorded {
    (fn $($hooks:tt)*) => { recorded! { traced ::tilelint_core::source::Commands::empty(); fn $($hooks)* } };
    (traced $traced:expr; $(fn $name:ident($($arg:ident: $kind:ty),*) |$recording:ident $(, $device:ident)?| $body:expr;)*) => {$(
        pub unsafe extern "system" fn $name<const SLOT: usize>(handle: vk::CommandBuffer $(, $arg: $kind)*) {
            // SAFETY: the arguments are the application's own, and the table gives this slot this signature.
            unsafe {
                let device = match $crate::device::CommandBuffer::of(handle) {
                    Some(buffer) => {
                        $(let $device = &buffer.device;)?
                        buffer.record(|recorder| {
                            let $recording = &mut recorder.recording;
                            let is_traced = !$traced.is_empty() && buffer.device.trace($traced, $recording);
                            let () = $body;
                            if is_traced {
                                $recording.set_source(None);
                            }
                        });
                        Some(&buffer.device)
                    }
                    None => $crate::device::Device::of(handle),
                };
                match device {
                    Some(device) => call_down!(device, SLOT, (handle: vk::CommandBuffer $(, $arg: $kind)*)),
                    None => call_down!(None, SLOT, (handle: vk::CommandBuffer $(, $arg: $kind)*)),
                }
            }
        }
    )*};
}

/// Fast paths in front of the `recorded!` hooks of draws and binds. The body records the commonest case and calls
/// nothing, so no register need be saved; it cannot panic. If it returns `false`, the full hook runs instead.
macro_rules! quick {
    ($(fn $name:ident($($arg:ident: $kind:ty),*) else $full:ident |$recording:ident| $body:expr;)*) => {$(
        pub unsafe extern "system" fn $name<const SLOT: usize>(handle: vk::CommandBuffer $(, $arg: $kind)*) {
            #[inline(never)]
            unsafe extern "system" fn full<const SLOT: usize>(handle: vk::CommandBuffer $(, $arg: $kind)*) {
                // SAFETY: the contract is the same.
                unsafe { $full::<SLOT>(handle $(, $arg)*) }
            }
            // SAFETY: the arguments are the application's own, and the table gives this slot this signature.
            unsafe {
                if let Some(buffer) = $crate::device::CommandBuffer::of(handle)
                    && let $recording = &mut *buffer.recording()
                    && $body
                {
                    return call_down!(buffer.device, SLOT, (handle: vk::CommandBuffer $(, $arg: $kind)*));
                }
                full::<SLOT>(handle $(, $arg)*)
            }
        }
    )*};
}

/// Hooks that act, then call down.
macro_rules! before {
    ($(fn $name:ident($handle:ident: $owner:ty $(, $arg:ident: $kind:ty)*) $(-> $result:ty)? = |$device:ident| $body:expr;)*) => {$(
        pub unsafe extern "system" fn $name<const SLOT: usize>($handle: $owner $(, $arg: $kind)*) $(-> $result)? {
            // SAFETY: the arguments are the application's own, and the table gives this slot this signature.
            unsafe {
                let Some($device) = $crate::device::Device::of($handle) else {
                    return call_down!(None, SLOT, ($handle: $owner $(, $arg: $kind)*) $(-> $result)?);
                };
                $device.guarded(|| $body);
                call_down!($device, SLOT, ($handle: $owner $(, $arg: $kind)*) $(-> $result)?)
            }
        }
    )*};
}

/// Hooks that call down, then act: on success, or on any result if they bind it to a name. A second name receives the
/// call's duration.
macro_rules! after {
    ($(
        fn $name:ident($handle:ident: $owner:ty $(, $arg:ident: $kind:ty)*) =
            |$device:ident $(, $named:ident $(, $took:ident)?)?| $body:expr;
    )*) => {$(
        pub unsafe extern "system" fn $name<const SLOT: usize>($handle: $owner $(, $arg: $kind)*) -> vk::Result {
            // SAFETY: the arguments are the application's own, and the table gives this slot this signature.
            unsafe {
                let Some($device) = $crate::device::Device::of($handle) else {
                    return call_down!(None, SLOT, ($handle: $owner $(, $arg: $kind)*) -> vk::Result);
                };
                $($(let $took = ::std::time::Instant::now();)?)?
                let result = call_down!($device, SLOT, ($handle: $owner $(, $arg: $kind)*) -> vk::Result);
                $(let $named = result; $(let $took = $took.elapsed();)?)?
                if result == vk::Result::SUCCESS $(|| $named != vk::Result::SUCCESS)? {
                    $device.guarded(|| $body);
                }
                result
            }
        }
    )*};
}

pub type Allocator<'a> = *const vk::AllocationCallbacks<'a>;
