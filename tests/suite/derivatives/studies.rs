//! `sensitivity`, fits to several experiments, and sweeps over samples.

use std::fmt::Write;

use crate::studies::{HEAT, Noise, rows};
use crate::support::{Folder, assert_near, number};

#[test]
fn sensitivity_ranks_the_params_and_names_those_without_a_derivative() {
    let folder =
        Folder::with_problem(&format!("{HEAT}param mode = 1; report other = if(mode == 1, heat, 0)"));
    let command = "sensitivity problem.pde --set D=3 --json --out rank.svg";
    let study = folder.escarp(command).exits(0).says("`derivative(other, mode)` is missing").json();
    let heat = 2.0 * (-3_f64).exp();
    for (row, (param, derivative, relative)) in
        rows(&study).iter().zip([("D", -heat, -3.0), ("A", heat, 1.0)])
    {
        assert_eq!((&row["t"], &row["result"], &row["param"]), (&1.0.into(), &"heat".into(), &param.into()));
        assert_near(number(&row["derivative"]), derivative, 1e-5);
        assert_near(number(&row["relative"]), relative, 1e-4);
    }
    assert!(folder.read("rank.svg").contains("d log heat"));
    let study = folder.escarp("sensitivity problem.pde --vary D --times 0.25,0.5 --json").exits(0).json();
    assert_near(number(&study["rows"][0]["relative"]), -0.25, 1e-4);
    assert_eq!(rows(&study).len(), 4);
    folder.escarp("sensitivity problem.pde --vary d").exits(2).says("no param `d`");
}

#[test]
fn a_result_that_is_zero_within_its_error_has_no_relative_sensitivity() {
    let folder = Folder::with_problem(&format!("{HEAT}report tilt = integral(u*cos(x))"));
    let study = folder.escarp("sensitivity problem.pde --vary D --json").exits(0).json();
    let tilt = rows(&study).iter().find(|row| row["result"] == "tilt").unwrap();
    assert!(tilt["relative"].is_null(), "{tilt}");
}

/// Arrhenius' law: its solution is `exp(-D t) sin(x)`.
const WARM: &str = "param T = 1; param D0 = 1; param E = 1; param D = D0*exp(-E/T)
x in [0, pi]; t in [0, 1]; u_t = D*u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0; report heat = integral(u)";

fn warm_data(temperatures: &[f64], mut noise: impl FnMut() -> f64) -> String {
    let mut data = "T,t,heat\n".to_owned();
    for (temperature, t) in temperatures.iter().flat_map(|own| [0.25, 0.5, 0.75, 1.0].map(|t| (own, t))) {
        let heat = 2.0 * (-3.0 * (-1.5 / temperature).exp() * t).exp();
        writeln!(data, "{temperature},{t},{}", heat + noise()).unwrap();
    }
    data
}

#[test]
fn the_intervals_of_a_joint_fit_cover_the_truth_as_often_as_they_claim() {
    const FITS: usize = 60;
    let folder = Folder::with_problem(WARM);
    let (mut noise, mut covered, mut squares) = (Noise(7), [0; 2], [0.0; 2]);
    for _ in 0..FITS {
        folder.write("data.csv", warm_data(&[0.7, 1.0, 2.0], || 0.005 * noise.normal()));
        let fit = folder
            .escarp("fit problem.pde --data data.csv --vary D0=3,E=1.5 --tol 1e-5 --json")
            .exits(0)
            .json();
        for (k, truth) in [3.0, 1.5].into_iter().enumerate() {
            let of = |name: &str| number(&fit["rows"][k][name]);
            covered[k] += usize::from((of("low")..=of("high")).contains(&truth));
            squares[k] += ((of("value") - truth) / of("standard_error")).powi(2) / FITS as f64;
        }
    }
    // Each bound is about three standard deviations from what is expected: 57, and 10/8.
    assert!(covered.iter().all(|&count| count >= 52), "{covered:?} of {FITS}");
    assert!(squares.iter().all(|square| (0.5..2.1).contains(square)), "{squares:?}");
}

