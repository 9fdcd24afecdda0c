//! Calls every command that the layer hooks, with this program as both loader and driver. It lists those that did not
//! reach the driver exactly once and under their own name.
//!
//! The names are read from the layer's library, so a new hook or alias is covered automatically.

use std::collections::BTreeSet;
use std::ffi::{CStr, CString, c_char};
use std::mem::transmute_copy;
use std::sync::{Mutex, OnceLock};

use tilelint_kit::chain;
use tilelint_kit::vk::{self, Handle};

/// Stands for any command: none has more arguments, and a callee ignores those that it does not take.
type Command =
    unsafe extern "system" fn(u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64);

/// The commands that the fake driver really implements.
const CHAINING: [&CStr; 4] = [c"vkCreateInstance", c"vkCreateDevice", c"vkGetInstanceProcAddr", c"vkGetDeviceProcAddr"];
const LAST: [&CStr; 2] = [c"vkDestroyDevice", c"vkDestroyInstance"];
const INSTANCE_KEY: u64 = 0x1000;
const DEVICE_KEY: u64 = 0x2000;
const BLANK_SIZE: usize = 4096;

static NAMES: OnceLock<Vec<CString>> = OnceLock::new();
static SITUATION: OnceLock<Situation> = OnceLock::new();
/// The command and the first argument of each call that has reached the driver.
static ARRIVALS: Mutex<Vec<(&CStr, u64)>> = Mutex::new(Vec::new());

#[derive(Clone, Copy, PartialEq)]
enum Situation {
    Ordinary,
    /// `vkGetDeviceProcAddr` gives null, as for the alias of a core command whose extension is not enabled.
    InstanceLookupOnly,
    /// The command buffer was allocated below the layer.
    UnknownCommandBuffer,
    /// The objects belong to an instance that does not have the layer.
    UnknownObjects,
}

pub fn run(library: &str, situation: &str) {
    let situation = *SITUATION.get_or_init(|| match situation {
        "ordinary" => Situation::Ordinary,
        "instance-lookup-only" => Situation::InstanceLookupOnly,
        "unknown-command-buffer" => Situation::UnknownCommandBuffer,
        "unknown-objects" => Situation::UnknownObjects,
        other => panic!("there is no situation {other:?}"),
    });
    let names = NAMES.get_or_init(|| command_names(library));
    let (mut hooked, mut astray, blank) = (Vec::new(), Vec::new(), blank_argument());
    unsafe {
        let (entry, instance, device, buffer) = create_objects(library);
        for name in names {
            let on_device = instance.get_device_proc_addr(device, name.as_ptr()).filter(|_| !is_of_instance(name));
            let Some(hook) = on_device.or_else(|| entry.get_instance_proc_addr(instance.handle(), name.as_ptr()))
            else {
                panic!("the layer hides {name:?}");
            };
            if hook as usize == driver_command(name).unwrap() as usize {
                continue;
            }
            let owner = match situation {
                Situation::UnknownObjects => dispatchable(0x3000),
                _ if is_of_instance(name) => instance.handle().as_raw(),
                _ if !is_of_command_buffer(name) => device.as_raw(),
                Situation::UnknownCommandBuffer => dispatchable(DEVICE_KEY),
                _ => buffer.as_raw(),
            };
            ARRIVALS.lock().unwrap().clear();
            (blank as *mut u8).write_bytes(0, BLANK_SIZE);
            // Print the name first, so that a crash can be traced to its command.
            eprintln!("{name:?}");
            let (call, b): (Command, _) = (transmute_copy(&hook), blank);
            call(owner, b, b, b, b, b, b, b, b, b, b, b, b, b, b, b);
            let arrivals = ARRIVALS.lock().unwrap().iter().filter(|&&arrival| arrival == (name, owner)).count();
            hooked.push(name.to_str().unwrap());
            astray.extend((arrivals != 1).then(|| name.to_str().unwrap()));
        }
    }
    println!("{}", serde_json::json!({"hooked": hooked, "astray": astray}));
}

/// Every C string in the library that looks like a command name, with the destroy commands last.
fn command_names(library: &str) -> Vec<CString> {
    let bytes = std::fs::read(library).unwrap();
    let mut names = BTreeSet::new();
    for text in bytes.split(|&byte| byte == 0) {
        let word = text.rsplit(|byte| !byte.is_ascii_alphanumeric()).next().unwrap();
        let start = word.windows(3).rposition(|start| start.starts_with(b"vk") && start[2].is_ascii_uppercase());
        names.extend(start.map(|start| CString::new(&word[start..]).unwrap()));
    }
    // Mangled symbols end with a hash.
    names.retain(|name| !name.to_str().unwrap().contains("17h") && !CHAINING.contains(&&**name));
    let mut names: Vec<_> = names.into_iter().collect();
    names.sort_by_key(|name| LAST.iter().position(|last| *last == &**name));
    names
}

