//! Lists, members and `for`.

use std::f64::consts::{LN_2, PI};

use escarp::Problem;

use crate::support::{Folder, assert_near, example, finish, last, last_scalar, number, solve};

/// Member `j` is `j*exp(-D[j]*t)*sin(x)`.
const MODES: &str = "param n = 2; param D = [1, 2, 3]
    x in [0, pi]; t in [0, 1]
    c[j]_t = D[j]*c[j]_xx  for j in 1:n
    c[j](x, 0) = j*sin(x)  for j in 1:n
    c[j](0, t) = c[j](pi, t) = 0  for j in 1:n
    report middle[j] = c[j](pi/2, t)  for j in 1:n";

#[test]
fn the_decay_chain_keeps_batemans_amounts() {
    let rates = [432.6, 2.144e6, 1.592e5].map(|half_life| LN_2 / half_life);
    let term = |k: usize| {
        let others = (0..3).filter(|&other| other != k).map(|other| rates[other] - rates[k]);
        (-rates[k] * 1e5).exp() / others.product::<f64>()
    };
    let third = 2e4 * PI.sqrt() * rates[0] * rates[1] * (0..3).map(term).sum::<f64>();
    assert_near(last_scalar(&example("decay-chain"), "amount[3]") / third, 1.0, 1e-4);
}

#[test]
fn setting_a_size_or_a_member_equals_an_edit() {
    let mut problem = Problem::parse(MODES).unwrap();
    problem.set("D[3]", 0.5).unwrap();
    problem.set("n", 3.0).unwrap();
    assert_eq!(problem.params(), [("n", 3.0), ("D[1]", 1.0), ("D[2]", 2.0), ("D[3]", 0.5)]);
    let solution = finish(&problem);
    assert_eq!(solution.names()[..4], ["c[1]", "c[2]", "c[3]", "middle[1]"]);
    assert_near(last(&solution, "c[3]", 1.0), 3.0 * (-0.5_f64).exp() * 1_f64.sin(), 3e-5);
    assert!(problem.set("n", 4.0).unwrap_err().to_string().contains("`D[4]` is out of range"));
    assert!(problem.set("D[4]", 1.0).unwrap_err().to_string().contains("from `D[1]` to `D[3]`"));

    let folder = Folder::with_problem(&MODES.replace("n = 2", "n = 9"));
    folder.escarp("check problem.pde").exits(2);
    let summary = folder.escarp("run problem.pde --json --set n=2 --set D=[4,D[1]/2,6]").exits(0).json();
    assert_near(number(&summary["reports"]["middle[2]"][10]), 2.0 * (-0.5_f64).exp(), 3e-5);
}

#[test]
fn indices_lists_and_sums_come_to_what_a_person_would_write() {
    let solution = solve(
        "param K = [[1, 2], [3, 4]]; param one = [5]; param w = [1/j for j in 1:4]; param n = K[2, 1]
         param a[0] = 1; param a[j] = 2*a[j - 1]  for j in 1:n
         let f[j](s) = s^j  for j in 1:2
         let both = [u[1], u[2]]
         x in [0, 1]
         u_xx[j] = 0  for j in 1:2
         u[j](0) = u[j](1) = j  for j in 1:2
         report matrix = sum(10^i*K[i, j]*j for i in 1:2, j in 1:i)
         report single = one + one[1]
         report empty = sum(w[j] for j in 1:0) + product(w[j] for j in 2:1)
         report stepped = product(w[j] for j in n + 1:-2:1)
         report guarded = sum(if(j > 1 and w[j - 1] > 0.4, 1, 0) for j in 1:4) + if(n > 4, w[n + 2], 0)
         report rest = a[n] + f[2](3) + max(both[j](0.5) for j in 1:2)",
    );
    let values = [("matrix", 1110.0), ("single", 10.0), ("empty", 1.0), ("stepped", 0.125), ("guarded", 2.0)];
    for (name, value) in values.into_iter().chain([("rest", 19.0)]) {
        assert_near(last_scalar(&solution, name), value, 1e-9);
    }
}

#[test]
fn results_and_sweeps_name_the_members() {
    let folder = Folder::with_problem(&format!("{MODES}; report K[i, j] = i - j  for i in 1:1, j in 2:2"));
    folder.escarp("run problem.pde --out all.csv").exits(0);
    assert!(folder.read("all.csv").starts_with("t,x,c[1],c[2],middle[1],middle[2],\"K[1,2]\"\n"));
    let rows = &folder.escarp("sweep problem.pde --vary n=1,3 --json").exits(0).json()["rows"];
    assert!(rows[0]["middle[3]"].is_null());
    assert_near(number(&rows[1]["middle[3]"]), 3.0 * (-3_f64).exp(), 3e-5);
    assert_eq!([0, 1].map(|row| number(&rows[row]["K[1,2]"])), [-1.0; 2]);
}

#[test]
fn the_repl_edits_a_member_in_its_list() {
    let folder = Folder::with_problem(&format!("{MODES}\nparam k[j] = j  for j in 1:2"));
    folder.write(
        "script",
        "set D[2] = 0.5, k[2] = 7\nc[j](x, 0) = sin(x) for j in 1:n\nrun\nlist\nc[n](pi/2, 1)",
    );
    let script = std::fs::File::open(folder.path("script")).unwrap();
    let said =
        String::from_utf8(folder.command("repl problem.pde").stdin(script).output().unwrap().stdout).unwrap();
    assert!(said.contains("param D = [1, 0.5, 3]") && said.contains("= if(j == 2, 7, j)  for"), "{said}");
    assert_near(said.lines().last().unwrap().parse().unwrap(), (-0.5_f64).exp(), 3e-5);
}
