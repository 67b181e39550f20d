//! The one way in which relations are paired with what they determine: a bipartite matching of least cost, by
//! shortest augmenting paths (Jonker and Volgenant 1987). Only a tie leaves anything to the order of the statements.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The cost of a row without a partner. It passes the sum of any others.
const UNMATCHED: i64 = 1 << 50;

pub struct Matching {
    pub column_of: Vec<Option<usize>>,
    pub row_of: Vec<Option<usize>>,
}

impl Matching {
    /// As many pairs as there can be and, of all such sets, the cheapest. A pair without a cost is not allowed.
    pub fn cheapest(rows: usize, columns: usize, mut cost: impl FnMut(usize, usize) -> Option<u32>) -> Self {
        let edges = |row| {
            let allowed = (0..columns).filter_map(|column| Some((column, cost(row, column)?.into())));
            allowed.chain([(columns + row, UNMATCHED)]).collect()
        };
        let mut search = Search {
            edges: (0..rows).map(edges).collect(),
            pairs: vec![None; rows],
            owners: vec![None; columns + rows],
            prices: vec![0; columns + rows],
        };
        (0..rows).for_each(|row| search.augment(row));
        search.owners.truncate(columns);
        let column = |pair: &Option<Edge>| pair.map(|edge| edge.0).filter(|&column| column < columns);
        Self { column_of: search.pairs.iter().map(column).collect(), row_of: search.owners }
    }

    pub fn size(&self) -> usize {
        self.pairs().count()
    }

    /// Rows with their columns.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.column_of.iter().enumerate().filter_map(|(row, column)| Some((row, (*column)?)))
    }
}

/// A column, and its cost.
type Edge = (usize, i64);

/// Each row has a further column of its own, which stands for none.
struct Search {
    edges: Vec<Vec<Edge>>,
    pairs: Vec<Option<Edge>>,
    owners: Vec<Option<usize>>,
    /// With these added to the costs, each row that has a column has its cheapest.
    prices: Vec<i64>,
}

impl Search {
    /// Dijkstra's search from a new row to a free column, through the rows that would give way.
    fn augment(&mut self, start: usize) {
        let mut reached: Vec<Option<(i64, usize, Edge)>> = vec![None; self.owners.len()];
        let (mut waiting, mut passed) = (BinaryHeap::new(), Vec::new());
        let (mut row, mut base) = (start, 0);
        let (length, mut column) = loop {
            for &edge @ (column, cost) in &self.edges[row] {
                let distance = base + cost + self.prices[column];
                if reached[column].is_none_or(|known| distance < known.0) {
                    reached[column] = Some((distance, row, edge));
                    waiting.push(Reverse((distance, self.owners[column].is_some(), column)));
                }
            }
            let mut nearest = std::iter::from_fn(|| waiting.pop()).map(|Reverse(entry)| (entry.0, entry.2));
            let Some((distance, column)) =
                nearest.find(|&(distance, column)| reached[column].is_some_and(|known| known.0 == distance))
            else {
                return;
            };
            let Some((owner, (_, paid))) = self.owners[column].and_then(|own| Some((own, self.pairs[own]?)))
            else {
                break (distance, column);
            };
            passed.push((distance, column));
            (row, base) = (owner, distance - paid - self.prices[column]);
        };
        for (distance, column) in passed {
            self.prices[column] += length - distance;
        }
        while let Some((_, row, edge)) = reached[column] {
            self.owners[column] = Some(row);
            let Some((former, _)) = self.pairs[row].replace(edge) else { break };
            column = former;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Matching;
    use crate::symbolic::tests::config;

    /// The fewest rows left over, and then the least cost, by trying everything.
    fn best(costs: &[[Option<u32>; 4]], taken: u8) -> (usize, u32) {
        let Some((row, others)) = costs.split_first() else { return (0, 0) };
        let with = |column: usize| {
            let (cost, rest) = (row[column]?, best(others, taken | 1 << column));
            Some((rest.0, rest.1 + cost))
        };
        let without = best(others, taken);
        (0..4)
            .filter(|column| taken & 1 << column == 0)
            .filter_map(with)
            .fold((without.0 + 1, without.1), Ord::min)
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 300, ..config() })]

        #[test]
        fn no_other_matching_is_larger_or_cheaper(costs: [[Option<u8>; 4]; 5]) {
            let costs = costs.map(|row| row.map(|cost| cost.map(|cost| u32::from(cost % 8))));
            let found = Matching::cheapest(5, 4, |row, column| costs[row][column]);
            let cost = found.pairs().map(|(row, column)| costs[row][column].unwrap()).sum();
            prop_assert_eq!((5 - found.size(), cost), best(&costs, 0));
            prop_assert!(found.pairs().all(|(row, column)| found.row_of[column] == Some(row)));
        }
    }
}
