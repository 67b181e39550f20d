//! The picture files of `escarp run`. NumPy and Chromium open the others, from `.ci/outputs`.

use std::fs;

use crate::support::{Folder, assert_near};

const HEAT: &str = "x in [0, pi]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0\n";

/// The vertices of each coloured line, as fractions of the first frame from its bottom left corner.
fn curves(svg: &str) -> Vec<Vec<[f64; 2]>> {
    let numbers = |path: &str| -> Vec<f64> {
        let outline = path.split('"').nth(1).unwrap().split('z').next().unwrap();
        outline.split(['M', 'H', 'V', ' ']).filter_map(|number| number.parse().ok()).collect()
    };
    let mut paths = svg.lines().filter(|line| line.starts_with("<path"));
    let [left, top, right, bottom, ..] = numbers(paths.next().unwrap())[..] else { panic!("{svg}") };
    let scaled = |point: &[f64]| [(point[0] - left) / (right - left), (bottom - point[1]) / (bottom - top)];
    paths.map(|path| numbers(path).chunks(2).map(scaled).collect()).collect()
}

fn labels(svg: &str) -> Vec<&str> {
    svg.lines().filter_map(|line| line.strip_suffix("</text>")?.rsplit('>').next()).collect()
}

#[test]
fn each_format_is_what_its_name_says() {
    let folder = Folder::with_problem(HEAT);
    folder
        .escarp("run problem.pde -o a.png -o a.gif -o a.svg -o a.npz -o a.html --plot spacetime,mesh")
        .exits(0);
    for (name, start) in [
        ("a.png", &b"\x89PNG"[..]),
        ("a.gif", b"GIF89a"),
        ("a.svg", b"<svg"),
        ("a.npz", b"PK\x03\x04"),
        ("a.html", b"<!doctype html>"),
    ] {
        assert!(fs::read(folder.path(name)).unwrap().starts_with(start), "{name}");
    }
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 6);
}

#[test]
fn pictures_do_not_change_the_results() {
    let folder = Folder::with_problem(&HEAT.replace("u_t =", "u_t + 50*u*u_x ="));
    folder.escarp("run problem.pde -o plain.csv").exits(0);
    folder.escarp("run problem.pde -o traced.csv -o a.html").exits(0);
    assert_eq!(folder.read("plain.csv"), folder.read("traced.csv"));
}

#[test]
fn a_layer_of_width_1e_5_is_drawn_as_it_is() {
    let folder = Folder::with_problem("x in [0, 1]; 1e-10*u_xx = u; u(0) = 1; u(1) = 0");
    // With their margins, the axes run from -0.02 to 1.02 and from -0.05 to 1.05.
    let (place, value) = (|share: f64| 1.04 * share - 0.02, |height: f64| 1.1 * height - 0.05);
    folder.escarp("run problem.pde -o whole.svg").exits(0);
    let whole = &curves(&folder.read("whole.svg"))[0];
    assert_near(value(whole[0][1]), 1.0, 1e-3);
    assert_near(place(whole[1][0]), 0.0, 1e-3);
    assert!(whole.iter().all(|&[x, height]| place(x) < 1e-3 || value(height).abs() < 1e-3));

    folder.escarp("run problem.pde -o near.svg --zoom 0,1e-4").exits(0);
    let near = &curves(&folder.read("near.svg"))[0];
    assert!(near.len() > 20);
    near.iter().for_each(|&[x, height]| assert_near(value(height), (-10.0 * x).exp(), 1e-3));
}

#[test]
fn fields_of_very_different_scales_have_their_own_axes() {
    let folder = Folder::with_problem(
        "x in [0, 1]; T_xx = 0; c_xx = 0; T(0) = 299.99; T(1) = 300.01; c(0) = 0; c(1) = 4e-9",
    );
    folder.escarp("run problem.pde -o a.svg").exits(0);
    let svg = folder.read("a.svg");
    assert!(
        ["T", "c", "x", "300.01", "4×10⁻⁹"]
            .iter()
            .all(|label| labels(&svg).iter().any(|text| text.starts_with(label))),
        "{svg}"
    );
}

