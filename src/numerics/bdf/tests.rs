use std::ops::Range;

use super::{Accuracy, Bdf, Dae, Linearised, Stall, Tolerance, Window};

/// Two unknowns, each a field. The function gives the residuals, and differences give the Jacobian.
struct Pair<F>(F);

impl<F: Fn(f64, [f64; 2], [f64; 2]) -> [f64; 2]> Dae for Pair<F> {
    fn fields(&self) -> usize {
        2
    }

    fn measured(&self) -> Range<usize> {
        0..2
    }

    fn reach(&self) -> usize {
        1
    }

    fn evaluate(
        &mut self,
        t: f64,
        y: &[f64],
        rate: &[f64],
        residual: &mut [f64],
        jacobian: Option<Linearised>,
    ) {
        let state = [[y[0], y[1]], [rate[0], rate[1]]];
        let here = self.0(t, state[0], state[1]);
        residual.copy_from_slice(&here);
        let Some(Linearised { alpha, matrix }) = jacobian else { return };
        for (kind, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (mut moved, shift) = (state, 1e-7 * (1.0 + state[kind][column].abs()));
            moved[kind][column] += shift;
            for (row, there) in self.0(t, moved[0], moved[1]).into_iter().enumerate() {
                matrix.add(row, column, [1.0, alpha][kind] * (there - here[row]) / shift);
            }
        }
    }
}

fn start(dae: &mut impl Dae, y: [f64; 2], span: f64, tolerance: Tolerance) -> Bdf {
    let window = Window { earliest: 0.0, latest: span, span };
    Bdf::start(dae, 0.0, y.to_vec(), window, Accuracy::new([tolerance; 2])).unwrap()
}

/// The number of steps to the end.
fn run(bdf: &mut Bdf, dae: &mut impl Dae, end: f64) -> Result<usize, Stall> {
    let mut steps = 0;
    while bdf.time() < end {
        bdf.step(dae, end)?;
        steps += 1;
    }
    Ok(steps)
}

fn rotation(_: f64, y: [f64; 2], rate: [f64; 2]) -> [f64; 2] {
    [rate[0] - y[1], rate[1] + y[0]]
}

#[test]
fn work_grows_as_for_fifth_order_and_output_is_as_good_between_steps() {
    let mut dae = Pair(rotation);
    let steps = [1e-6, 1e-12].map(|tolerance| {
        let mut bdf = start(&mut dae, [0.0, 1.0], 10.0, Tolerance::Absolute(tolerance));
        let steps = run(&mut bdf, &mut dae, 10.0).unwrap();
        for time in [0.0, 0.01, 1.234, 7.7, 10.0] {
            let [y, rate] = bdf.state_at(&mut dae, time);
            assert!((y[0] - f64::sin(time)).abs() < tolerance * steps as f64, "{time}");
            assert!((rate[0] - f64::cos(time)).abs() < 1e4 * tolerance, "{time}");
        }
        steps
    });
    assert!(steps[0] < 130 && steps[1] < 11 * steps[0], "{steps:?}");
}

#[test]
fn stiff_and_algebraic_equations_from_an_inconsistent_start() {
    let mut dae = Pair(|t: f64, y: [f64; 2], rate: [f64; 2]| {
        [rate[0] + 1e9 * (y[0] - t.cos()) + t.sin(), y[1] + y[1].powi(3) - y[0] - y[0].powi(3)]
    });
    let mut bdf = start(&mut dae, [2.0, 0.0], 5.0, Tolerance::Relative(1e-6));
    assert!((bdf.values()[1] - 2.0).abs() < 1e-5);
    assert!(run(&mut bdf, &mut dae, 5.0).unwrap() < 250);
    assert!((bdf.values()[1] - f64::cos(5.0)).abs() < 1e-6);
}

#[test]
fn fields_that_start_at_zero_get_their_digits_at_any_scale() {
    for (size, span) in [(1.0, 1.0), (1e-20, 1e9), (1e-9, 1e-9)] {
        let mut dae =
            Pair(|_, y: [f64; 2], rate: [f64; 2]| [span * rate[0] - size + y[0], span * rate[1] - y[0]]);
        let mut bdf = start(&mut dae, [0.0, 0.0], span, Tolerance::Relative(1e-7));
        assert!(run(&mut bdf, &mut dae, span).unwrap() < 120);
        assert!((bdf.values()[1] / size - f64::exp(-1.0)).abs() < 1e-6);
    }
}

#[test]
fn a_carried_history_goes_on_at_full_speed() {
    let mut dae = Pair(rotation);
    let mut bdf = start(&mut dae, [0.0, 1.0], 4.0, Tolerance::Absolute(1e-9));
    run(&mut bdf, &mut dae, 3.0).unwrap();
    let mut turned = bdf.carried(&mut dae, |y| vec![y[1], -y[0]]).unwrap();
    assert!(run(&mut turned, &mut dae, 4.0).unwrap() <= run(&mut bdf, &mut dae, 4.0).unwrap() + 1);
    assert!((turned.values()[0] - f64::cos(4.0)).abs() < 1e-7);
}

#[test]
fn a_blow_up_stalls_at_its_time() {
    let mut dae = Pair(|_, y: [f64; 2], rate: [f64; 2]| [rate[0], rate[1] - y[1] * y[1]]);
    let mut bdf = start(&mut dae, [1.0, 1.0], 2.0, Tolerance::Relative(1e-8));
    assert_eq!(run(&mut bdf, &mut dae, 2.0), Err(Stall::TooFast(1)));
    assert!((bdf.time() - 1.0).abs() < 1e-5);
}
