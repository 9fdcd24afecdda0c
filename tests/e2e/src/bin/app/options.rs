//! Each option is one argument, `NAME` or `NAME=VALUE`.

pub struct Options {
    /// `vulkan=1.N`
    pub minor_version: u32,
    /// `name-layer` puts the layer in `ppEnabledLayerNames`.
    pub names_layer: bool,
    /// `set=NAME=VALUE` goes into `VK_EXT_layer_settings`, as a number or as a list of strings.
    pub settings: Vec<(String, String)>,
    /// `enable-settings` also enables that extension, which older loaders refuse.
    pub enables_settings: bool,
    /// `listen=KIND`; see `listeners.rs`.
    pub listeners: Vec<String>,
    /// `owner=COMMAND` prints which library serves that command.
    pub owners: Vec<String>,
    /// `rounds=N` does it all N times, destroying everything in between.
    pub rounds: u32,
    /// `instances=N`, `devices=N` of each and `threads=N` on each all render at once.
    pub instances: u32,
    pub devices: u32,
    pub threads: u32,
    /// `pass=NAME` is the render pass's debug name.
    pub pass_name: Vec<u8>,
    /// `idle` creates the devices and renders nothing.
    pub is_idle: bool,
    /// `end=exit` or `end=hang`, with the device still alive.
    pub ending: Ending,
}

pub enum Ending {
    Destroy,
    Exit,
    Hang,
}

impl Options {
    pub fn parse() -> Self {
        let mut options = Self {
            minor_version: 3,
            names_layer: false,
            settings: Vec::new(),
            enables_settings: false,
            listeners: Vec::new(),
            owners: Vec::new(),
            rounds: 1,
            instances: 1,
            devices: 1,
            threads: 1,
            pass_name: "deferred".into(),
            is_idle: false,
            ending: Ending::Destroy,
        };
        for raw in std::env::args_os().skip(1) {
            let argument = raw.to_string_lossy();
            match argument.split_once('=').unwrap_or((&argument, "")) {
                ("vulkan", version) => options.minor_version = version["1.".len()..].parse().unwrap(),
                ("name-layer", "") => options.names_layer = true,
                ("set", pair) => options.settings.extend(pair.split_once('=').map(|(n, v)| (n.into(), v.into()))),
                ("enable-settings", "") => options.enables_settings = true,
                ("listen", kind) => options.listeners.push(kind.into()),
                ("owner", command) => options.owners.push(command.into()),
                ("rounds", count) => options.rounds = count.parse().unwrap(),
                ("instances", count) => options.instances = count.parse().unwrap(),
                ("devices", count) => options.devices = count.parse().unwrap(),
                ("threads", count) => options.threads = count.parse().unwrap(),
                ("pass", _) => options.pass_name = raw.as_encoded_bytes()["pass=".len()..].into(),
                ("idle", "") => options.is_idle = true,
                ("end", "exit") => options.ending = Ending::Exit,
                ("end", "hang") => options.ending = Ending::Hang,
                _ => panic!("unknown option {argument}"),
            }
        }
        options
    }
}
