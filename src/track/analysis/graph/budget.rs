//! A limit on the steps of one analysis, which keeps its time and memory in proportion to the frame.

#[cfg(test)]
thread_local! {
    /// All the steps that this thread has taken, so that tests need no clock.
    pub(crate) static STEPS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

pub(super) struct Budget(Option<usize>);

impl Budget {
    /// So many steps for `each` of `count` things, and so many `more`.
    pub fn new((each, more): (usize, usize), count: usize) -> Self {
        Self(Some(each * count + more))
    }

    /// `None` from the first time that there are not enough left.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0?.checked_sub(steps);
        count(steps);
        self.0.map(drop)
    }

    pub fn is_spent(&self) -> bool {
        self.0.is_none()
    }
}

/// For steps that have a limit of their own.
pub(super) fn count(_steps: usize) {
    #[cfg(test)]
    STEPS.set(STEPS.get() + _steps);
}
