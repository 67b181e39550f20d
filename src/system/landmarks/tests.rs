use std::f64::consts::PI;

use super::*;

/// The heat equation on the unit interval up to `t = 10`, with this source.
fn survey(source: &str) -> Result<Landmarks, Vec<Diagnostic>> {
    let text = format!(
        "let air = table(\"air.csv\", \"hour\", \"temp\"); param a = 0.25; x in [0, 1]; t in [0, 10]\n\
         u_t = u_xx + {source}\nu(x, 0) = 0; u(0, t) = 0; u(1, t) = 0"
    );
    let (ast, mistakes) = crate::syntax::parse(&text);
    assert_eq!(mistakes, []);
    let model = Model::build(&ast, &mut |_| Ok(b"hour,temp\n0,5\n1,7\n2.5,3\n4,3.5\n".to_vec()))?;
    Landmarks::survey(&model, &model.bind(&[])?)
}

fn places(marks: &Marks) -> Vec<(f64, bool)> {
    marks.breaks.iter().map(|found| (found.at, found.jumps)).collect()
}

#[test]
fn breaks_are_the_numbers_that_were_typed() {
    let (jump, kink) = (true, false);
    for (source, expected) in [
        ("if(t < 5, u, 0)", &[(5.0, jump)][..]),
        ("if(t <= 0.3, 1, 2) + step(t - 0.1*3) + sign(10*t - 3)", &[(0.3, jump)]),
        ("abs(t - a) + min(t, 7) + if(t < 8, 0, t - 8)", &[(0.25, kink), (7.0, kink), (8.0, kink)]),
        ("if(1 <= mod(t, 6) < 2.5, 1, 0)", &[(1.0, jump), (2.5, jump), (7.0, jump), (8.5, jump)]),
        ("floor(t/4)", &[(4.0, jump), (8.0, jump)]),
        ("if(abs(t - 2) < 1e-9, 1, 0)", &[(1.999999999, jump), (2.000000001, jump)]),
        ("if(t < 1e-15, 1, 0)", &[(1e-15, jump)]),
        ("max(0, 4 - (t - 5)^2)^3 + 1", &[(3.0, kink), (7.0, kink)]),
        ("air(t/3)", &[(3.0, kink), (7.5, kink)]),
        ("if(t > 6, sqrt(abs(t - 2)), 0) + if(t < 3, a, 0.25)", &[(6.0, jump)]),
        ("step(t - 1)*step(t - 2) + if(abs(t - 5) < 5, 1, 0)", &[(2.0, jump)]),
    ] {
        assert_eq!(places(&survey(source).unwrap().time), expected, "{source}");
    }
}

#[test]
fn a_thin_film_has_two_faces_with_the_film_between_their_sides() {
    let found = survey("if(0.03 < x < 0.03 + 1e-8, u, 0)").unwrap().space.breaks;
    assert_eq!(found.iter().map(|face| face.at).collect::<Vec<_>>(), [0.03, 0.03000001]);
    assert!(found[0].sides[0] < 0.03 && 0.03 < found[0].sides[1] && found[0].sides[1] < found[1].sides[0]);
}

#[test]
fn every_one_of_many_breaks_is_found_up_to_the_limit() {
    let found = survey("max(0, sin(100*t))").unwrap().time.breaks;
    assert_eq!(found.len(), 318);
    assert!(found.iter().zip(1..).all(|(kink, k)| (kink.at - f64::from(k) * PI / 100.0).abs() < 1e-13));
    assert!(survey("floor(1e9*t)").unwrap_err()[0].message.contains("limit"));
}

/// Whether a pulse of about this `width` comes within that of `at`. A flat top needs only its flanks.
fn covers(pulses: &[Pulse], at: f64, width: f64) -> bool {
    let is_near = |pulse: &&Pulse| pulse.from - width <= at && at <= pulse.to + width;
    pulses.iter().filter(is_near).any(|pulse| (0.1..6.0).contains(&(pulse.width / width)))
}

