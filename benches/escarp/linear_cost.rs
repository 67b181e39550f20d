//! The cost of a step of each published method, against the number of elements.

use escarp::Status;

use crate::timing::{begin_table, quickest};

const ELEMENTS: [usize; 3] = [100, 1_000, 10_000];

/// Nonlinear, and convex so that moving finite elements do not meet parallel slopes.
const PROBLEM: &str = "
    x in [0, 1]
    u_t + u*u_x = (0.1*(1 + u^2)*u_x)_x + w_t + w*w_x - (0.1*(1 + w^2)*w_x)_x
    let w = exp(x - t)
    u(x, 0) = w; u(0, t) = w; u(1, t) = w";

/// Each method, with `N` for the number of elements, and the end of its span. All the mesh selection and
/// error estimation runs, but tolerances are so loose that the number of elements stays.
const METHODS: [(&str, f64); 7] = [
    ("spacetime(degree = 1, elements = N, dt = 0.002)", 0.1),
    ("spacetime(degree = 3, elements = N, dt = 0.002)", 0.1),
    ("collocation(order = 5, elements = N, tol = 1, time_tol = 1e-6, check_every = 0.01)", 0.1),
    ("lines(elements = N, tol = 1, time_tol = 1e-6, check_every = 0.01)", 0.1),
    ("local_refinement(elements = N, tol = 1, dt = 0.002)", 0.1),
    // Explicit steps must be short enough for the finest mesh.
    ("mfe(nodes = N - 1, dt = 1e-10)", 1e-8),
    ("moving_grid(elements = N, dt = 0.002)", 0.1),
];

pub fn print() {
    let caption = "Nanoseconds for each step and element, start-up included. A level row is a linear cost.";
    begin_table("Cost of a step", caption, &["Method", "N = 100", "N = 1,000", "N = 10,000"]);
    for (method, end) in METHODS {
        let cells = ELEMENTS.map(|elements| {
            let text = format!("{PROBLEM}\nt in [0, {end}]\noutput t = {end}\nparam N = {elements}");
            let solution = quickest(&text, method);
            let stats = solution.stats();
            assert_eq!((solution.status(), stats.max_elements()), (Status::Done, elements), "{method}");
            format!("{:.0}", 1e9 * stats.seconds() / ((stats.steps() + stats.rejected()) * elements) as f64)
        });
        println!("| `{method}` | {} |", cells.join(" | "));
    }
}
