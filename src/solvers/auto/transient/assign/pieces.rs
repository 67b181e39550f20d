//! New values for whole fields, as values for their pieces on [0, 1].

use crate::model::oriented;
use crate::solution::{Snapshot, increasing, within};
use crate::solvers::NewValues;
use crate::symbolic::Var;
use crate::system::System;

/// None if the problem has no regions. `now` has the scalars that place them.
pub fn fold<'a>(system: &System, values: &'a NewValues, now: &Snapshot) -> Option<NewValues<'a>> {
    let model = system.model();
    let regions = model.regions.as_ref()?;
    let places = regions.places_at(&model.graph, &system.binding.params, now.time, &now.globals);
    let (mut folded, mut cuts) = (NewValues::default(), Vec::new());
    for region in (0..regions.count()).filter(|&region| places[region] < places[region + 1]) {
        let ([from, to], [low, high]) =
            (oriented(&places, region), within([places[region], places[region + 1]], &places));
        cuts.extend(values.cuts.iter().filter(|x| (low..high).contains(x)).map(|x| (x - from) / (to - from)));
        for (whole, f) in &values.fields {
            let order = if let Some(Var::Field { dx, .. }) = model.derivative_in(*whole) { dx } else { 0 };
            for piece in model.pieces(*whole).into_iter().filter(|&piece| regions.of_field[piece] == region) {
                let value = move |own: f64| {
                    (to - from).powi(order.into()) * f((from + own * (to - from)).clamp(low, high))
                };
                folded.fields.push((piece, Box::new(value)));
            }
        }
    }
    Some(NewValues { cuts: increasing(cuts), ..folded })
}
