//! What no estimate would show must be said in a warning.

use crate::support::solve;

fn warnings(text: &str) -> String {
    format!("{:?}", solve(text).warnings())
}

#[test]
fn a_kink_that_should_open_into_a_fan() {
    let kink = "x in [-1, 1]; t in [0, 0.5]; u(x, 0) = abs(x)";
    assert!(warnings(&format!("{kink}; u_t + u_x^2/2 = 0")).contains("a kink at x = 0"));
    assert_eq!(warnings(&format!("{kink}; u_t + u_x^2/2 = 0.1*u_xx; u_x(-1, t) = -1; u_x(1, t) = 1")), "[]");
}
