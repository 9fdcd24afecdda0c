//! A map from handles to state that can be read without a lock.
//!
//! Each bucket is a list of slots that only ever grows, so a reader needs no protection while it walks one. A freed
//! slot is taken again by the next handle of its bucket. A value is freed when its key is removed, which is safe
//! because Vulkan forbids using a handle while it is being destroyed.

use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU64};

use parking_lot::Mutex;

/// Zero marks a free slot, since no valid handle is null.
const FREE: u64 = 0;

pub struct Registry<T, const BUCKETS: usize> {
    buckets: [AtomicPtr<Slot<T>>; BUCKETS],
    writer: Mutex<()>,
    values: PhantomData<T>,
}

struct Slot<T> {
    key: AtomicU64,
    value: AtomicPtr<T>,
    next: *mut Slot<T>,
}

impl<T, const BUCKETS: usize> Registry<T, BUCKETS> {
    pub const fn new() -> Self {
        Self {
            buckets: [const { AtomicPtr::new(ptr::null_mut()) }; BUCKETS],
            writer: Mutex::new(()),
            values: PhantomData,
        }
    }

    #[inline(always)]
    fn bucket(&self, key: u64) -> &AtomicPtr<Slot<T>> {
        &self.buckets[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize % BUCKETS]
    }

    #[inline(always)]
    fn find(bucket: &AtomicPtr<Slot<T>>, key: u64) -> Option<&Slot<T>> {
        let mut next = bucket.load(Acquire);
        // SAFETY: slots are freed only with the registry, and `next` is set before a slot is published.
        while let Some(slot) = unsafe { next.as_ref() } {
            if slot.key.load(Acquire) == key {
                return Some(slot);
            }
            next = slot.next;
        }
        None
    }

    /// # Safety
    /// The key must not be removed or replaced while the reference is in use.
    #[inline(always)]
    pub unsafe fn get(&self, key: u64) -> Option<&T> {
        let slot = Self::find(self.bucket(key), key).filter(|_| key != FREE)?;
        // SAFETY: the value was stored before the key, and the caller keeps the key from being removed.
        unsafe { slot.value.load(Relaxed).as_ref() }
    }

    pub fn insert(&self, key: u64, value: T) {
        if key == FREE {
            return;
        }
        self.remove(key);
        let value = Box::into_raw(Box::new(value));
        let (_writing, bucket) = (self.writer.lock(), self.bucket(key));
        if let Some(slot) = Self::find(bucket, FREE) {
            slot.value.store(value, Relaxed);
            slot.key.store(key, Release);
        } else {
            let slot = Slot { key: key.into(), value: value.into(), next: bucket.load(Relaxed) };
            bucket.store(Box::into_raw(Box::new(slot)), Release);
        }
    }

    pub fn remove(&self, key: u64) -> Option<Box<T>> {
        let _writing = self.writer.lock();
        let slot = Self::find(self.bucket(key), key).filter(|_| key != FREE)?;
        slot.key.store(FREE, Release);
        // SAFETY: a slot with a key holds a value from `Box::into_raw`, and only this call takes it out.
        Some(unsafe { Box::from_raw(slot.value.swap(ptr::null_mut(), Relaxed)) })
    }
}

impl<T, const BUCKETS: usize> Drop for Registry<T, BUCKETS> {
    fn drop(&mut self) {
        for bucket in &mut self.buckets {
            let mut next = *bucket.get_mut();
            while !next.is_null() {
                // SAFETY: each slot came from `Box::into_raw`, is in one list, and nothing else can reach it now.
                let mut slot = unsafe { Box::from_raw(next) };
                if *slot.key.get_mut() != FREE {
                    // SAFETY: as in `remove`.
                    drop(unsafe { Box::from_raw(*slot.value.get_mut()) });
                }
                next = slot.next;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn threads_sharing_buckets_see_only_their_own_values() {
        let alive = Arc::new(());
        let registry = Registry::<(u64, Arc<()>), 2>::new();
        let churn = |thread: u64| {
            for key in (1..5000).map(|round| round * 4 + thread) {
                registry.insert(key, (key, Arc::clone(&alive)));
                // SAFETY: only this thread removes this key.
                assert_eq!(unsafe { registry.get(key) }.unwrap().0, key);
                assert!(key < 20 || registry.remove(key).is_some_and(|value| value.0 == key));
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|thread| drop(scope.spawn(move || churn(thread)))));
        assert!(registry.remove(FREE).is_none());
        assert_eq!(Arc::strong_count(&alive), 1 + 16);
        drop(registry);
        assert_eq!(Arc::strong_count(&alive), 1);
    }
}
