//! Sections 6 to 8: the treatments of nodes that would overtake each other.

use super::state::State;

/// An element that a step has shrunk to this part of its length has vanished.
const VANISHED: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Overtaking {
    /// The run fails.
    Stop,
    /// A step takes no more than this part of the time to the first collision.
    Limit(f64),
    /// Speeds are cut so that no element loses more than this part of its length in a step.
    Constrain(f64),
    /// Nodes that meet are merged, and a new one enters at this part of an end element.
    Merge(f64),
}

/// The time in which the first element would vanish (7.1), and that element.
pub fn first_collision(state: &State, velocity: &State) -> (f64, usize) {
    let closing = (0..state.elements()).filter(|&element| velocity.length(element) < 0.0);
    let times = closing.map(|element| (-state.length(element) / velocity.length(element), element));
    times.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0))
}

/// From the right, slows each node that gains too fast on the next (6.10).
pub fn constrain(state: &State, speeds: &mut [f64], theta: f64, dt: f64) {
    for node in (1..state.elements()).rev() {
        speeds[node] = speeds[node].min(speeds[node + 1] + theta * state.length(node) / dt);
    }
}

/// Fuses the nodes of each element that has vanished since `before`, and brings in as many new ones. Returns
/// how many.
pub fn merge(state: &mut State, before: &State, theta: f64) -> usize {
    let nodes = state.elements() - 1;
    let vanished: Vec<usize> =
        (0..=nodes).filter(|&j| state.length(j) <= VANISHED * before.length(j)).collect();
    vanished.iter().rev().for_each(|&element| fuse(state, element));
    for &element in &vanished {
        let (host, s) =
            if 2 * (element + 1) > nodes { (state.elements() - 1, 1.0 - theta) } else { (0, theta) };
        for list in [&mut state.places, &mut state.values] {
            list.insert(host + 1, list[host] + s * (list[host + 1] - list[host]));
        }
    }
    vanished.len()
}

/// The merged value is the nearest in L2 (7.3). An end stays as it is.
fn fuse(state: &mut State, element: usize) {
    let is_last = element + 1 == state.elements();
    if element > 0 && !is_last {
        let (left, right) = (state.length(element - 1).max(0.0), state.length(element + 1));
        state.values[element] =
            (left * state.values[element] + right * state.values[element + 1]) / (left + right);
    }
    let gone = if is_last { element } else { element + 1 };
    state.places.remove(gone);
    state.values.remove(gone);
}

#[cfg(test)]
mod tests {
    use super::{State, merge};

    #[test]
    fn merged_nodes_take_the_weighted_value_and_one_enters_at_the_nearer_end() {
        let before = State { places: vec![0.0, 1.0, 2.0, 5.0], values: vec![0.0; 4] };
        let mut state = State { places: vec![0.0, 1.0, 1.0, 5.0], values: vec![0.0, 10.0, 5.0, 2.0] };
        assert_eq!(merge(&mut state, &before, 0.25), 1);
        assert_eq!((state.places, state.values), (vec![0.0, 1.0, 4.0, 5.0], vec![0.0, 6.0, 3.0, 2.0]));
    }
}
