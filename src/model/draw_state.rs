//! The state that holds at a draw, packed into bits.
//!
//! A pipeline, a pipeline library and a dynamic state command all overwrite some of the bits, so a rule cannot tell
//! where a value came from.

use ash::vk;

use super::Slots;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindPoint {
    Graphics,
    Compute,
    RayTracing,
}

impl BindPoint {
    pub const COUNT: usize = 3;

    pub fn of(point: vk::PipelineBindPoint) -> Option<Self> {
        match point {
            vk::PipelineBindPoint::GRAPHICS => Some(Self::Graphics),
            vk::PipelineBindPoint::COMPUTE => Some(Self::Compute),
            vk::PipelineBindPoint::RAY_TRACING_KHR => Some(Self::RayTracing),
            _ => None,
        }
    }

    /// The bind points that own any of `stages`.
    pub fn of_stages(stages: vk::ShaderStageFlags) -> impl Iterator<Item = Self> {
        use vk::ShaderStageFlags as S;
        let rays = S::RAYGEN_KHR | S::ANY_HIT_KHR | S::CLOSEST_HIT_KHR | S::MISS_KHR | S::INTERSECTION_KHR;
        [
            (Self::Graphics, S::ALL_GRAPHICS | S::TASK_EXT | S::MESH_EXT),
            (Self::Compute, S::COMPUTE),
            (Self::RayTracing, rays | S::CALLABLE_KHR),
        ]
        .into_iter()
        .filter(move |(_, owned)| stages.intersects(*owned))
        .map(|(point, _)| point)
    }
}

/// A run of bits in [`DrawState`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    shift: u8,
    width: u8,
}

impl Field {
    pub const RASTERIZER_DISCARD: Self = Self { shift: 0, width: 1 };
    pub const DEPTH_TEST: Self = Self::RASTERIZER_DISCARD.next(1);
    pub const DEPTH_WRITE: Self = Self::DEPTH_TEST.next(1);
    pub const DEPTH_BOUNDS_TEST: Self = Self::DEPTH_WRITE.next(1);
    pub const STENCIL_TEST: Self = Self::DEPTH_BOUNDS_TEST.next(1);
    /// Whether any stencil operation is other than `KEEP`: for front faces, then for back faces.
    pub const STENCIL_MODIFIES: [Self; 2] = [Self::STENCIL_TEST.next(1), Self::STENCIL_TEST.next(1).next(1)];
    pub const STENCIL_WRITE_MASK: [Self; 2] =
        [Self::STENCIL_MODIFIES[1].next(8), Self::STENCIL_MODIFIES[1].next(8).next(8)];

    const fn next(self, width: u8) -> Self {
        Self { shift: self.shift + self.width, width }
    }

    fn mask(self) -> u128 {
        ((1 << self.width) - 1) << self.shift
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DrawState(u128);

impl DrawState {
    pub fn apply(&mut self, change: StateChange) {
        self.0 = self.0 & !change.mask | change.bits;
    }

    fn has(self, field: Field) -> bool {
        self.0 & field.mask() != 0
    }

    /// What a draw may write.
    pub fn written(self) -> Slots {
        if self.has(Field::RASTERIZER_DISCARD) {
            return Slots::empty();
        }
        let face_writes =
            |face: usize| self.has(Field::STENCIL_MODIFIES[face]) && self.has(Field::STENCIL_WRITE_MASK[face]);
        let mut written = Slots::COLORS;
        written.set(Slots::DEPTH, self.has(Field::DEPTH_TEST) && self.has(Field::DEPTH_WRITE));
        written.set(Slots::STENCIL, self.has(Field::STENCIL_TEST) && (face_writes(0) || face_writes(1)));
        written
    }

    /// What a draw may read or write.
    pub fn touched(self) -> Slots {
        let mut tested = Slots::empty();
        if !self.has(Field::RASTERIZER_DISCARD) {
            tested.set(Slots::DEPTH, self.has(Field::DEPTH_TEST) || self.has(Field::DEPTH_BOUNDS_TEST));
            tested.set(Slots::STENCIL, self.has(Field::STENCIL_TEST));
        }
        tested | self.written()
    }
}

/// New values for some fields of [`DrawState`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateChange {
    mask: u128,
    bits: u128,
}

impl StateChange {
    pub fn of(field: Field, value: u32) -> Self {
        Self { mask: field.mask(), bits: u128::from(value) << field.shift & field.mask() }
    }

    /// Adds `later`, which wins where both set a field.
    pub fn merge(&mut self, later: Self) {
        self.bits = self.bits & !later.mask | later.bits;
        self.mask |= later.mask;
    }

    pub fn turns_on(self, field: Field) -> bool {
        self.bits & field.mask() != 0
    }
}

/// What binding a pipeline does.
#[derive(Clone, Debug, Default)]
pub struct Pipeline {
    /// Its static state.
    pub state: StateChange,
}

impl Pipeline {
    pub fn link(&mut self, library: &Self) {
        self.state.merge(library.state);
    }
}
