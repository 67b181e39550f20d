//! The eigenvalues of a complex problem, from those of its real form.
//!
//! That form has each eigenvalue and its conjugate. Of a mode with the parts `a` and `b`, which are then complex
//! themselves, `a + i b` is a mode of the complex problem; or else it is zero, and the eigenvalue is only a conjugate.

use nalgebra::ComplexField;

use super::{Eigenpair, Found, Wanted, search};
use crate::analysis::pencil::Pencil;
use crate::analysis::state::{Wave, cells};
use crate::analysis::{Control, Stop};
use crate::model::{Model, whole_name};
use crate::numerics::banded::Complex;

/// A mode is new if this share of it is left, once it is made orthogonal to the others of its eigenvalue.
const NEW: f64 = 1e-3;
/// No more of the real form's eigenvalues are sought, beyond twice as many as are wanted.
const MOST_CONJUGATES: usize = 100;

/// The fields that are the real and the imaginary part of each complex one.
pub fn pairs(model: &Model) -> Vec<[usize; 2]> {
    let is_stated = |pair: &[usize; 2]| model.fields.get(pair[0]).is_some_and(|field| !field.is_added());
    model.complex_pairs().into_iter().filter(is_stated).collect()
}

/// As [`search`]. The field of each real part holds the whole mode.
pub fn search_complex(pencil: &mut Pencil, wanted: Wanted, control: Control) -> Result<Found, Stop> {
    let (pairs, mut count) = (pairs(pencil.system().model()), 2 * wanted.count);
    loop {
        let mut found = search(pencil, Wanted { count, ..wanted }, control)?;
        let (all, mut kept) = (found.pairs.len(), Vec::<Eigenpair>::new());
        for pair in found.pairs {
            let mut mode = joined(pencil, &pair.mode, &pairs);
            let size = |wave: &Wave| overlap(wave, wave, &pairs, 0).re + overlap(wave, wave, &pairs, 1).re;
            for other in kept.iter().filter(|other| {
                (other.value - pair.value).modulus() <= 1e-7 * pair.value.modulus().max(found.rate)
            }) {
                mode.add(
                    -overlap(&other.mode, &mode, &pairs, 0) / overlap(&other.mode, &other.mode, &pairs, 0),
                    &other.mode,
                );
            }
            if size(&mode) > NEW * NEW * size(&pair.mode) {
                let field =
                    pairs.iter().find(|own| own.contains(&pair.field)).map_or(pair.field, |own| own[0]);
                kept.push(Eigenpair { mode, field, ..pair });
            }
        }
        let is_short = kept.len() < wanted.count && all >= count;
        if is_short && count < 2 * wanted.count + MOST_CONJUGATES {
            count += 2 * (wanted.count - kept.len()).max(count / 4);
            continue;
        }
        found.values = kept.iter().map(|pair| pair.value).collect();
        kept.truncate(wanted.count);
        return Ok(Found { pairs: kept, is_complete: found.is_complete && !is_short, ..found });
    }
}

/// Each real part becomes `a + i b`, and each imaginary one `-i` times that, in the scalars too.
fn joined(pencil: &Pencil, wave: &Wave, pairs: &[[usize; 2]]) -> Wave {
    let (mut whole, shape, globals) = (wave.clone(), wave.shape(), &pencil.system().model().globals);
    for (element, &[re, im]) in
        (0..shape.elements).flat_map(|element| pairs.iter().map(move |pair| (element, pair)))
    {
        for mode in 0..shape.modes {
            let value = wave.get(element, re, mode) + Complex::I * wave.get(element, im, mode);
            for (field, value) in [(re, value), (im, -Complex::I * value)] {
                whole
                    .0
                    .iter_mut()
                    .zip([value.re, value.im])
                    .for_each(|(part, value)| part.set(element, field, mode, value));
            }
        }
    }
    for (re, global) in globals.iter().enumerate() {
        let Some((name, 0)) = whole_name(&global.name) else { continue };
        let Some(im) = globals.iter().position(|other| whole_name(&other.name) == Some((name, 1))) else {
            continue;
        };
        let value = wave.boundary(re) + Complex::I * wave.boundary(im);
        whole
            .0
            .iter_mut()
            .zip([value.re, value.im])
            .for_each(|(part, value)| part.boundary_mut()[re] = value);
    }
    whole.0.iter_mut().for_each(|part| part.pad());
    whole
}

/// `a* b`, over the fields of one part.
fn overlap(a: &Wave, b: &Wave, pairs: &[[usize; 2]], part: usize) -> Complex {
    let own = cells(a.shape()).filter(|(_, field)| pairs.iter().any(|pair| pair[part] == *field));
    own.flat_map(|(element, field)| {
        (0..a.shape().modes).map(move |mode| a.get(element, field, mode).conj() * b.get(element, field, mode))
    })
    .sum()
}
