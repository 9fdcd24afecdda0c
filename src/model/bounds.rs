//! Viewports and scissors, small enough to be part of a command.

use ash::vk;

/// The default is a viewport or a scissor that is not known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    /// These two enclose the pixels that lie wholly inside.
    start: [u16; 2],
    end: [u16; 2],
    is_known: bool,
    /// Its edges lie exactly on those of these pixels.
    is_exact: bool,
    /// It is a viewport with a negative height.
    pub is_flipped: bool,
}

impl Bounds {
    fn new(origin: [f32; 2], size: [f32; 2]) -> Self {
        let low = [0, 1].map(|axis| origin[axis].min(origin[axis] + size[axis]));
        let high = [0, 1].map(|axis| origin[axis].max(origin[axis] + size[axis]));
        let (start, end) = (low.map(|it| it.ceil() as u16), high.map(|it| it as u16));
        let is_exact = (start.map(f32::from), end.map(f32::from)) == (low, high);
        Self { start, end, is_known: true, is_exact, is_flipped: size[1] < 0.0 }
    }

    pub fn covers(self, area: vk::Rect2D) -> bool {
        let area = Self::from(area);
        self.is_known && (0..2).all(|axis| self.start[axis] <= area.start[axis] && area.end[axis] <= self.end[axis])
    }

    pub fn equals(self, area: vk::Rect2D) -> bool {
        self.is_exact && Self { is_flipped: false, ..self } == Self::from(area)
    }

    /// The part of `area` that a draw within these bounds can touch.
    pub fn clip(self, area: vk::Rect2D) -> Option<vk::Rect2D> {
        if !self.is_known {
            return Some(area);
        }
        let margin = i32::from(!self.is_exact);
        let [x, y] = self.start.map(|start| i32::from(start) - margin);
        let [right, bottom] = self.end.map(|end| i32::from(end) + margin);
        let extent = vk::Extent2D { width: (right - x).max(0) as u32, height: (bottom - y).max(0) as u32 };
        super::intersection(vk::Rect2D { offset: vk::Offset2D { x, y }, extent }, area)
    }
}

impl From<vk::Viewport> for Bounds {
    fn from(viewport: vk::Viewport) -> Self {
        Self::new([viewport.x, viewport.y], [viewport.width, viewport.height])
    }
}

impl From<vk::Rect2D> for Bounds {
    fn from(vk::Rect2D { offset, extent }: vk::Rect2D) -> Self {
        Self::new([offset.x as f32, offset.y as f32], [extent.width as f32, extent.height as f32])
    }
}
