//! Solves side by side. The caller's own thread takes part, so a target that has no others still works.

use std::num::NonZero;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// How many solves may run at once. No result depends on it.
#[derive(Clone, Copy, Debug)]
pub struct Threads(usize);

impl Threads {
    pub fn at_most(count: usize) -> Self {
        Self(count)
    }

    pub fn one_for_each_core() -> Self {
        Self(thread::available_parallelism().map_or(1, NonZero::get))
    }

    /// Starts the work for each index in turn, and for no more once one has failed.
    pub fn try_for_each<E: Send>(
        self,
        indices: Range<usize>,
        work: impl Fn(usize) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let next = AtomicUsize::new(indices.start);
        let worker = || {
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let outcome = taken.take_while(|&index| index < indices.end).try_for_each(&work);
            outcome.inspect_err(|_| next.store(indices.end, Ordering::Relaxed))
        };
        thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, worker).ok();
            let others: Vec<_> = (1..self.0.min(indices.len())).map_while(spawn).collect();
            let join = |other: thread::ScopedJoinHandle<_>| {
                other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            worker().and(others.into_iter().try_for_each(join))
        })
    }

    /// The results for the indices below `count`, in their order.
    pub fn map<T: Send>(self, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let slots: Vec<Mutex<Option<T>>> = (0..count).map(|_| Mutex::default()).collect();
        let Ok(()) = self.try_for_each::<std::convert::Infallible>(0..count, |index| {
            *slots[index].lock().expect("each slot has one user") = Some(work(index));
            Ok(())
        });
        slots.into_iter().filter_map(|slot| slot.into_inner().ok()?).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_on_any_number_of_threads() {
        for count in [1, 3, 200] {
            assert!(Threads::at_most(count).map(100, |k| k * k).into_iter().eq((0..100).map(|k| k * k)));
        }
    }

    #[test]
    fn one_thread_is_the_callers_own() {
        assert_eq!(Threads::at_most(1).map(5, |_| thread::current().id()), [thread::current().id(); 5]);
    }

    #[test]
    fn a_failure_ends_the_work() {
        let work = |index| if index == 7 { Err(index) } else { Ok(()) };
        assert_eq!(Threads::at_most(2).try_for_each(5..usize::MAX / 2, work), Err(7));
    }
}
