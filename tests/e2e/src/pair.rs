//! A scene that makes a mistake (the hit), its twin that does not, and the finding that the hit must get.

use std::ffi::CStr;
use std::sync::Arc;

use tilelint_core::report::Level;
use tilelint_kit::ash::{ext, khr};
use tilelint_kit::{Config, Gpu, Spelling, SyncApi, TILE_SHADING};

use crate::{Layer, Run};

/// The default targets, and parts of them.
pub const EVERY_TARGET: &[&str] = &["adreno-650", "adreno-750", "mali-g52", "mali-g710", "mali-g925"];
pub const ADRENO: &[&str] = &["adreno-650", "adreno-750"];
pub const MALI: &[&str] = &["mali-g52", "mali-g710", "mali-g925"];

/// A combination of render pass API and synchronization API in which a scene is recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Api {
    pub name: &'static str,
    pub spelling: Spelling,
    pub sync: SyncApi,
}

pub const PASS1: Api = Api { name: "pass1", spelling: Spelling::RenderPass, sync: SyncApi::Original };
pub const PASS2: Api = Api { name: "pass2", spelling: Spelling::RenderPass2, sync: SyncApi::Original };
pub const IMAGELESS: Api = Api { name: "imageless-sync2", spelling: Spelling::Imageless, sync: SyncApi::Sync2 };
pub const DYNAMIC1: Api = Api { name: "dynamic", spelling: Spelling::Dynamic, sync: SyncApi::Original };
pub const DYNAMIC2: Api = Api { name: "dynamic-sync2", spelling: Spelling::Dynamic, sync: SyncApi::Sync2 };

pub const EVERY_API: &[Api] = &[PASS1, PASS2, IMAGELESS, DYNAMIC1, DYNAMIC2];
pub const PASS_OBJECTS: &[Api] = &[PASS1, PASS2, IMAGELESS];
pub const DYNAMIC: &[Api] = &[DYNAMIC1, DYNAMIC2];
/// Each way to reach an attachment, for rules about images.
pub const ATTACHMENT_ROUTES: &[Api] = &[PASS1, IMAGELESS, DYNAMIC2];
pub const OLDEST_AND_NEWEST: &[Api] = &[PASS1, DYNAMIC2];

pub const LOCAL_READ: &CStr = khr::dynamic_rendering_local_read::NAME;

/// Debian 12's Khronos layer reports the structs and values of these extensions as errors.
const NEWER_THAN_VALIDATION: &[&CStr] =
    &[LOCAL_READ, ext::shader_object::NAME, ext::host_image_copy::NAME, TILE_SHADING];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Hit,
    Twin,
}

impl Side {
    pub fn name(self) -> &'static str {
        self.pick("hit", "twin")
    }

    pub fn is_hit(self) -> bool {
        self == Self::Hit
    }

    pub fn pick<T>(self, hit: T, twin: T) -> T {
        if self.is_hit() { hit } else { twin }
    }
}

/// What a twin saves that is nothing but its hit with the fix applied.
#[derive(Clone, Default)]
pub struct Fix {
    /// The price includes a shader's read, or the fix trades other traffic for one.
    pub counts_shader_reads: bool,
    /// Rules whose findings the same change ends, and which have a share of the bytes.
    pub other_rules: Vec<&'static str>,
}

type Scene = dyn Fn(&Gpu, Side) + Send + Sync;

#[derive(Clone)]
pub struct Pair {
    pub rule: &'static str,
    pub reason: &'static str,
    pub apis: &'static [Api],
    pub level: Level,
    pub targets: &'static [&'static str],
    /// Text that the message or the fix holds, each with the APIs in which it does.
    pub phrases: Vec<(&'static [Api], &'static str)>,
    /// `wasted_bytes_per_frame`, where 0 stands for no cost too.
    pub waste: Option<u64>,
    /// `None` if the twin has some other reason to be quiet.
    pub fix: Option<Fix>,
    /// No other rule of the family may warn, on either side.
    pub is_alone: bool,
    /// Text of a blind spot that the twin lists and the hit does not.
    pub blind_spot: Option<&'static str>,
    /// The name of an object or label that the finding carries.
    pub subject: Option<&'static str>,
    /// Less specific rules that see the same mistake, and so have to stay quiet.
    pub silenced: Vec<&'static str>,
    /// In a run with fewer frames, the hit and the twin cannot be told apart.
    pub least_frames: u32,
    scene: Arc<Scene>,
    is_validated: bool,
    uses_null_driver: bool,
    settings: Vec<(&'static str, u64)>,
    is_robust: bool,
    has_second_queue_family: bool,
    judged_for: &'static [&'static str],
    extensions: Vec<(Option<Side>, &'static CStr)>,
    phone: Vec<(Option<Side>, &'static str, &'static str)>,
}

