//! Derivatives by differences, of functions whose scale is not known (Ridders 1982).

/// Each step is this many times shorter than the last.
const RATIO: f64 = 4.0;
const MOST_STEPS: i32 = 80;
/// An estimate is final at the first of these relative errors; or at the second, once rounding makes it worse.
const SETTLED: [f64; 2] = [1e-11, 1e-3];

#[derive(Clone, Copy)]
struct Estimate {
    /// Those of the last step.
    central: f64,
    extrapolated: f64,
    best: f64,
    error: f64,
    is_final: bool,
}

/// The derivatives at 0 of the `count` components of `f`, which may be undefined far from there. Each is taken at the
/// step that suits it, from `first` down, and is NaN if none does.
pub fn derivatives(count: usize, first: f64, mut f: impl FnMut(f64) -> Option<Vec<f64>>) -> Vec<f64> {
    let nan = f64::NAN;
    let unknown =
        Estimate { central: nan, extrapolated: nan, best: nan, error: f64::INFINITY, is_final: false };
    let mut estimates = vec![unknown; count];
    for step in (0..MOST_STEPS).map(|k| first / RATIO.powi(k)) {
        let Some((above, below)) = f(step).zip(f(-step)) else { continue };
        for ((own, above), below) in
            estimates.iter_mut().zip(above).zip(below).filter(|((own, _), _)| !own.is_final)
        {
            let central = (above - below) / (2.0 * step);
            let extrapolated = central + (central - own.central) / (RATIO * RATIO - 1.0);
            let error = (extrapolated - own.extrapolated).abs() + f64::EPSILON * above.abs() / step;
            let was_good = own.error <= SETTLED[1] * own.best.abs();
            own.is_final =
                error <= SETTLED[0] * central.abs() || error > own.error && (was_good || central == 0.0);
            // Steps far too long for a bounded function give a small slope, with a small error.
            if error < own.error || !was_good && error < SETTLED[1] * central.abs() {
                (own.best, own.error) = (extrapolated, error);
            }
            (own.central, own.extrapolated) = (central, extrapolated);
        }
        if estimates.iter().all(|own| own.is_final) {
            break;
        }
    }
    estimates.into_iter().map(|own| own.best).collect()
}
