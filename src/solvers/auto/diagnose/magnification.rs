//! The warning that a problem has magnified its errors far past the tolerance.

use crate::diagnostic::brief;
use crate::solvers::auto::LEAST_TOL;

pub const WARN_ABOVE: f64 = 10.0;
/// An error that dies away before the next output does no harm. But one of this fraction of the size may
/// change the course of things, whatever the linearisation says.
const LASTING: f64 = 0.3;

/// The largest global error that matters, over the tolerance, and its time.
#[derive(Default)]
pub struct Magnification {
    ratio: f64,
    time: f64,
}

impl Magnification {
    /// Takes in a step that ended at `time`, with a global error of `ratio` times `tol`.
    pub fn note(&mut self, ratio: f64, tol: f64, time: f64, is_output: bool) {
        if ratio > self.ratio && (is_output || ratio * tol > LASTING) {
            *self = Self { ratio, time };
        }
    }

    pub fn warning(&self, tol: f64) -> Option<String> {
        let when = || format!("by t = {} ", brief(self.time));
        let hopeless = "no tol can hold it that long, so shorten the time span";
        (self.ratio > WARN_ABOVE).then(|| words(self.ratio, tol, &when(), hopeless))
    }
}

/// `ratio` is infinite if the solution is left open.
pub fn steady_warning(ratio: f64, tol: f64) -> Option<String> {
    let hopeless = "the equations hardly determine the solution: try a tighter tol, though none may do";
    (ratio > WARN_ABOVE).then(|| words(ratio, tol, "", hopeless))
}

fn words(ratio: f64, tol: f64, when: &str, hopeless: &str) -> String {
    let size = match ratio * tol {
        ..1.0 => format!("about {:.0e} of the solution's size", ratio * tol),
        _ => "as large as the solution".to_owned(),
    };
    let advice = match tol / ratio {
        needed @ LEAST_TOL.. => format!("try tol = 1e{}", needed.log10().floor()),
        _ => hopeless.to_owned(),
    };
    format!(
        "this problem magnifies small errors: {when}the error may be {size}, well past tol = {tol:e}; {advice}"
    )
}
