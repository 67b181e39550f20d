//! The procedure `locref` of Figure 4: solve on a grid, estimate the error, and recur where it is too large.

use std::ops::Range;

use super::layer::{InnerEnd, InnerEnds, LayerSolver};
use super::regions;
use super::tree::{Son, Tree};
use crate::diagnostic::Diagnostic;
use crate::numerics::newton::Breakdown;
use crate::solvers::marching::{Layout, Level, Sizes, Strip};
use crate::solvers::meshes::blend;
use crate::solvers::{Failure, Interrupt};
use crate::system::System;

/// Without `tol`, the tolerance is this fraction of each field's size.
const RELATIVE_TOLERANCE: f64 = 5e-4;
/// The most elements, times fields, in one coarse step's tree, which is kept in memory; and in a whole run.
const MAX_STEP_ELEMENTS: usize = 4_000_000;
const MAX_RUN_ELEMENTS: usize = 50_000_000;
/// Richardson's factors `2^p/(2^p - 1)` for the orders 2 in space and 1 in time.
const SPACE_FACTOR: f64 = 4.0 / 3.0;
const TIME_FACTOR: f64 = 2.0;

pub struct Settings {
    pub tolerance: Option<f64>,
    pub elements: usize,
    pub substeps: usize,
    pub buffer: usize,
    pub saved_levels: usize,
    pub max_levels: usize,
    /// Whether saved values reach a new grid by parabolas, or else by lines.
    pub is_parabolic: bool,
}

impl Settings {
    /// The error allowed at a node in one step.
    pub fn allowed(&self, sizes: &Sizes, field: usize) -> f64 {
        self.tolerance.unwrap_or_else(|| sizes.allowed(field, RELATIVE_TOLERANCE))
    }
}

/// Where a grid's values at the old time come from.
#[derive(Clone, Copy)]
pub enum Data<'a> {
    Initial,
    Saved(&'a Level),
}

/// Elements of the uniform grid that has halved the coarse ones `depth` times.
#[derive(Clone, Debug)]
struct Patch {
    depth: usize,
    elements: Range<usize>,
}

impl Patch {
    /// The next finer patch over some of its elements, counted from its first.
    fn refine(&self, part: &Range<usize>) -> Self {
        let first = self.elements.start;
        Self { depth: self.depth + 1, elements: 2 * (first + part.start)..2 * (first + part.end) }
    }
}

/// What the run has cost and left undone.
#[derive(Default)]
pub struct Tally {
    /// Those of every grid in every tree, without the two further solves of each estimate.
    pub elements: usize,
    pub step_elements: usize,
    pub deepest: usize,
    pub shortfall: Option<Shortfall>,
}

/// The worst error that was accepted for want of a deeper level.
pub struct Shortfall {
    /// As a multiple of the tolerance.
    pub excess: f64,
    pub time: f64,
    pub place: f64,
}

pub struct Refiner<'a> {
    system: &'a System,
    settings: Settings,
    solver: LayerSolver<'a>,
    interrupt: Interrupt<'a>,
    /// Those of the run so far, and of every grid in this step.
    sizes: Sizes,
    pub tally: Tally,
}