#[test]
fn narrow_features_of_every_kind_are_pulses() {
    for shape in [
        "exp(-z^2)",
        "10^(-z*z)",
        "sech(z)^2",
        "1/(1 + z^2)",
        "(1 + z^2)^-1.5",
        "1/(1 + z^4)",
        "1/(1 + z^12)",
        "tanh(z + 1) - tanh(z - 1)",
        "erf(z + 1) - erf(z - 1)",
        "1/(1 + exp(z - 1)) - 1/(1 + exp(z + 1))",
        "exp(z)/(1 + exp(z))^2",
        "cos(1e-5*z)^2e10",
    ] {
        let found = survey(&format!("u*({shape})\nlet z = (x - 0.7)/1e-5")).unwrap().space.pulses;
        assert!(covers(&found, 0.7, 1e-5), "{shape}: {found:?}");
        assert!(found.len() < 30 && found.windows(2).all(|pair| pair[0].to <= pair[1].from), "{shape}");
    }
    let train = survey("exp(-(sin(pi*t)/0.01)^2)").unwrap().time.pulses;
    assert!((0..=10).all(|k| covers(&train, f64::from(k), 0.01 / PI)));
    assert!(!train.iter().any(|pulse| pulse.from < 4.5 && 4.5 < pulse.to));
    let series: Vec<String> = (1..=1000).map(|k| format!("sin({k}*x)")).collect();
    assert!(covers(&survey(&series.join(" + ")).unwrap().space.pulses, 0.5, 1e-3));
    assert!(covers(&survey("sin(1e4*t)").unwrap().time.pulses, 5.0, 1e-4));
}

#[test]
fn gentle_data_poles_and_untaken_branches_leave_no_pulse() {
    for source in [
        "sin(pi*x)*exp(-t) + 1/(1 + x^2) + sqrt(x)",
        "u_x/x + u/(1 - x)",
        "if(x < 0.5, exp(-((x - 0.7)/1e-3)^2), 0)",
        "1 + exp(-((t - 11)/0.01)^2)",
    ] {
        let found = survey(source).unwrap();
        assert!(found.space.pulses.is_empty() && found.time.pulses.is_empty(), "{source}: {found:?}");
    }
}

#[test]
fn moving_features_are_found_where_they_are() {
    let mut pulses = Vec::new();
    for source in ["exp(-((x - 0.2 - t/20)/1e-3)^2)", "if(abs(x - 0.2 - t/20) < 1e-3, 1, 0)"] {
        let found = survey(source).unwrap();
        found.moving_pulses(4.0, &mut pulses);
        assert!(
            covers(&pulses, 0.4, 1e-3) && pulses.iter().all(|pulse| (pulse.from - 0.4).abs() < 0.02),
            "{source}"
        );
        assert!(found.time.pulses.is_empty(), "{source}");
    }
    for flash in ["exp(-(x - a)^2/1e-6 - (t - 7)^2/1e-6)", "if((x - a)^2 + (t - 7)^2 < 1e-6, 1, 0)"] {
        let found = survey(flash).unwrap();
        assert!(covers(&found.time.pulses, 7.0, 1e-3), "{flash}");
        found.moving_pulses(6.0, &mut pulses);
        assert!(pulses.is_empty());
    }
}

#[test]
fn only_a_sure_read_outside_a_table_is_a_mistake() {
    for source in ["air(t)", "if(t < 5, u*air(t), 0)", "if(x < 0.5, air(t), 0)", "air(5*x)", "air(20*a)"] {
        assert!(survey(source).unwrap_err()[0].message.starts_with("air.csv:5:"), "{source}");
    }
    for source in
        ["air(0.4*t)", "air(min(t, 4))", "air(mod(t, 4))", "if(t <= 4, u*air(t), 0)", "if(u > 1, air(t), 0)"]
    {
        assert!(survey(source).is_ok(), "{source}");
    }
}
