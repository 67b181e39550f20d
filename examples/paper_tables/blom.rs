//! Blom, Sanz-Serna and Verwer 1988: Tables I to III.

use crate::run::Run;
use crate::table::{begin, beside, row};

const FRONT: &str = include_str!("../papers/blom-1-front.pde");
const TWO_LAYERS: &str = include_str!("../papers/blom-2-two-layers.pde");

const SCHEMES: [&str; 3] = ["bjcn", "iel", "fdi"];
const NORMS: [&str; 2] = ["nodal_max", "nodal_l2"];
/// The values of both m and 1/dt in Tables I and III.
const SIZES: [usize; 3] = [20, 40, 80];

/// For each scheme and norm, a line for each 1/dt: each m at the first time, then each at the second.
type Grid = [[[&'static str; 3]; 2]; 3];

/// `-` is an entry that the paper leaves out, and `?` one that our copy has garbled.
#[rustfmt::skip]
const TABLE_I: Grid = [
    [[".0456 .1560 .0218  .2770 .2613 .2450", ".0567 .0084 .0036  .1392 .1283 .1090", ".0579 .0064 .0040  .0537 .0423 .0400"],
     [".0048 .0141 .0020  .0227 .0213 .0205", ".0042 .0005 .0002  .0094 .0081 .0068", ".0039 .0003 .0002  .0034 .0023 .0022"]],
    [["-     -     -      -     -     -    ", "?     .0999 ?      ?     ?     ?    ", "?     ?     .0406  .0442 .0494 .0804"],
     ["-     -     -      -     -     -    ", ".0127 .0084 .0024  .0056 .0127 .0118", ".0215 .0058 .0029  .0034 .0035 .0060"]],
    [[".3896 .4039 .4235  ?     .3183 ?    ", "?     .2976 .3246  .3508 ?     ?    ", ".4652 .2135 .2129  ?     ?     ?    "],
     [".0669 .0645 .0646  .0482 .0426 .0411", ".0412 .0403 .0406  .0396 .0307 .0277", ".0478 .0251 .0243  .0641 .0222 .0182"]],
];

/// m = 1/dt, and each norm for each scheme.
const TABLE_II: [(usize, &str); 4] = [
    (40, ".008415 .000529  .099866 .008396  .2976 .0403"),
    (80, ".004028 .000192  .040596 .002920  .2129 .0243"),
    (160, ".001337 .000037  .004681 .000332  .1314 .0138"),
    (320, ".000986 .000027  .000400 .000027  .0748 .0074"),
];

#[rustfmt::skip]
const TABLE_III: Grid = [
    [[".0556 .0221 .0248  .0287 .0353 .0143", ".0484 .0087 .0070  .0191 .0100 .0041", ".0589 .0141 .0060  .0172 .0072 .0019"],
     [".0097 .0043 .0035  .0033 .0024 .0010", ".0077 .0010 .0006  .0016 .0008 .0003", ".0089 .0014 .0007  .0013 .0004 .0001"]],
    [[".0899 .1183 .0576  .1206 .6007 .1477", ".0300 .0379 .0084  .1360 .0154 .0228", ".0444 .0126 .0083  .3527 .0105 .0040"],
     [".0184 .0147 .0069  .0134 .0618 .0121", ".0052 .0044 .0011  .0123 .0011 .0017", ".0078 .0014 .0008  .0300 .0007 .0003"]],
    [[".1895 .1912 .2032  .3388 .3940 .4029", ".1587 .1762 .1716  .3146 .2924 .3142", ".1690 .1508 .1390  .3409 .2436 .2111"],
     [".0634 .0593 .0561  .0672 .0697 .0700", ".0496 .0417 .0417  .0506 .0438 .0441", ".0463 .0304 .0286  .0427 .0290 .0268"]],
];

pub fn print() {
    let caption = "Problem I. The paper leaves out the entries marked `-`, since Newton's method failed for most of \
                   them;\nthose marked `?` are garbled in our copy.";
    grid("Table I", caption, FRONT, [1.0, 1.5], &TABLE_I);
    convergence();
    grid("Table III", "Problem II.", TWO_LAYERS, [0.25, 1.0], &TABLE_III);
}

fn solve(example: &str, scheme: &str, elements: usize, steps: usize, times: &[f64]) -> Run {
    Run::new(
        example,
        &format!("moving_grid(scheme = {scheme}, elements = {elements}, dt = 1/{steps})"),
        &[],
        times,
    )
}

fn grid(table: &str, caption: &str, example: &str, times: [f64; 2], published: &Grid) {
    let cases: Vec<(f64, usize)> =
        times.into_iter().flat_map(|t| (0..SIZES.len()).map(move |k| (t, k))).collect();
    let headings: Vec<String> = cases.iter().map(|&(t, k)| format!("t = {t}, m = {}", SIZES[k])).collect();
    let columns: Vec<&str> =
        ["Scheme", "Norm", "1/`dt`"].into_iter().chain(headings.iter().map(String::as_str)).collect();
    begin(&format!("Blom, Sanz-Serna and Verwer, {table}"), caption, &columns);
    for (scheme, by_norm) in SCHEMES.into_iter().zip(published) {
        let runs = SIZES.map(|steps| SIZES.map(|elements| solve(example, scheme, elements, steps, &times)));
        for (norm, lines) in NORMS.into_iter().zip(by_norm) {
            for ((steps, line), runs) in SIZES.into_iter().zip(lines).zip(&runs) {
                let cells = line
                    .split_whitespace()
                    .zip(&cases)
                    .map(|(text, &(t, k))| beside(text, runs[k].error(norm, t)));
                row([format!("`{scheme}`"), format!("`{norm}`"), steps.to_string()].into_iter().chain(cells));
            }
        }
    }
}

fn convergence() {
    let columns =
        ["m = 1/`dt`", "`bjcn`, max", "`bjcn`, L2", "`iel`, max", "`iel`, L2", "`fdi`, max", "`fdi`, L2"];
    begin(
        "Blom, Sanz-Serna and Verwer, Table II",
        "Problem I at t = 1, in `nodal_max` and `nodal_l2`.",
        &columns,
    );
    for (size, line) in TABLE_II {
        let runs = SCHEMES.map(|scheme| solve(FRONT, scheme, size, size, &[1.0]));
        let ours = runs.iter().flat_map(|run| NORMS.map(|norm| run.error(norm, 1.0)));
        row([size.to_string()]
            .into_iter()
            .chain(line.split_whitespace().zip(ours).map(|(text, ours)| beside(text, ours))));
    }
}