fn is_of_instance(name: &CStr) -> bool {
    ["Instance", "DestroySurface", "Messenger", "DebugReport"].iter().any(|part| name.to_str().unwrap().contains(part))
}

fn is_of_command_buffer(name: &CStr) -> bool {
    name.to_bytes().starts_with(b"vkCmd") || name.to_bytes().ends_with(b"CommandBuffer")
}

/// A value that is valid as any argument: as a pointer it leads to zeros, as a handle it is not null, and as a 32-bit
/// count it is 0.
fn blank_argument() -> u64 {
    let (protection, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    let address = unsafe { libc::mmap((16_usize << 32) as _, BLANK_SIZE, protection, flags, -1, 0) } as u64;
    assert_eq!(address as u32, 0, "the address is taken");
    address
}

fn dispatchable(key: u64) -> u64 {
    std::ptr::from_ref(Box::leak(Box::new(key))) as u64
}

unsafe fn create_objects(library: &str) -> (ash::Entry, ash::Instance, vk::Device, vk::CommandBuffer) {
    unsafe {
        let library = libc::dlopen(CString::new(library).unwrap().as_ptr(), libc::RTLD_NOW);
        let get_instance_proc_addr =
            chain::negotiate(libc::dlsym(library, c"vkNegotiateLoaderLayerInterfaceVersion".as_ptr()));
        let entry = ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr });
        let instance =
            chain::create_instance(&Default::default(), look_up_on_instance, |info| entry.create_instance(info, None));
        let (instance, physical) = (instance.unwrap(), Handle::from_raw(dispatchable(INSTANCE_KEY)));
        let device = chain::create_device(&Default::default(), (look_up_on_instance, look_up_on_device), |info| {
            instance.create_device(physical, info, None).unwrap().handle()
        });

        // The driver leaves the handle as it finds it.
        let mut buffer = vk::CommandBuffer::from_raw(dispatchable(DEVICE_KEY));
        let allocate = entry.get_instance_proc_addr(instance.handle(), c"vkAllocateCommandBuffers".as_ptr()).unwrap();
        let allocate: vk::PFN_vkAllocateCommandBuffers = transmute_copy(&allocate);
        allocate(device, &vk::CommandBufferAllocateInfo::default().command_buffer_count(1), &mut buffer)
            .result()
            .unwrap();
        (entry, instance, device, buffer)
    }
}

unsafe extern "system" fn look_up_on_instance(_: vk::Instance, name: *const c_char) -> vk::PFN_vkVoidFunction {
    extern "system" fn create_instance(_: usize, _: usize, instance: &mut u64) -> vk::Result {
        *instance = dispatchable(INSTANCE_KEY);
        vk::Result::SUCCESS
    }
    extern "system" fn create_device(_: usize, _: usize, _: usize, device: &mut u64) -> vk::Result {
        *device = dispatchable(DEVICE_KEY);
        vk::Result::SUCCESS
    }
    unsafe {
        let name = CStr::from_ptr(name);
        match name.to_bytes() {
            b"vkCreateInstance" => transmute_copy(&(create_instance as *const ())),
            b"vkCreateDevice" => transmute_copy(&(create_device as *const ())),
            b"vkGetDeviceProcAddr" => transmute_copy(&(look_up_on_device as *const ())),
            _ => transmute_copy(&driver_command(name)),
        }
    }
}

unsafe extern "system" fn look_up_on_device(_: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let is_silent = SITUATION.get() == Some(&Situation::InstanceLookupOnly);
    unsafe { transmute_copy(&driver_command(CStr::from_ptr(name)).filter(|_| !is_silent)) }
}

type DriverCommand = extern "system" fn(u64) -> vk::Result;

/// Returns a distinct function for each name.
fn driver_command(name: &CStr) -> Option<DriverCommand> {
    const SIDE: usize = 32;
    extern "system" fn arrive<const ROW: usize, const COLUMN: usize>(owner: u64) -> vk::Result {
        ARRIVALS.lock().unwrap().push((&NAMES.get().unwrap()[ROW * SIDE + COLUMN], owner));
        vk::Result::SUCCESS
    }
    macro_rules! square {
        ($($index:literal)*) => {{
            const fn row<const ROW: usize>() -> [DriverCommand; SIDE] {
                [$(arrive::<ROW, $index>),*]
            }
            [$(row::<$index>()),*]
        }};
    }
    static COMMANDS: [[DriverCommand; SIDE]; SIDE] =
        square!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31);
    NAMES.get()?.iter().position(|known| **known == *name).map(|index| COMMANDS.as_flattened()[index])
}