#[test]
fn several_files_are_fitted_together_from_decades_away() {
    let folder = Folder::with_problem(WARM);
    folder.write("cold.csv", warm_data(&[0.7], || 0.0));
    folder.write("hot.csv", warm_data(&[1.0, 2.0], || 0.0));
    for start in ["D0=300,E=1.5", "D0=0.03,E=1.5", "D0=300,E=0.015", "D0=0.03,E=0.015"] {
        let command =
            format!("fit problem.pde --data cold.csv --data hot.csv --vary {start} --json --out fit.svg");
        let fit = folder.escarp(&command).exits(0).json();
        assert_eq!((&fit["experiments"], &fit["derivatives"]), (&3.into(), &"equations".into()));
        assert_near(number(&fit["params"]["D0"]), 3.0, 1e-4);
        assert_near(number(&fit["params"]["E"]), 1.5, 1e-4);
    }
    assert!(folder.read("fit.svg").contains("0.7"));
    folder.escarp("fit problem.pde --data hot.csv --vary T").exits(2).says("a column of the data sets it");
    folder.write("gap.csv", "T,t,heat\n1,0.5,1\n,1,0.5\n");
    folder
        .escarp("fit problem.pde --data gap.csv --vary E")
        .exits(2)
        .says("gap.csv:3: this row has a value for `heat`, but none for `T`");
}

#[test]
fn a_steady_curve_is_fitted_by_differences_where_derivatives_are_refused() {
    let curve: String = (1..=6).map(|v| format!("{v},{}\n", f64::from(v) * 2.0 / 2_f64.tanh())).collect();
    for (term, kind) in [("", "equations"), (" + 1e-12*maximum(u)", "differences")] {
        let folder = Folder::with_problem(&format!(
            "param V = 1; param k = 1; x in [0, 1]; u_xx = k*u{term}; u(0) = V; u(1) = 0; report I = -u_x(0)"
        ));
        folder.write("data.csv", format!("V,I\n{curve}"));
        let fit =
            folder.escarp("fit problem.pde --data data.csv --vary k --json --out fit.svg").exits(0).json();
        assert_eq!(fit["derivatives"], kind);
        assert_near(number(&fit["params"]["k"]), 4.0, 1e-5);
    }
}

#[test]
fn a_sweep_takes_samples_in_shards_and_resumes() {
    let folder = Folder::with_problem(HEAT);
    folder.write("samples.csv", ",A,D\n0,2,0.5\n1,3,0.1\n2,1,2\n");
    let study = folder
        .escarp("sweep problem.pde --samples samples.csv --json --out all.csv --out all.svg")
        .exits(0)
        .json();
    for (row, [size, rate]) in rows(&study).iter().zip([[2.0, 0.5], [3.0, 0.1], [1.0, 2.0_f64]]) {
        assert_near(number(&row["heat"]), 2.0 * size * (-rate).exp(), 1e-4);
    }
    folder.escarp("sweep problem.pde --samples samples.csv --shard 1/2 --out part.csv").exits(0);
    assert_eq!(folder.read("part.csv").lines().count(), 3);
    folder.escarp("sweep problem.pde --samples samples.csv --resume --out part.csv").exits(0);
    assert_eq!(folder.read("part.csv"), folder.read("all.csv"));
    folder.write("one.csv", "D\n0.5\n2\n");
    let study = folder.escarp("sweep problem.pde --samples one.csv --vary A=1,2,3 --json").exits(0).json();
    assert_eq!(
        (rows(&study).len(), &study["rows"][4]["D"], &study["rows"][4]["A"]),
        (6, &2.0.into(), &2.0.into())
    );
    folder.write("bad.csv", "A,Dd\n1,2\n");
    folder.escarp("sweep problem.pde --samples bad.csv").exits(2).says("bad.csv: there is no param `Dd`");
}