#[test]
fn a_lone_estimate_is_named_by_its_axis_and_not_among_the_times() {
    let folder = Folder::with_problem(HEAT);
    folder.escarp("run problem.pde -o a.svg --times 0.5,1 --plot profiles,error").exits(0);
    let svg = folder.read("a.svg");
    assert!(labels(&svg).contains(&"estimated error (u)"), "{svg}");
    assert!(labels(&svg).ends_with(&["t = 0.5", "t = 1"]), "{svg}");
}

#[test]
fn a_figure_or_a_path_that_cannot_be_is_refused_before_the_solve() {
    let folder = Folder::with_problem(&format!("{HEAT}method auto(max_dt = 1e-9, max_steps = 1e9)"));
    folder.escarp("run problem.pde -o nowhere/a.png").exits(2).says("nowhere");
    folder.escarp("run problem.pde -o a.png --plot series").exits(2).says("no time series");
    folder.escarp("run problem.pde -o a.png --zoom 5,6").exits(2).says("outside the domain");
    assert!(!folder.path("a.png").exists());
}

/// `a` and `b` go four times round the unit circle.
const ROTOR: &str = "x in [0, 1]; t in [0, 8*pi]; u_t = u_xx; u(x, 0) = 0; u(0, t) = u(1, t) = a
                     a_t = -b; b_t = a; a(0) = 1; b(0) = 0\n";

#[test]
fn one_result_against_another_is_a_smooth_curve() {
    let folder = Folder::with_problem(ROTOR);
    let options = "run problem.pde -o a.svg --xlim -2,2 --ylim -1,3 --plot";
    assert!(folder.command(options).arg("b + 1 vs a").output().unwrap().status.success());
    let curve = &curves(&folder.read("a.svg"))[0];
    let radius = |[x, y]: [f64; 2]| (4.0 * x - 2.0).hypot(4.0 * y - 2.0);
    assert!(curve.len() > 100);
    for ends in curve.windows(2) {
        assert_near(radius([0, 1].map(|k| ends[0][k].midpoint(ends[1][k]))), 1.0, 1.5e-3);
    }

    let folder = Folder::with_problem("x in [0, pi]; u_xx = -sin(x); u(0) = u(pi) = 0");
    assert!(folder.command(options).arg("u_x + 1 vs u").output().unwrap().status.success());
    curves(&folder.read("a.svg"))[0].iter().for_each(|&point| assert_near(radius(point), 1.0, 1e-3));
}

#[test]
fn an_exponential_is_straight_on_a_logarithmic_axis() {
    let folder = Folder::with_problem(HEAT);
    folder.escarp("run problem.pde -o a.svg --plot maximum(u) --log y --xlim 0,1 --ylim exp(-1),1").exits(0);
    let line = &curves(&folder.read("a.svg"))[0];
    assert!(line[0][0] < 0.01 && line[line.len() - 1][0] > 0.99);
    line.iter().for_each(|[x, y]| assert_near(x + y, 1.0, 1e-3));
    folder.escarp("run problem.pde -o a.svg --plot u_x --log y").exits(0).says("negative values");
}

