//! How far a result is from a reference at one time, in the norms of the methods' tolerances.

use crate::numerics::quadrature::Rule;
use crate::solution::Snapshot;
use crate::solvers::Norm;
use crate::solvers::calendar::window;
use crate::solvers::meshes::union;
use crate::symbolic::Var;
use crate::system::System;
use crate::system::classic::{Argument, Form, Points, Term, Terms};

/// The places in an element, from -1 to 1, that show the range of a field's values.
const SAMPLES: [f64; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];

#[derive(Clone, Copy, Debug)]
pub struct Difference {
    pub time: f64,
    pub field: usize,
    /// The greatest magnitude, and where it is.
    pub max: f64,
    pub place: f64,
    /// None without a norm, and in the energy norm for a field that does not diffuse.
    pub normed: Option<Normed>,
}

#[derive(Clone, Copy, Debug)]
pub struct Normed {
    pub error: f64,
    /// The norm of a plain function whose size is 1: a constant or, for the energy, a straight line.
    unit: f64,
    /// The least size that the field has by its own norm.
    own: f64,
}

impl Normed {
    /// What a relative tolerance is a part of.
    pub fn size(&self, spread: f64) -> f64 {
        self.own.max(self.unit * spread)
    }
}

/// Values from all over the domain, with the fields interleaved.
pub fn samples(snapshot: &Snapshot) -> Vec<f64> {
    let places = (0..snapshot.mesh.len() - 1).flat_map(|element| SAMPLES.map(|s| (element, s)));
    let values = |at| (0..snapshot.fields.fields()).map(move |field| snapshot.unknown(Var::value(field), at));
    places.flat_map(values).collect()
}

/// One for each of the user's fields.
pub fn between(system: &System, [result, reference]: [&Snapshot; 2], norm: Option<Norm>) -> Vec<Difference> {
    let cuts = union(&result.mesh, &reference.mesh);
    // Exact for the squares, and odd so as to hold the middle, where a line strays most.
    let rule = Rule::gauss((result.fields.degree().max(reference.fields.degree()) + 1) | 1);
    let inner = cuts.windows(2).flat_map(|cell| rule.on(cell[0], cell[1]));
    let (places, weights): (Vec<f64>, Vec<f64>) = inner.unzip();
    let at = |snapshot: &Snapshot, var, x| snapshot.unknown(var, snapshot.locate(x));
    let gap = |var, x| at(result, var, x) - at(reference, var, x);
    let integral = |f: &dyn Fn(usize) -> f64| (0..places.len()).map(|k| weights[k] * f(k)).sum::<f64>();
    let length = cuts[cuts.len() - 1] - cuts[0];
    let diffusivities =
        if norm == Some(Norm::Energy) { diffusivities(system, reference, &places) } else { Vec::new() };
    let of_field = |field: usize| {
        let (value, slope) = (Var::value(field), Var::slope(field));
        let gaps: Vec<(f64, f64)> = places.iter().chain(&cuts).map(|&x| (gap(value, x).abs(), x)).collect();
        let (max, place) =
            gaps.iter().fold((0.0, cuts[0]), |most, &each| if each.0 > most.0 { each } else { most });
        let normed = norm.and_then(|norm| match norm {
            Norm::Max => Some(Normed { error: max, unit: 1.0, own: 0.0 }),
            Norm::L2 => {
                Some(Normed { error: integral(&|k| gaps[k].0.powi(2)).sqrt(), unit: length.sqrt(), own: 0.0 })
            }
            Norm::Energy => {
                let d = diffusivities[field].as_ref().filter(|d| d.iter().any(|&d| d > 0.0))?;
                let energy =
                    |slope: &dyn Fn(f64) -> f64| integral(&|k| d[k] * slope(places[k]).powi(2)).sqrt();
                // The energy is blind to a constant. An error that vanishes somewhere has at least this much.
                let least = max / integral(&|k| d[k].recip()).sqrt();
                Some(Normed {
                    error: energy(&|x| gap(slope, x)).max(least),
                    unit: energy(&|_| length.recip()),
                    own: energy(&|x| at(reference, slope, x)),
                })
            }
        });
        Difference { time: result.time, field, max, place, normed }
    };
    let fields = system.model().fields.iter().enumerate();
    fields.filter(|(_, field)| !field.is_added()).map(|(field, _)| of_field(field)).collect()
}

/// Each field's own diffusivity at these places, if it has one.
fn diffusivities(system: &System, snapshot: &Snapshot, places: &[f64]) -> Vec<Option<Vec<f64>>> {
    let fields = snapshot.fields.fields();
    let (mut points, mut terms) = (Points::new(fields), Terms::new(system, Form::Weak));
    points.place(places.iter().copied());
    for (point, &x) in places.iter().enumerate() {
        let at = snapshot.locate(x);
        for field in 0..fields {
            points.set(Argument::Value, field, point, snapshot.unknown(Var::value(field), at));
            points.set(Argument::Slope, field, point, snapshot.unknown(Var::slope(field), at));
        }
    }
    terms.evaluate(&points, window(system, snapshot.time.next_down()).hold(snapshot.time), true);
    let of_field = |field| {
        let wanted = (Term::Flux, field, Argument::Slope, field);
        let own = terms.partials().find(|each| (each.term, each.equation, each.by, each.field) == wanted)?;
        // A rounded value outside the domain of the formula gives no number, which counts as zero.
        Some(own.values.iter().map(|d| d.abs().max(0.0)).collect())
    };
    (0..fields).map(of_field).collect()
}
