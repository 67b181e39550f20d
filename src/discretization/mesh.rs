//! The nodes, and the parabolas that they follow in time.

use super::Shape;
use crate::numerics::lanes::*;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Node {
    pub x: f64,
    pub speed: f64,
    pub acceleration: f64,
    /// An end, or a break in the coefficients. It never goes, and moves only as the cut of a periodic mesh.
    pub pinned: bool,
    /// Whether it started at a break in the initial data.
    pub kinked: bool,
}

impl Node {
    pub fn place(&self, elapsed: f64) -> f64 {
        self.x + self.travel(elapsed)
    }

    fn travel(&self, elapsed: f64) -> f64 {
        elapsed * (self.speed + 0.5 * elapsed * self.acceleration)
    }

    pub(super) fn midway(&self, next: &Self) -> Self {
        Self {
            x: 0.5 * (self.x + next.x),
            speed: 0.5 * (self.speed + next.speed),
            acceleration: 0.5 * (self.acceleration + next.acceleration),
            ..Self::default()
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Mesh {
    nodes: Vec<Node>,
    is_periodic: bool,
    is_moving: bool,
    /// How far a periodic mesh has travelled, less whole periods. Places are measured as if it had not.
    shift: f64,
    /// The same nodes, by block.
    frames: Vec<Frame>,
}

/// Eight elements' paths: place, speed and acceleration.
#[derive(Clone, Copy, Debug, Default)]
struct Frame {
    centre: [Lanes; 3],
    /// Half the length. Kept apart from the place, a thin element's growth matches its nodes' speeds exactly.
    half: [Lanes; 3],
}

/// Eight elements at one time.
#[derive(Clone, Copy)]
pub struct Placed<S: Simd> {
    pub centre: Vector<S>,
    pub half: Vector<S>,
    pub centre_speed: Vector<S>,
    pub half_speed: Vector<S>,
}

#[inline(always)]
fn along<S: Simd>(
    simd: S,
    [start, speed, acceleration]: &[Lanes; 3],
    elapsed: f64,
) -> (Vector<S>, Vector<S>) {
    let (speed, acceleration) = (speed.load(simd), acceleration.load(simd));
    let mean_speed = acceleration.mul_add(0.5 * elapsed, speed);
    (mean_speed.mul_add(elapsed, start.load(simd)), acceleration.mul_add(elapsed, speed))
}

impl Mesh {
    /// A mesh at rest.
    pub fn new(nodes: Vec<Node>, is_periodic: bool) -> Self {
        let mut mesh = Self { nodes, is_periodic, ..Self::default() };
        mesh.refresh();
        mesh
    }

    #[inline(always)]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn is_periodic(&self) -> bool {
        self.is_periodic
    }

    #[inline(always)]
    pub fn is_moving(&self) -> bool {
        self.is_moving
    }

    pub fn shift(&self) -> f64 {
        self.shift
    }

    /// The elements of a block, after this much time.
    #[inline(always)]
    pub fn placed<S: Simd>(&self, simd: S, block: usize, elapsed: f64) -> Placed<S> {
        let frame = &self.frames[block];
        let (centre, centre_speed) = along(simd, &frame.centre, elapsed);
        let (half, half_speed) = along(simd, &frame.half, elapsed);
        Placed { centre, half, centre_speed, half_speed }
    }

    pub fn elements(&self) -> usize {
        self.nodes.len() - 1
    }

    pub fn length(&self, element: usize) -> f64 {
        self.nodes[element + 1].x - self.nodes[element].x
    }

    pub fn extent(&self) -> f64 {
        self.nodes[self.elements()].x - self.nodes[0].x
    }

    pub fn centre(&self, element: usize) -> f64 {
        0.5 * (self.nodes[element].x + self.nodes[element + 1].x)
    }

    /// How far a node is from the left end, as a fraction of the extent.
    pub fn fraction(&self, node: usize) -> f64 {
        (self.nodes[node].x - self.nodes[0].x) / self.extent()
    }

    /// The element that holds `x` at this time, and the place within it.
    pub fn find(&self, x: f64, elapsed: f64) -> (usize, f64) {
        let element = self.nodes[1..self.elements()].partition_point(|node| node.place(elapsed) <= x);
        let [left, right] = [element, element + 1].map(|k| self.nodes[k].place(elapsed));
        (element, (2.0 * (x - left) / (right - left) - 1.0).clamp(-1.0, 1.0))
    }

    fn refresh(&mut self) {
        let shape = Shape { elements: self.elements(), ..Shape::default() };
        self.frames.resize(shape.blocks(), Frame::default());
        for (block, frame) in self.frames.iter_mut().enumerate() {
            for lane in 0..LANES {
                let element = shape.element(block, lane);
                let [left, right] =
                    [element, element + 1].map(|k| self.nodes[k]).map(|n| [n.x, n.speed, n.acceleration]);
                for k in 0..3 {
                    frame.centre[k].0[lane] = 0.5 * (left[k] + right[k]);
                    frame.half[k].0[lane] = 0.5 * (right[k] - left[k]);
                }
            }
        }
    }

    /// Moves the nodes along their paths.
    pub fn advance(&mut self, elapsed: f64) {
        let of_cut = self.nodes[0].travel(elapsed);
        for node in &mut self.nodes {
            node.x += node.travel(elapsed) - of_cut;
            node.speed += elapsed * node.acceleration;
        }
        if of_cut != 0.0 {
            self.shift = (self.shift + of_cut).rem_euclid(self.extent());
        }
        self.refresh();
    }

    /// Gives each node the speed and the acceleration that `path` returns for it.
    pub fn set_paths(&mut self, mut path: impl FnMut(usize, &Node) -> (f64, f64)) {
        for (index, node) in self.nodes.iter_mut().enumerate() {
            (node.speed, node.acceleration) = path(index, node);
        }
        self.is_moving = self.nodes.iter().any(|node| node.speed != 0.0 || node.acceleration != 0.0);
        self.refresh();
    }

    /// Takes `nodes`, and leaves the old ones there.
    pub(super) fn swap_nodes(&mut self, nodes: &mut Vec<Node>) {
        std::mem::swap(&mut self.nodes, nodes);
        self.refresh();
    }

    pub fn halt(&mut self) {
        self.set_paths(|_, _| (0.0, 0.0));
    }

    /// The longest time in which no element shrinks or grows by more than this factor.
    pub fn time_to_stretch(&self, stretch: f64) -> f64 {
        let mut fastest = 0.0;
        vectorized!(simd => {
            for frame in &self.frames {
                let per_length = Vector::splat(simd, 1.0) / frame.half[0].load(simd);
                for change in [stretch.recip() - 1.0, stretch - 1.0] {
                    // One over the first time at which `speed t + acceleration t²/2` reaches 1, if it does.
                    let scale = per_length * change.recip();
                    let (speed, acceleration) = (frame.half[1].load(simd) * scale, frame.half[2].load(simd) * scale);
                    let rate = (speed + speed.mul_add(speed, acceleration * 2.0).sqrt()) * 0.5;
                    fastest = rate.max_precise(0.0).reduce_max().max(fastest);
                }
            }
        });
        fastest.recip()
    }
}