#[test]
fn labels_and_titles_stay_text_and_other_names_become_symbols() {
    let labelled =
        "param eta = 1; report rho = eta*integral(u); label u = \"<T> rho_x\"; label t = \"Time (s)\"";
    let folder = Folder::with_problem(&format!("{HEAT}{labelled}"));
    folder.escarp("run problem.pde -o a.svg --times 0.5,1 --plot profiles,series --title=pi&mu").exits(0);
    let svg = folder.read("a.svg");
    assert!(["&lt;T&gt; rho_x", "pi&amp;mu", "ρ"].iter().all(|label| labels(&svg).contains(label)), "{svg}");
    assert!(labels(&svg).ends_with(&["Time (s)", "0.5", "1"]), "{svg}");

    folder.escarp("run problem.pde -o a.html").exits(0);
    assert!(folder.read("a.html").contains(r#""labels":["x","Time (s)"]"#));

    folder.write("problem.pde", format!("{HEAT}{labelled}; label rho = \"Mass\"; report twice = 2*rho"));
    folder.escarp("sweep problem.pde --vary eta=1,2 -o a.svg").exits(0);
    assert!(["Mass", "η"].iter().all(|label| labels(&folder.read("a.svg")).contains(label)));
    assert!(
        folder
            .command("sweep problem.pde --vary eta=1,2 -o a.svg --plot")
            .arg("twice vs rho")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(labels(&folder.read("a.svg")).last(), Some(&"Mass"));

    folder.write("problem.pde", format!("{HEAT}{labelled}; label rhoo = \"Mass\""));
    folder.escarp("check problem.pde").exits(2).says("did you mean `rho`");
    folder.write("problem.pde", format!("{HEAT}{labelled}; label u = \"Again\""));
    folder.escarp("check problem.pde").exits(2).says("already has a label");
}

#[test]
fn a_picture_has_the_size_that_was_asked_for() {
    let folder = Folder::with_problem(HEAT);
    folder
        .escarp("run problem.pde -o a.svg -o a.png -o a.pdf --plot profiles,mesh --size 12.7x5.08cm")
        .exits(0);
    assert!(folder.read("a.svg").contains("width=\"360pt\" height=\"144pt\""));
    let [png, pdf] = ["a.png", "a.pdf"].map(|name| fs::read(folder.path(name)).unwrap());
    assert_eq!(png[16..24], [1500_u32, 600].map(u32::to_be_bytes).concat());
    assert!(String::from_utf8_lossy(&pdf).contains("/MediaBox[0 0 360.000 144.000]"));
}

#[test]
fn a_legend_stands_beside_its_own_panel() {
    let folder = Folder::with_problem(ROTOR);
    folder.escarp("run problem.pde -o a.svg --times 1,2 --plot profiles,series").exits(0);
    let svg = folder.read("a.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let height = |label: &str| -> f64 {
        let text =
            document.descendants().find(|node| node.has_tag_name("text") && node.text() == Some(label));
        text.unwrap().attribute("y").unwrap().parse().unwrap()
    };
    assert!(height("t = 2") < height("x") && height("x") < height("a") && height("b") < height("t"));
}

#[test]
fn limits_that_fall_reverse_an_axis() {
    let folder = Folder::with_problem("x in [0, 1]; u_xx = 0; u(0) = 1; u(1) = 2");
    folder.escarp("run problem.pde -o a.svg --xlim 2,0 --ylim 4,0").exits(0);
    let line = &curves(&folder.read("a.svg"))[0];
    for (got, wanted) in [line[0], line[line.len() - 1]].concat().into_iter().zip([1.0, 0.75, 0.5, 0.5]) {
        assert_near(got, wanted, 1e-3);
    }
}

#[test]
fn a_derivative_by_a_param_is_drawn() {
    let text = "param a = 3; x in [0, 1]; u_xx = 0; u(0) = 0; u(1) = a^2; report g = derivative(u, a)";
    let folder = Folder::with_problem(text);
    folder.escarp("run problem.pde -o a.svg --plot g --xlim 0,1 --ylim 0,12").exits(0);
    assert_near(curves(&folder.read("a.svg"))[0].last().unwrap()[1], 0.5, 1e-3);
}

#[test]
fn options_of_a_figure_that_cannot_be_are_refused() {
    let folder = Folder::with_problem(HEAT);
    for (options, words) in [
        ("--size 800x600", "inches"),
        ("--log z", "no axis `z`"),
        ("--log y --ylim 0,1", "above 0"),
        ("--clim 2,1", "lesser first"),
        ("--xlim 1,1", "two different limits"),
        ("--plot spactime", "did you mean `spacetime`"),
        ("--plot v", "`v` is not defined"),
        ("--plot u(x,0.5)", "names a time"),
    ] {
        folder.escarp(&format!("run problem.pde -o a.svg {options}")).exits(2).says(words);
    }
}

#[test]
fn latex_begins_with_the_equations_as_they_were_written() {
    let folder = Folder::with_problem(
        "param rho_0 = 2e-5; r in [0, 1]; t in [0, 1]
         rho_0*c[j]_t = j*(r^2*c[j]_r)_r/r^2 - (1 - c[j])*c[j]_r^2 + if(t < 1/2, integral(c[1]), 0)  for j in 1:2
         c[j](r, 0) = 1 for j in 1:2; at r = 1: c[j]_r = -c[j]/2 for j in 1:2",
    );
    let shown = folder.escarp("show problem.pde --latex --set rho_0=1e-4").exits(0).stdout;
    for part in [
        r"\rho_{0} &= 10^{-4} \\",
        r"\rho_{0}\,\frac{\partial c_{j}}{\partial t} &= \frac{j}{r^{2}}\,\frac{\partial }{\partial r} \left(r^{2}\,",
        r" - (1 - c_{j})\,\left(\frac{\partial c_{j}}{\partial r}\right)^{2} + ",
        r"\int c_{1} \,\mathrm{d}r & \text{if } t < \frac{1}{2} \\ 0 & \text{otherwise}",
        r"&= -\frac{c_{j}}{2} \quad \text{at } r = 1, \quad j = 1, \dots, 2",
    ] {
        assert!(shown.contains(part), "no {part} in\n{shown}");
    }
}

#[test]
fn a_conserved_report_is_drawn_level() {
    let folder = Folder::with_problem(
        "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = cos(pi*x); u_x(0, t) = u_x(1, t) = 0; report mass = integral(u)",
    );
    folder.escarp("run problem.pde --plot series -o mass.svg").exits(0);
    let mass = &curves(&folder.read("mass.svg"))[0];
    mass.iter().for_each(|point| assert_near(point[1], mass[0][1], 1e-3));
}

#[test]
fn a_series_is_true_on_a_logarithmic_or_an_early_axis_of_time() {
    let folder = Folder::with_problem(&HEAT.replace("[0, 1]", "[0, 1000]"));
    let draw = |axis: &str, time: &dyn Fn(f64) -> f64| {
        folder.escarp(&format!("run problem.pde -o a.svg --plot maximum(u) --ylim -1,2 {axis}")).exits(0);
        let line = &curves(&folder.read("a.svg"))[0];
        assert!(line[0][0] < 1e-3);
        for ends in line.windows(2) {
            let [x, y] = [0, 1].map(|k| ends[0][k].midpoint(ends[1][k]));
            assert_near(3.0 * y - 1.0, (-time(x)).exp(), 4e-3);
        }
    };
    draw("--log x --xlim 1e-3,1e3", &|x| 10f64.powf(6.0 * x - 3.0));
    draw("--xlim 0,4", &|x| 4.0 * x);
    folder.escarp("run problem.pde -o a.svg --clim 0,1").exits(0).says("for a colour map");
}

#[test]
fn a_nyquist_plot_has_equal_scales() {
    // The response of `a` is a half circle.
    let folder = Folder::with_problem(&format!("{HEAT}param q = 0; a_t = q - a; a(0) = 0"));
    let options = "response problem.pde --input q --frequencies logspace(-4,3,141) -o a.svg --plot";
    assert!(folder.command(options).arg("-im(a) vs re(a)").output().unwrap().status.success());
    let svg = folder.read("a.svg");
    let arc = svg.lines().rfind(|line| line.starts_with("<path")).unwrap().split('"').nth(1).unwrap();
    let numbers: Vec<f64> = arc.split(['M', ' ']).filter_map(|number| number.parse().ok()).collect();
    let [width, height] = [0, 1].map(|axis| {
        let along = || numbers.iter().copied().skip(axis).step_by(2);
        along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
    });
    assert_near(height / width, 0.5, 0.01);
}