impl<'a> Refiner<'a> {
    pub fn new(
        system: &'a System,
        settings: Settings,
        sizes: Sizes,
        interrupt: Interrupt<'a>,
    ) -> Result<Self, Diagnostic> {
        let solver = LayerSolver::new(system)?;
        Ok(Self { system, settings, solver, interrupt, sizes, tally: Tally::default() })
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn coarse_step(&mut self, data: Data, times: [f64; 2], sizes: &Sizes) -> Result<Tree, Failure> {
        (self.sizes, self.tally.step_elements) = (sizes.clone(), 0);
        let whole = Patch { depth: 0, elements: 0..self.settings.elements };
        self.locref(&whole, data, times, [None; 2]).map_err(|failure| Failure { time: times[0], ..failure })
    }

    fn locref(
        &mut self,
        patch: &Patch,
        data: Data,
        [p, q]: [f64; 2],
        ends: InnerEnds,
    ) -> Result<Tree, Failure> {
        let old = self.sample(patch, data, p);
        self.interrupt.poll(p, old.y.len())?;
        self.count(patch, &old)?;
        // Below the saved levels, a son knows only what its father's nodes hold.
        let inherited = (patch.depth >= self.settings.saved_levels).then(|| old.clone());
        let data = inherited.as_ref().map_or(data, Data::Saved);
        let finer = self.sample(&patch.refine(&(0..old.elements())), data, p);
        let substep = (q - p) / self.settings.substeps as f64;
        let may_refine = patch.depth < self.settings.max_levels && substep > 100.0 * f64::EPSILON * q.abs();
        let (new, errors) = match self.solve_and_estimate(&old, &finer, q, ends) {
            Ok(solved) => solved,
            // Shorter steps may succeed. A son then covers the whole grid, so none of these values is read.
            Err(_) if may_refine => {
                (Strip::new(self.system, &old, &old.mesh, q).guess(), vec![f64::INFINITY; old.y.len()])
            }
            Err((breakdown, place)) => {
                return Err(Failure::bare(
                    p,
                    Some(place),
                    format!("{} on the finest grid", breakdown.cause()),
                ));
            }
        };
        self.sizes.include(&new);
        let regions = self.regions(&new, &errors, may_refine, ends);
        let (levels, errors) = ([old, new], uncovered_errors(&errors, finer.layout, &regions));
        let sons = regions.into_iter().map(|elements| self.raise(patch, &levels, elements, data, ends));
        Ok(Tree { sons: sons.collect::<Result<_, _>>()?, levels, errors })
    }

    /// Takes a son over some of its father's elements through all its substeps. Sons do not touch, so each may
    /// finish before the next starts.
    fn raise(
        &mut self,
        father: &Patch,
        levels: &[Level; 2],
        elements: Range<usize>,
        data: Data,
        ends: InnerEnds,
    ) -> Result<Son, Failure> {
        let inner = |node| Some(InnerEnd { levels, node });
        let left = if elements.start == 0 { ends[0] } else { inner(elements.start) };
        let right = if elements.end == father.elements.len() { ends[1] } else { inner(elements.end) };
        let (patch, count) = (father.refine(&elements), self.settings.substeps);
        let time = |j: usize| blend(levels[0].time, levels[1].time, j as f64 / count as f64);
        let mut substeps: Vec<Tree> = Vec::with_capacity(count);
        for j in 0..count {
            let reached = substeps.last().map(|last| last.finest(time(j)));
            let data = reached.as_ref().map_or(data, Data::Saved);
            substeps.push(self.locref(&patch, data, [time(j), time(j + 1)], [left, right])?);
        }
        Ok(Son { elements, substeps })
    }

    fn sample(&self, patch: &Patch, data: Data, time: f64) -> Level {
        // Doubling both counts is exact, so a node has the same place on every level.
        let ([left, right], total) =
            (self.system.binding.ends, (self.settings.elements << patch.depth) as f64);
        let mesh = (patch.elements.start..=patch.elements.end)
            .map(|i| blend(left, right, i as f64 / total))
            .collect();
        match data {
            Data::Initial => Level::initial(self.system, Layout::new(self.system, 1), mesh),
            Data::Saved(level) if self.settings.is_parabolic => {
                Level { time, ..level.interpolate_by_parabolas(mesh) }
            }
            Data::Saved(level) => Level { time, ..level.interpolate_linearly(mesh) },
        }
    }

    /// The solution at `q`, and its error by unknown: from solving again with half the space step, which `finer`
    /// has, and again with half the time step. A breakdown comes with its place.
    fn solve_and_estimate(
        &mut self,
        old: &Level,
        finer: &Level,
        q: f64,
        ends: InnerEnds,
    ) -> Result<(Level, Vec<f64>), (Breakdown, f64)> {
        let mut solve = |from: &Level, time| {
            self.solver
                .solve(from, time, ends)
                .map_err(|breakdown| (breakdown, from.place_of(breakdown.index())))
        };
        let (new, half_space) = (solve(old, q)?, solve(finer, q)?);
        let middle = 0.5 * (old.time + q);
        let half_time = if old.time < middle && middle < q {
            solve(old, middle).and_then(|half| solve(&half, q))?
        } else {
            new.clone()
        };
        let mut errors = vec![0.0; new.y.len()];
        for node in 0..new.mesh.len() {
            for field in 0..new.layout.fields {
                let gap = |other: f64| (other - new.value(node, field)).abs();
                errors[new.layout.index(node, 0, field)] = SPACE_FACTOR
                    * gap(half_space.value(2 * node, field))
                    + TIME_FACTOR * gap(half_time.value(node, field));
            }
        }
        Ok((new, errors))
    }

    /// The stretches of a grid that need sons. If it may have none, the worst error is noted instead.
    fn regions(
        &mut self,
        new: &Level,
        errors: &[f64],
        may_refine: bool,
        ends: InnerEnds,
    ) -> Vec<Range<usize>> {
        let allowed = |field| self.settings.allowed(&self.sizes, field);
        let of_field = |node, field| errors[new.layout.index(node, 0, field)] / allowed(field);
        let excess = |node| (0..new.layout.fields).map(|field| of_field(node, field)).fold(0.0, f64::max);
        let flagged = (0..new.mesh.len()).filter(|&node| excess(node) > 1.0);
        if may_refine {
            return regions::cover(
                flagged,
                new.elements(),
                self.settings.buffer,
                ends.map(|end| end.is_none()),
            );
        }
        let missed =
            flagged.map(|node| Shortfall { excess: excess(node), time: new.time, place: new.mesh[node] });
        self.tally.shortfall =
            missed.chain(self.tally.shortfall.take()).max_by(|a, b| a.excess.total_cmp(&b.excess));
        Vec::new()
    }

    /// Counts a grid, and ends a runaway.
    fn count(&mut self, patch: &Patch, grid: &Level) -> Result<(), Failure> {
        let tally = &mut self.tally;
        tally.elements += grid.elements();
        tally.step_elements += grid.elements();
        tally.deepest = tally.deepest.max(patch.depth);
        let (limit, scope, advice) = match grid.layout.fields {
            fields if tally.step_elements * fields > MAX_STEP_ELEMENTS => {
                (MAX_STEP_ELEMENTS / fields, "one step", "try a larger `tol`, a shorter `dt`, or `auto`")
            }
            fields if tally.elements * fields > MAX_RUN_ELEMENTS => {
                (MAX_RUN_ELEMENTS / fields, "the run", "try a larger `tol`, or `auto`")
            }
            _ => return Ok(()),
        };
        let place = grid.mesh[grid.elements() / 2];
        Err(grid.failure(Some(place), format!("{scope} needs more than {limit} space-time elements"), advice))
    }
}

/// Each field's largest error at the nodes outside the regions.
fn uncovered_errors(errors: &[f64], layout: Layout, regions: &[Range<usize>]) -> Vec<f64> {
    let nodes = errors.len() / layout.fields - 2;
    let starts = [0].into_iter().chain(regions.iter().map(|region| region.end + 1));
    let gaps =
        starts.zip(regions.iter().map(|region| region.start).chain([nodes])).flat_map(|(from, to)| from..to);
    (0..layout.fields)
        .map(|field| gaps.clone().map(|node| errors[layout.index(node, 0, field)]).fold(0.0, f64::max))
        .collect()
}
