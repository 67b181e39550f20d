//! A second core for large pieces of work. The pieces share nothing, so the digits do not depend on it.

use std::sync::LazyLock;
use std::thread;

/// Starting a thread takes about as long as working through this many numbers a few times.
const WORTH_A_THREAD: usize = 400_000;

static HAS_SECOND_CORE: LazyLock<bool> =
    LazyLock::new(|| thread::available_parallelism().is_ok_and(|cores| cores.get() > 1));

/// Does both pieces, side by side if together they work through enough `numbers`.
#[inline]
pub fn both(numbers: usize, mut first: impl FnMut(), mut second: impl FnMut() + Send) {
    let mut shared = false;
    if numbers >= WORTH_A_THREAD && *HAS_SECOND_CORE {
        shared = side_by_side(&mut first, &mut second);
    } else {
        first();
    }
    if !shared {
        second();
    }
}

/// Returns whether a thread could be had for the second piece.
#[cold]
fn side_by_side(first: &mut dyn FnMut(), second: &mut (dyn FnMut() + Send)) -> bool {
    thread::scope(|scope| {
        let started = thread::Builder::new().spawn_scoped(scope, second).is_ok();
        first();
        started
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_piece_is_done_once() {
        for numbers in [0, usize::MAX] {
            let (mut first, mut second) = (0, 0);
            super::both(numbers, || first += 1, || second += 1);
            assert_eq!((first, second), (1, 1));
        }
    }
}
