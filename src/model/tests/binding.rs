use super::{AROUND, assert_refused, model};

#[test]
fn dependent_params_follow_an_override() {
    let model = model(
        "param L = 2*h; param h = 1; x in [0, L]; t in [0, h^2]; u_t = u_xx; u(x, 0) = 0; u(0, t) = u(L, t) = 1",
    );
    let binding = model.bind(&[(0, 3.0)]).unwrap();
    assert_eq!((binding.params, binding.ends, binding.span), (vec![3.0, 6.0], [0.0, 6.0], Some([0.0, 9.0])));
}

#[test]
fn output_times_are_the_decimals_that_were_meant() {
    let times = |output: &str| model(&format!("{AROUND}; u_t = u_xx; {output}")).bind(&[]).unwrap().times;
    assert_eq!(times(""), [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]);
    assert_eq!(times("output every 0.3"), [0.0, 0.3, 0.6, 0.9, 1.0]);
    assert_eq!(times("output t = 0.1*3/0.3, 0.5; output t = 0.25, 0.5"), [0.25, 0.5, 1.0]);
}

#[test]
fn only_rounding_moves_an_output_time_to_an_end() {
    let bind = |end: &str, times: &str| {
        let text =
            format!("x in [0, 1] periodic; t in [0, {end}]; u_t = u_xx; u(x, 0) = 0; output t = {times}");
        super::build(&text).unwrap().bind(&[]).map(|binding| binding.times)
    };
    assert_eq!(bind("3e7", "0, 1e-12, 1e-5, 3e7 - 1e-5").unwrap(), [0.0, 1e-12, 1e-5, 3e7 - 1e-5]);
    assert_eq!(bind("0.8", "0.3 - 0.1 - 0.2, 0.7 + 0.1").unwrap(), [0.0, 0.8]);
    assert_eq!(bind("pi", "3.14159265359").unwrap(), [std::f64::consts::PI]);
    assert_refused(bind("3e7", "-1e-5"), "outside the time span");
}

#[test]
fn diffusion_may_be_zero_but_not_negative() {
    let heat = model(&format!("param D = 1; {AROUND}; u_t = D*u_xx"));
    assert!(heat.bind(&[(0, 0.0)]).is_ok());
    assert_refused(heat.bind(&[(0, -1e-30)]), "negative");
}

#[test]
fn only_the_highest_order_decides_the_sign() {
    let periodic = "x in [0, 1] periodic; t in [0, 1]; u(x, 0) = 0";
    model(&format!("{periodic}; u_t = -u_xx - u_xxxx"));
    model(&format!("{periodic}; u_t = -u_xx - w_xx; w = u_xx"));
    model(&format!("{periodic}; v(x, 0) = 0; u_t = -1e9*v_xx; v_t = 1e-9*u_xx"));
    model(&format!("{periodic}; v(x, 0) = 0; u_t = -u_xx - 3*v_xx; v_t = 2*u_xx + 4*v_xx"));
    assert_refused(super::build(&format!("{periodic}; u_t = w_xx; w = u_xx")).unwrap().bind(&[]), "negative");
}

#[test]
fn an_inflow_condition_belongs_where_the_flow_enters_the_moving_domain() {
    let pipe = model(
        "param v = 1; param c = 0; x in [c*t, 1 + c*t]; t in [0, 1]; u_t + v*u_x = 0; u(x, 0) = 0; u(c*t, t) = 1",
    );
    assert!(pipe.bind(&[(0, -1.0), (1, -2.0)]).is_ok());
    assert!(pipe.bind(&[(0, -1.0)]).is_err());
    assert!(pipe.bind(&[(1, 2.0)]).is_err());
}

#[test]
fn an_integral_in_the_data_follows_the_params_and_finds_a_narrow_pulse() {
    let model = model(
        "param width = 0.1; let f = 1 + exp(-((x - 0.4321)/width)^2)/width
         x in [-9, 9] periodic; t in [0, 1]; u_t = u_xx; u(x, 0) = f/integral(f)",
    );
    for width in [0.1, 1e-7] {
        let total = model.bind(&[(0, width)]).unwrap().params[1];
        assert!((total - 18.0 - std::f64::consts::PI.sqrt()).abs() < 1e-8, "{total}");
    }
}
