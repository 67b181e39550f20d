//! What derivatives by params cost, alone and in a fit.

use escarp::Problem;

use crate::process::{Run, folder_with};
use crate::timing::{begin_table, quickest};

const REACTOR: &str = "param D = 0.02; param m = 1; param k = 2; param v = 0.5; param c0 = 1
x in [0, 1]; t in [0, 2]
c_t + v*c_x = (D*(1 + m*c)*c_x)_x - k*c^2
c(x, 0) = 0; c(0, t) = c0*(1 - exp(-20*t)); c_x(1, t) = 0
report held = integral(c)
";
/// It changes no result and never acts, but has no derivative. So a fit takes differences.
const REFUSED: &str = "every 10: c = if(c > 2, k, c)";
const START: &str = "D=0.04,m=0.5,k=1,v=0.7";
const REPEATS: usize = 5;

pub fn print() {
    let caption = "A nonlinear reactor with five params. A fit is the whole command, on all cores.";
    begin_table("Derivatives", caption, &["Task", "Milliseconds", "Against", "Milliseconds", "Ratio"]);
    let row = |task: &str, against: &str, [own, other]: [f64; 2]| {
        println!("| {task} | {:.1} | {against} | {:.1} | {:.2} |", 1e3 * own, 1e3 * other, own / other);
    };
    let reports =
        ["D", "m", "k", "v", "c0"].map(|by| format!("report by_{by} = derivative(held, {by})\n")).concat();
    let solves =
        [&format!("{REACTOR}{reports}"), REACTOR].map(|text| quickest(text, "auto").stats().seconds());
    row("A solve with five derivatives", "one without", solves);
    let differenced = format!("{REACTOR}{REFUSED}");
    row("A fit of four params", "one by differences", [REACTOR, &differenced].map(fit));
}

fn fit(text: &str) -> f64 {
    let (truth, places) =
        (Problem::parse(REACTOR).and_then(|own| own.solve()).expect("it is valid"), [0.2, 0.5, 0.8]);
    let mut data = "t,x,c\n".to_owned();
    for (i, time) in truth.times().iter().enumerate().skip(1) {
        for (j, (x, value)) in
            places.iter().zip(truth.sample("c", i, &places).expect("it is a field")).enumerate()
        {
            data += &format!("{time},{x},{}\n", value + 1e-3 * ((7 * i + 3 * j) as f64).sin());
        }
    }
    let folder = folder_with(text);
    std::fs::write(folder.path().join("data.csv"), data).expect("the folder is ours");
    let run =
        |_| Run::new(folder.path(), ["fit", "problem.pde", "--data", "data.csv", "--vary", START]).seconds;
    (0..REPEATS).map(run).fold(f64::INFINITY, f64::min)
}
