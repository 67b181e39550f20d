//! The order of a Gaussian elimination along the diagonal, and the entries that it fills in.

use rustc_hash::FxHashMap;

#[derive(Clone, Debug, Default)]
pub struct Elimination {
    entries: Vec<(usize, usize)>,
    order: Vec<usize>,
    pivots: Vec<Pivot>,
    has_dropped_fill: bool,
}

/// One step. Numbers are places in [`Elimination::entries`].
#[derive(Clone, Debug)]
pub struct Pivot {
    pub diagonal: usize,
    pub below: Vec<usize>,
    pub beside: Vec<usize>,
    /// One of `beside`, one of `below`, and the entry that their product changes. They are sorted by the first.
    pub changes: Vec<[u32; 3]>,
}

/// The pattern that is left, as the elimination goes on.
struct Remainder {
    set_of: Vec<usize>,
    is_done: Vec<bool>,
    entries: Vec<(usize, usize)>,
    places: FxHashMap<(usize, usize), usize>,
    /// For each index, the entries in its row and in its column that lead out of its set.
    lines: Vec<[Vec<usize>; 2]>,
    /// For each set, how many of those lead to sets that are left.
    counts: Vec<[usize; 2]>,
}

impl Remainder {
    fn insert(&mut self, (row, column): (usize, usize)) -> usize {
        let place = self.entries.len();
        self.entries.push((row, column));
        self.places.insert((row, column), place);
        if self.set_of[row] != self.set_of[column] {
            for (axis, index) in [row, column].into_iter().enumerate() {
                self.lines[index][axis].push(place);
                self.counts[self.set_of[index]][axis] += 1;
            }
        }
        place
    }

    /// Takes out what is left of the row, or the column, of an index.
    fn take_line(&mut self, index: usize, axis: usize) -> Vec<usize> {
        let mut line = std::mem::take(&mut self.lines[index][axis]);
        line.retain(|&place| {
            let other = self.set_of[<[usize; 2]>::from(self.entries[place])[1 - axis]];
            self.counts[other][1 - axis] -= 1;
            !self.is_done[other]
        });
        line
    }
}

impl Elimination {
    /// `given` lists the row and column of each entry that is not zero, once. The indices of a set are eliminated
    /// together, but not from each other's rows. Fill is dropped once there are `most_entries`.
    ///
    /// The set that changes the fewest entries goes first (Markowitz 1957), with each count times the set's weight.
    pub fn new(given: &[(usize, usize)], sets: &[(&[usize], f64)], most_entries: usize) -> Self {
        let size = sets.iter().map(|set| set.0.len()).sum();
        let mut left = Remainder {
            set_of: vec![0; size],
            is_done: vec![false; sets.len()],
            entries: Vec::new(),
            places: FxHashMap::default(),
            lines: vec![Default::default(); size],
            counts: vec![[0; 2]; sets.len()],
        };
        for (set, (indices, _)) in sets.iter().enumerate() {
            indices.iter().for_each(|&index| left.set_of[index] = set);
        }
        given.iter().for_each(|&entry| _ = left.insert(entry));
        let diagonals: Vec<usize> = (0..size)
            .map(|index| {
                left.places.get(&(index, index)).copied().unwrap_or_else(|| left.insert((index, index)))
            })
            .collect();
        let (mut plan, mut waiting) = (Self::default(), Vec::from_iter(0..sets.len()));
        while !waiting.is_empty() {
            // The bits of positive numbers are in their order.
            let cost =
                |set: usize| ((left.counts[set][0] * left.counts[set][1]) as f64 * sets[set].1).to_bits();
            let set = waiting.remove((0..waiting.len()).min_by_key(|&k| cost(waiting[k])).unwrap_or(0));
            left.is_done[set] = true;
            plan.order.push(set);
            for &index in sets[set].0 {
                let [beside, below] = [0, 1].map(|axis| left.take_line(index, axis));
                let mut changes = Vec::new();
                for (&across, &down) in beside.iter().flat_map(|a| below.iter().map(move |b| (a, b))) {
                    let entry = (left.entries[down].0, left.entries[across].1);
                    let has_room = left.entries.len() < most_entries;
                    match left.places.get(&entry).copied().or_else(|| has_room.then(|| left.insert(entry))) {
                        Some(changed) => changes.push([across, down, changed].map(|place| place as u32)),
                        None => plan.has_dropped_fill = true,
                    }
                }
                plan.pivots.push(Pivot { diagonal: diagonals[index], below, beside, changes });
            }
        }
        Self { entries: left.entries, ..plan }
    }

    /// The row and column of each: the given ones, any that the diagonal lacked, and then the fill.
    pub fn entries(&self) -> &[(usize, usize)] {
        &self.entries
    }

    /// Of the sets.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    pub fn pivots(&self) -> &[Pivot] {
        &self.pivots
    }

    pub fn has_dropped_fill(&self) -> bool {
        self.has_dropped_fill
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(size: usize, pairs: impl Iterator<Item = (usize, usize)>, most_entries: usize) -> Elimination {
        let (given, indices): (Vec<_>, Vec<_>) =
            (pairs.flat_map(|(i, j)| [(i, j), (j, i)]).collect(), (0..size).collect());
        Elimination::new(&given, &Vec::from_iter(indices.chunks(1).map(|set| (set, 1.0))), most_entries)
    }

    #[test]
    fn a_chain_and_a_star_fill_nothing_in() {
        for hub in [|k: usize| k - 1, |_| 0] {
            let plan = plan(50, (1..50).map(|k| (k, hub(k))), usize::MAX);
            assert_eq!(plan.entries().len(), 50 + 2 * 49);
            assert_eq!(plan.pivots().iter().map(|pivot| pivot.changes.len()).sum::<usize>(), 49);
        }
    }

    #[test]
    fn a_ring_fills_in_as_far_as_it_may() {
        let ring = |most| plan(50, (0..50).map(|k| (k, (k + 1) % 50)), most);
        assert_eq!((ring(1000).entries().len(), ring(1000).has_dropped_fill()), (150 + 2 * 47, false));
        assert_eq!((ring(160).entries().len(), ring(160).has_dropped_fill()), (160, true));
    }
}
