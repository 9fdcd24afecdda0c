//! An application that always makes the same mistakes, and treats the layer in the way that its options say.
//!
//! It prints what it sees as one JSON object a line. `options.rs` lists the options.

mod listeners;
mod options;
mod renderer;

use std::ffi::{CStr, CString};
use std::sync::Arc;
use std::{process, thread};

use serde_json::json;
use tilelint_kit::{Config, Gpu, Instance, ash, vk};

use listeners::Listeners;
use options::{Ending, Options};

const LAYER: &CStr = c"VK_LAYER_TILELINT_advisor";

fn main() {
    let options = Options::parse();
    for _ in 0..options.rounds {
        side_by_side(options.instances, |instance| use_instance(&options, instance));
    }
}

/// The first item runs on the calling thread, so that a plain run has only one thread.
fn side_by_side(count: u32, work: impl Fn(u32) + Sync) {
    thread::scope(|scope| {
        for index in 1..count {
            let work = &work;
            scope.spawn(move || work(index));
        }
        work(0);
    });
}

fn use_instance(options: &Options, index: u32) {
    let mut config = Config {
        application: c"app",
        api_version: vk::make_api_version(0, 1, options.minor_version, 0),
        layers: Vec::from_iter(options.names_layer.then_some(LAYER)),
        instance_extensions: vec![ash::ext::debug_report::NAME],
        ..Config::default()
    };
    if options.enables_settings {
        config.instance_extensions.push(ash::ext::layer_settings::NAME);
    }
    let instance = create_instance(options, &config);
    let _listeners = Listeners::new(&instance, options);
    side_by_side(options.devices, |device| {
        let gpu = Gpu::on(instance.clone(), config.clone(), &mut []);
        #[cfg(unix)]
        for command in &options.owners {
            println!("{}", json!({"command": command, "owner": owner(&gpu, command)}));
        }
        side_by_side(options.threads, |thread| {
            let number = (index * options.devices + device) * options.threads + thread;
            renderer::render(&gpu, options, if number == 0 { String::new() } else { format!(" {}", letter(number)) });
        });
        match options.ending {
            Ending::Destroy => {}
            Ending::Exit => process::exit(0),
            Ending::Hang => {
                println!("{}", json!({"hanging": true}));
                thread::sleep(std::time::Duration::from_secs(100));
            }
        }
    });
}

/// Names that differ only in a number might be taken for one ring of objects.
fn letter(number: u32) -> char {
    char::from(b'a' + number as u8)
}

fn create_instance(options: &Options, config: &Config) -> Arc<Instance> {
    let c_string = |text: &str| CString::new(text).unwrap();
    let owned: Vec<(CString, Vec<CString>, Option<u32>)> = (options.settings.iter())
        .map(|(name, value)| (c_string(name), value.split(',').map(c_string).collect(), value.parse().ok()))
        .collect();
    let pointers: Vec<Vec<_>> =
        owned.iter().map(|(_, items, _)| items.iter().map(|item| item.as_ptr()).collect()).collect();
    let mut settings = Vec::new();
    for ((name, _, number), strings) in owned.iter().zip(&pointers) {
        let (ty, p_values) = match number {
            Some(number) => (vk::LayerSettingTypeEXT::UINT32, std::ptr::from_ref(number).cast()),
            None => (vk::LayerSettingTypeEXT::STRING, strings.as_ptr().cast()),
        };
        let setting = vk::LayerSettingEXT { ty, p_values, value_count: strings.len() as u32, ..Default::default() };
        settings.push(setting.layer_name(LAYER).setting_name(name));
        settings.push(setting.layer_name(c"VK_LAYER_other").setting_name(c"not_for_tilelint"));
    }
    let mut settings_info = vk::LayerSettingsCreateInfoEXT::default().settings(&settings);
    let mut messenger = listeners::chained(options);

    let mut chain: Vec<&mut dyn vk::ExtendsInstanceCreateInfo> = Vec::new();
    if !settings.is_empty() {
        chain.push(&mut settings_info);
    }
    if let Some(messenger) = &mut messenger {
        chain.push(messenger);
    }
    Instance::new(config, &mut chain)
}

/// The file name of the library whose code `vkGetDeviceProcAddr` hands out.
#[cfg(unix)]
fn owner(gpu: &Gpu, command: &str) -> Option<String> {
    let name = CString::new(command).unwrap();
    unsafe {
        let function = gpu.instance.raw.get_device_proc_addr(gpu.device.handle(), name.as_ptr())?;
        let mut found: libc::Dl_info = std::mem::zeroed();
        assert_ne!(libc::dladdr(function as *const _, &mut found), 0);
        CStr::from_ptr(found.dli_fname).to_string_lossy().rsplit('/').next().map(str::to_owned)
    }
}