impl Pair {
    /// By default a pair runs in every API, and expects a warning for every default target.
    pub fn new(rule: &'static str, reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Self {
        Self {
            rule,
            reason,
            apis: EVERY_API,
            level: Level::Warning,
            targets: EVERY_TARGET,
            phrases: Vec::new(),
            waste: None,
            fix: None,
            is_alone: false,
            blind_spot: None,
            subject: None,
            silenced: Vec::new(),
            least_frames: 1,
            scene: Arc::new(scene),
            is_validated: true,
            uses_null_driver: false,
            settings: Vec::new(),
            is_robust: false,
            has_second_queue_family: false,
            judged_for: EVERY_TARGET,
            extensions: Vec::new(),
            phone: Vec::new(),
        }
    }

    pub fn apis(self, apis: &'static [Api]) -> Self {
        Self { apis, ..self }
    }

    /// The `target` setting.
    pub fn judged_for(self, judged_for: &'static [&'static str]) -> Self {
        Self { judged_for, ..self }
    }

    /// A rule's threshold, by its variable's name after `TILELINT_`.
    pub fn threshold(mut self, name: &'static str, value: u64) -> Self {
        self.settings.push((name, value));
        self
    }

    /// The hit's device has `robustBufferAccess`.
    pub fn robust_hit(self) -> Self {
        Self { is_robust: true, ..self }
    }

    /// A device extension. [`LOCAL_READ`] is enabled only with dynamic rendering.
    pub fn extension(mut self, name: &'static CStr) -> Self {
        self.extensions.push((None, name));
        self
    }

    pub fn extension_for(mut self, side: Side, name: &'static CStr) -> Self {
        self.extensions.push((Some(side), name));
        self
    }

    /// A device extension that only the fake phone offers.
    pub fn fake_extension(self, name: &'static CStr) -> Self {
        self.extension(name).phone("EXTENSIONS", "1")
    }

    /// An extension that only the null driver offers, which then takes lavapipe's place.
    pub fn null_driver_extension(self, name: &'static CStr) -> Self {
        self.extension(name).null_driver()
    }

    pub fn null_driver(self) -> Self {
        Self { uses_null_driver: true, ..self.unvalidated() }
    }

    /// The device also has a queue of family 1, which takes the null driver.
    pub fn second_queue_family(self) -> Self {
        Self { has_second_queue_family: true, ..self.null_driver() }
    }

    /// A variable of the fake phone.
    pub fn phone(mut self, name: &'static str, value: &'static str) -> Self {
        self.phone.push((None, name, value));
        self
    }

    pub fn phone_for(mut self, side: Side, name: &'static str, value: &'static str) -> Self {
        self.phone.push((Some(side), name, value));
        self
    }

    pub fn warns(self, targets: &'static [&'static str]) -> Self {
        Self { level: Level::Warning, targets, ..self }
    }

    pub fn fails(self) -> Self {
        Self { level: Level::Error, ..self }
    }

    pub fn advises(self, targets: &'static [&'static str]) -> Self {
        Self { level: Level::Advice, targets, ..self }
    }

    pub fn saying(mut self, phrase: &'static str) -> Self {
        self.phrases.push((EVERY_API, phrase));
        self
    }

    pub fn saying_by_sync(mut self, original: &'static str, sync2: &'static str) -> Self {
        self.phrases.extend([(&[PASS1, PASS2, DYNAMIC1][..], original), (&[IMAGELESS, DYNAMIC2], sync2)]);
        self
    }

    pub fn saying_by_spelling(mut self, objects: &'static str, dynamic: &'static str) -> Self {
        self.phrases.extend([(PASS_OBJECTS, objects), (DYNAMIC, dynamic)]);
        self
    }

    pub fn wastes(self, bytes_a_frame: u64) -> Self {
        Self { waste: Some(bytes_a_frame), ..self }
    }

    /// The twin is the hit with the fix applied, so its traffic has to be less by the finding's price.
    pub fn fixed_by_twin(mut self) -> Self {
        self.fix.get_or_insert_default();
        self
    }

    /// Like `fixed_by_twin`, where what shaders read of render targets counts as traffic.
    pub fn fixed_by_twin_with_shader_reads(mut self) -> Self {
        self.fix.get_or_insert_default().counts_shader_reads = true;
        self
    }

    /// The twin has the fix of this rule's finding too, so both prices count.
    pub fn also_fixing(mut self, rule: &'static str) -> Self {
        self.fix.get_or_insert_default().other_rules.push(rule);
        self
    }

    pub fn needs_frames(self, least_frames: u32) -> Self {
        Self { least_frames, ..self }
    }

    pub fn alone(self) -> Self {
        Self { is_alone: true, ..self }
    }

    pub fn twin_is_blind_to(self, phrase: &'static str) -> Self {
        Self { blind_spot: Some(phrase), ..self }
    }

    pub fn about(self, name: &'static str) -> Self {
        Self { subject: Some(name), ..self }
    }

    pub fn silencing(mut self, rule: &'static str) -> Self {
        self.silenced.push(rule);
        self
    }

    pub fn name(&self, api: Api, side: Side) -> String {
        format!("{}/{}/{}/{}", self.rule, self.reason, api.name, side.name())
    }

    pub fn variants(&self) -> impl Iterator<Item = (Api, Side)> + use<> {
        self.apis.iter().flat_map(|&api| [(api, Side::Hit), (api, Side::Twin)])
    }

    /// Runs the scene in this process.
    pub fn play(&self, api: Api, side: Side) {
        let device_extensions = self.extensions_in(api, side);
        (self.scene)(
            &Gpu::new(Config {
                device_extensions,
                robust_buffer_access: self.is_robust && side.is_hit(),
                second_queue_family: self.has_second_queue_family,
                spelling: api.spelling,
                sync: api.sync,
                ..Config::default()
            }),
            side,
        );
    }

    /// The scene as a child process under `layers`, with the fake phone below them if it needs that.
    pub fn run(&self, api: Api, side: Side, layers: &[Layer]) -> Run {
        let run = Run::built("scene").args([self.name(api, side)]).layers(layers).target(&self.judged_for.join(","));
        let run = self
            .settings
            .iter()
            .fold(run, |run, (name, value)| run.env(&format!("TILELINT_{name}"), value.to_string()));
        // Symbolizing a call stack takes longer than most scenes, so only one API of each hit does it.
        let run = run.env("TILELINT_SOURCE", if self.has_source(api, side) { "on" } else { "off" });
        // Scenes draw too little to repay more of lavapipe's threads.
        let run = run.env("LP_NUM_THREADS", "1");
        let run = if self.uses_null_driver { run.null_driver() } else { run };
        let variables = self.phone.iter().filter(|variable| variable.0.is_none_or(|only| only == side));
        variables.fold(run, |run, &(_, name, value)| run.phone(name, value))
    }

    pub fn has_source(&self, api: Api, side: Side) -> bool {
        side.is_hit() && self.apis.last() == Some(&api)
    }

    /// Skips validation, for a valid scene that Debian 12's Khronos layer rejects.
    pub fn unvalidated(self) -> Self {
        Self { is_validated: false, ..self }
    }

    pub fn can_be_validated(&self, api: Api) -> bool {
        self.is_validated && !self.extensions_in(api, Side::Hit).iter().any(|name| NEWER_THAN_VALIDATION.contains(name))
    }

    fn extensions_in(&self, api: Api, side: Side) -> Vec<&'static CStr> {
        self.extensions
            .iter()
            .filter_map(|&(only, name)| only.is_none_or(|only| only == side).then_some(name))
            .filter(|&name| name != LOCAL_READ || api.spelling == Spelling::Dynamic)
            .collect()
    }
}
