//! Meshes: uniform ones, and those that share out a monitor equally (de Boor's algorithm).

/// The nodes of equal elements. The ends are exact.
pub fn uniform([left, right]: [f64; 2], elements: usize) -> Vec<f64> {
    let inner = (0..elements).map(|i| left + (right - left) * (i as f64 / elements as f64));
    inner.chain([right]).collect()
}

/// Fills `nodes` so that each new element holds the same part of a monitor that is constant on each element
/// of `mesh`, where its integrals are `shares`. If they add up to nothing, or to no number, the result is
/// uniform.
pub fn equidistribute(mesh: &[f64], shares: &[f64], nodes: &mut [f64]) {
    let (elements, ends) = (nodes.len() - 1, [mesh[0], mesh[shares.len()]]);
    let total: f64 = shares.iter().sum();
    if !total.is_normal() {
        return nodes.copy_from_slice(&uniform(ends, elements));
    }
    let (mut old, mut passed) = (0, 0.0);
    for (i, node) in nodes.iter_mut().enumerate().take(elements).skip(1) {
        let target = total * (i as f64 / elements as f64);
        while old + 1 < shares.len() && passed + shares[old] < target {
            passed += shares[old];
            old += 1;
        }
        let fraction = ((target - passed) / shares[old]).min(1.0);
        *node = mesh[old] + fraction * (mesh[old + 1] - mesh[old]);
    }
    [nodes[0], nodes[elements]] = ends;
}

#[cfg(test)]
mod tests {
    use super::equidistribute;

    #[test]
    fn inverts_the_monitors_integral() {
        let mut nodes = [0.0; 5];
        equidistribute(&[1.0, 2.0, 3.0, 6.0], &[1.0, 0.0, 3.0], &mut nodes);
        assert_eq!(nodes, [1.0, 2.0, 4.0, 5.0, 6.0]);
    }

    #[test]
    fn no_monitor_gives_equal_elements() {
        let mut nodes = [0.0; 3];
        equidistribute(&[0.0, 0.1, 2.0], &[0.0, 0.0], &mut nodes);
        assert_eq!(nodes, [0.0, 1.0, 2.0]);
    }
}
