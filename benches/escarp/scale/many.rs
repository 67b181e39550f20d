//! Many fields, coupled in several patterns, and many scalars.

use crate::process::Run;
use crate::timing::begin_table;

const AROUND: &str = "x in [0, 1]; t in [0, 1]; c[j]_x(0, t) = c[j]_x(1, t) = 0 for j in 1:n";
const SMOOTH: &str = "c[j](x, 0) = 1 + cos(pi*x)*(1 + sin(j))/4 for j in 1:n";

const CHAIN: &str = "c[j]_t = (1 + j/n)/100*c[j]_xx + if(j > 1, c[j - 1], 0) + if(j < n, c[j + 1]/10, 0) - c[j] - c[j]^2 for j in 1:n";

/// The first field makes a front of width 1/500, which converts all the others.
const FRONT: &str = "c[j](x, 0) = 1/(1 + exp(500*(x - 0.2))) for j in 1:n; c[1]_t = 1e-3*c[1]_xx + 500*c[1]^2*(1 - c[1])
    c[j]_t = 1e-3*(1 + j/n)*c[j]_xx + 20*(c[j - 1] - c[j]) + if(j < n, 5*(c[j + 1] - c[j]), 0) + 50*c[1]*(1 - c[j]) for j in 2:n";

/// Clusters gain and lose monomers (Becker and Döring).
const STAR: &str = "let R[j] = 4*c[1]*c[j] - c[j + 1]/2 for j in 1:n - 1; c[j](x, 0) = (1 + x^2*(3 - 2*x))/(10*j^2) for j in 1:n
    c[1]_t = c[1]_xx/20 + 3*sin(pi*x)^2 - R[1] - sum(R[j] for j in 1:n - 1)
    c[j]_t = c[j]_xx/(20*j) + R[j - 1] - if(j < n, R[j], 0) for j in 2:n";

/// Each field has partners scattered over the family, and rates from 1 to 1,000.
const NETWORK: &str =
    "c[j]_t = (2 + sin(j))/100*c[j]_xx + 10^(mod(j, 7)/2)*(c[1 + mod(37*j, n)] - c[j]*c[1 + mod(j^2, n)]) +
    c[1 + mod(11*j + 5, n)] - c[j] for j in 1:n";

/// Every species competes with every other.
const FULL: &str = "c[j]_t = (1 + j/n)/100*c[j]_xx + 5*c[j]*(1 - sum((1 + sin(j*k + k)/2)*c[k] for k in 1:n)/n) for j in 1:n";

const SCALARS: &str = "x in [0, 1]; t in [0, 1]; u_t = u_xx - u; u(x, 0) = 1 + cos(pi*x); u_x(0, t) = 0; u_x(1, t) = s[1] - u(1, t)
    s[1]_t = u(1, t) - s[1]; s[j]_t = 5*(s[j - 1] - s[j]) - s[j]^2 for j in 2:n; s[j](0) = 1 for j in 1:n";

pub fn print() {
    begin_table(
        "Many unknowns",
        "The default tolerance, each in a new process. The quickest of three runs counts.",
        &["Coupling", "Unknowns", "Elements", "Steps tried", "Seconds", "Peak memory (MB)"],
    );
    let problems: [(&str, String, &[usize]); 6] = [
        ("A chain", format!("{AROUND}; {SMOOTH}; {CHAIN}"), &[10, 100, 1000]),
        ("A chain with a thin front", format!("{AROUND}; {FRONT}"), &[10, 100, 1000]),
        ("A star", format!("{AROUND}; {STAR}"), &[10, 100, 1000]),
        ("A scattered network", format!("{AROUND}; {SMOOTH}; {NETWORK}"), &[10, 100, 300]),
        ("All with all", format!("{AROUND}; {SMOOTH}; {FULL}"), &[10, 50]),
        ("A chain of scalars", SCALARS.to_owned(), &[25, 250, 1000]),
    ];
    for (name, text, counts) in problems {
        for count in counts {
            let run = Run::quickest(&format!("param n = {count}; {text}"), 3);
            let (elements, steps) = (run.stat("max_elements"), run.stat("steps") + run.stat("rejected"));
            println!(
                "| {name} | {count} | {elements} | {steps} | {:.3} | {} |",
                run.stat("seconds"),
                run.memory()
            );
        }
    }
}
