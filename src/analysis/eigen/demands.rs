//! What the coefficients say about the modes, before any is found.

use crate::analysis::greatest;
use crate::analysis::pencil::Pencil;
use crate::analysis::resolution::Resolution;
use crate::analysis::state::cells;
use crate::discretization::Mesh;
use crate::symbolic::{Expr, Tape, Var};

/// The most by which the logarithm of the envelope changes across an element.
const STEEPEST: f64 = 2.0;
/// Over the domain, a change in that logarithm below the first of these does no harm, and one above the second would
/// overflow.
const RANGE: [f64; 2] = [4.0, 250.0];
/// In a flow that is proportional to the distance, the envelope grows as this power of it.
const POWER: f64 = 6.0;
/// These demands make no element shorter than this fraction of the domain.
const SHORTEST: f64 = 1.0 / 200.0;

pub struct Demands {
    envelope: Vec<f64>,
    resolution: Resolution,
}

impl Demands {
    pub fn new(pencil: &Pencil) -> Self {
        let (mesh, shape) = (pencil.state().mesh(), pencil.state().shape());
        let (mut resolution, shortest) = (Resolution::new(pencil.state()), SHORTEST * mesh.extent());
        // In a system, short waves may grow where long ones decay (Turing 1952), so the mesh must hold those.
        for (element, field) in cells(shape).filter(|_| shape.fields > 1) {
            let length = pencil.jacobian().bounds().diffusion_length(element, field, 0, f64::INFINITY);
            if length > 0.0 {
                resolution.limit_length(mesh, element, (shape.modes as f64 * length).max(2.0 * shortest));
            }
        }
        let rises = moderated(drift(pencil), mesh);
        let mut levels = vec![0.0; shape.elements];
        if rises.iter().map(|rise| rise.abs()).sum::<f64>() > RANGE[0] {
            let mut level = 0.0;
            for (element, rise) in rises.into_iter().enumerate() {
                resolution.limit_length(
                    mesh,
                    element,
                    (STEEPEST * mesh.length(element) / rise.abs()).max(shortest),
                );
                let rise = rise.clamp(-STEEPEST, STEEPEST);
                (levels[element], level) = (level + 0.5 * rise, level + rise);
            }
        }
        let top = levels.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        Self {
            envelope: levels.into_iter().map(|level| (level - top).max(-RANGE[1]).exp()).collect(),
            resolution,
        }
    }

    /// For each element, the factor `exp(∫ b/2D dx)` that makes `D u_xx + b u_x` symmetric.
    pub fn envelope(&self) -> &[f64] {
        &self.envelope
    }

    /// Whether there is a strong flow at one of these ends.
    pub fn has_flow_at(&self, ends: [bool; 2]) -> bool {
        let (last, least) = (self.envelope.len() - 1, (-RANGE[1]).exp());
        let flows = |[outer, inner]: [usize; 2]| {
            self.envelope[outer] <= least || (self.envelope[outer] / self.envelope[inner]).ln().abs() > 0.05
        };
        last > 0 && (ends[0] && flows([0, 1]) || ends[1] && flows([last, last - 1]))
    }

    pub fn resolution(&self) -> &Resolution {
        &self.resolution
    }
}

/// Where a flow is far stronger than at its weakest, as away from a point of rest, the modes change along it as powers
/// of the distance. A weight that outgrows those serves, and the whole one would magnify rounding.
fn moderated(mut rises: Vec<f64>, mesh: &Mesh) -> Vec<f64> {
    let rates: Vec<f64> =
        rises.iter().enumerate().map(|(element, rise)| rise / mesh.length(element)).collect();
    let weakest = rates.iter().map(|rate| rate * rate).fold(f64::INFINITY, f64::min);
    let bends =
        (1..rates.len()).map(|e| ((rates[e] - rates[e - 1]) / (mesh.centre(e) - mesh.centre(e - 1))).abs());
    let square = 2.0 * weakest + POWER * greatest(bends);
    rises.iter_mut().zip(rates).for_each(|(rise, rate)| *rise *= (square / (rate * rate)).min(1.0));
    rises
}

/// `∫ b/2D dx` over each element: the least among the fields that diffuse, if they agree in sign. There are none if
/// anything ties distant places together.
fn drift(pencil: &Pencil) -> Vec<f64> {
    let (system, state) = (pencil.system(), pencil.state());
    let (form, model, shape) = (system.weak_form(), system.model(), state.shape());
    let diffusing =
        || form.field_couplings().filter(|(row, column, own)| row == column && own.flux_by_slope.is_some());
    let drifts = diffusing().all(|(.., own)| own.flux_by_value.or(own.source_by_slope).is_some());
    if !drifts || diffusing().count() == 0 || form.joins_ends() || form.globals() > 0 {
        return Vec::new();
    }
    let graph = &mut model.graph.clone();
    let ratio = |(field, ..): (usize, usize, _)| {
        let (equation, [value, slope]) = (model.equations[field], [Var::value(field), Var::slope(field)]);
        let [a, b, diffusivity] = [(equation.flux, value), (equation.source, slope), (equation.flux, slope)]
            .map(|(term, by)| graph.derivative(term, by));
        let speed = graph.add(a, b);
        graph.div(speed, diffusivity)
    };
    let ratios: Vec<Expr> = diffusing().map(ratio).collect();
    let tape = Tape::new(graph, &ratios);
    let rise = |element: usize| {
        let half = 0.5 * state.mesh().length(element);
        let ratios = tape.values(|var| match var {
            Var::Param(index) => system.binding.params[index as usize],
            Var::X => state.mesh().centre(element),
            Var::T => system.span()[0],
            Var::Field { index, dx, dt: 0 } => state.at(element, index.into(), dx.into(), 0.0),
            _ => 0.0,
        });
        let least = |a: f64, b: f64| if a * b > 0.0 { a.signum() * a.abs().min(b.abs()) } else { 0.0 };
        ratios.into_iter().reduce(least).filter(|ratio| ratio.is_finite()).map_or(0.0, |ratio| ratio * half)
    };
    (0..shape.elements).map(rise).collect()
}
