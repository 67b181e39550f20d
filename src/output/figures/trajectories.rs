//! The paths of the mesh's nodes. Methods number their nodes afresh when they split, merge or regrid, so
//! a node is followed by where it is heading.

use crate::output::chart::Point;
use crate::solution::Solution;

/// A node that turns up this near to where one was expected, as a fraction of the domain, continues it.
const NEAR: f64 = 0.004;

/// While the number of nodes stays the same, they keep their order unless one strays this far.
const FAR: f64 = 0.03;

/// A node is another's if it is this many times nearer to where that was expected than to its own place...
const MISTAKEN: f64 = 30.0;
/// ...and the difference could be seen.
const UNSEEN: f64 = 1e-3;

/// One list of places and times for each node, from its birth to its end.
pub fn trajectories(solution: &Solution) -> Vec<Vec<Point>> {
    let steps = solution.trace.steps.iter().map(|step| (step.time, step.mesh.as_slice()));
    let frames = solution.trace.frames.iter().map(|frame| (frame.time, frame.mesh.as_slice()));
    let mut meshes: Vec<_> = steps.chain(frames).collect();
    meshes.sort_by(|a, b| a.0.total_cmp(&b.0));
    meshes.dedup_by_key(|(time, _)| *time);
    follow(&meshes)
}

fn follow(meshes: &[(f64, &[f64])]) -> Vec<Vec<Point>> {
    let length = meshes.iter().map(|(_, mesh)| mesh[mesh.len() - 1] - mesh[0]).fold(0.0, f64::max);
    let (mut living, mut ended): (Vec<Vec<Point>>, _) = (Vec::new(), Vec::new());
    for &(time, mesh) in meshes {
        let expected: Vec<f64> = living.iter().map(|path| heading(path, time)).collect();
        let continued = forebears(&expected, mesh, length).into_iter().zip(mesh).map(|(forebear, &x)| {
            let mut path = forebear.map(|old| std::mem::take(&mut living[old])).unwrap_or_default();
            path.push([x, time]);
            path
        });
        let continued = continued.collect();
        ended.append(&mut living);
        living = continued;
    }
    ended.into_iter().chain(living).filter(|path| path.len() > 1).collect()
}

fn heading(path: &[Point], time: f64) -> f64 {
    let [x, t] = path[path.len() - 1];
    // A speed measured over a far shorter time than it is used for is mostly noise.
    let earlier = path.iter().rev().skip(1).find(|[_, before]| t - before >= (time - t) / 8.0);
    earlier.map_or(x, |[from, before]| x + (x - from) * (time - t) / (t - before))
}

/// For each node of the mesh, the expected node that it continues.
fn forebears(expected: &[f64], mesh: &[f64], length: f64) -> Vec<Option<usize>> {
    if expected.is_empty() {
        return vec![None; mesh.len()];
    }
    if expected.len() == mesh.len() && keep_their_order(expected, mesh, length) {
        return (0..mesh.len()).map(Some).collect();
    }
    let forebear = |(new, &x): (usize, &f64)| match new {
        0 => Some(0),
        _ if new + 1 == mesh.len() => Some(expected.len() - 1),
        _ => Some(nearest(expected, x))
            .filter(|&old| nearest(mesh, expected[old]) == new && (expected[old] - x).abs() <= NEAR * length)
            .filter(|&old| old > 0 && old + 1 < expected.len()),
    };
    mesh.iter().enumerate().map(forebear).collect()
}

/// A split and a merge at once leave the number of nodes as it was, but shift the numbers of those between.
fn keep_their_order(expected: &[f64], mesh: &[f64], length: f64) -> bool {
    let strays = || expected.iter().zip(mesh).map(|(expected, x)| (expected - x).abs());
    let is_another = |(stray, &x): (f64, &f64)| {
        stray > UNSEEN * length && MISTAKEN * (expected[nearest(expected, x)] - x).abs() < stray
    };
    strays().all(|stray| stray <= FAR * length) && !strays().zip(mesh).any(is_another)
}

fn nearest(places: &[f64], x: f64) -> usize {
    let above = places.partition_point(|&place| place < x).min(places.len() - 1);
    if above > 0 && x - places[above - 1] < places[above] - x { above - 1 } else { above }
}

#[cfg(test)]
mod tests {
    use super::follow;

    #[test]
    fn a_moving_node_is_followed_through_a_split_and_a_merge() {
        let meshes: [(f64, &[f64]); 4] = [
            (0.0, &[0.0, 0.50, 0.8, 1.0]),
            (1.0, &[0.0, 0.52, 0.8, 1.0]),
            (2.0, &[0.0, 0.2, 0.54, 1.0]),
            (3.0, &[0.0, 0.2, 0.56, 1.0]),
        ];
        let places: Vec<Vec<f64>> =
            follow(&meshes).iter().map(|path| path.iter().map(|point| point[0]).collect()).collect();
        assert_eq!(
            places,
            [vec![0.8; 2], vec![0.0; 4], vec![0.2; 2], vec![0.50, 0.52, 0.54, 0.56], vec![1.0; 4]]
        );
    }
}
