//! Random parabolic problems whose solutions are known, because each is forced to have the one it was given.

use std::fmt::Write;

use super::dice::Dice;

pub const NAMES: [&str; 3] = ["u", "v", "w"];

pub struct Case {
    pub text: String,
    pub tol: f64,
    pub fields: usize,
    pub length: f64,
}

impl Dice {
    /// Three digits, as text.
    fn number(&mut self, low: f64, high: f64) -> String {
        format!("({:.2e})", self.between(low, high))
    }

    fn power_of_ten(&mut self, low: f64, high: f64) -> String {
        format!("{:.2e}", 10f64.powf(self.between(low, high)))
    }

    /// A function of the scaled place `X` and time `T`, of size about 1.
    fn shape(&mut self) -> String {
        let (start, speed) = (self.number(0.15, 0.85), self.number(-0.6, 0.6));
        let (wavenumber, frequency, phase) =
            (self.number(1.0, 12.0), self.number(-10.0, 10.0), self.number(0.0, 6.0));
        match self.below(6) {
            0 => format!("sin({wavenumber}*X + {frequency}*T + {phase})"),
            1 => format!("exp(-{}*T)*cos({wavenumber}*X + {phase})", self.number(0.0, 5.0)),
            2 => format!("exp(-((X - {start} - {speed}*T)/{})^2)", self.power_of_ten(-2.3, -0.7)),
            3 => format!("(1 - exp(-{}*T))*(X - {start})^2", self.power_of_ten(0.0, 2.0)),
            4 => format!("tanh((X - {start} - {speed}*T)/{})", self.power_of_ten(-4.0, -1.0)),
            _ => format!("tanh((X - {start} - {speed}*sin(3*T)/2)/{})", self.power_of_ten(-3.5, -1.0)),
        }
    }

    /// A diffusive flux of the scaled unknown `@own`, which may also hold its neighbour `@other`.
    fn flux(&mut self, is_system: bool) -> String {
        let diffusivity =
            ["1", "(1 + X)", "(1 + @own^2)", "exp(@own/2)", "(2 + cos(@other + T))"][self.below(5)];
        let cross = if is_system && self.below(3) == 0 { " + 0.02*@other_x" } else { "" };
        format!("L*({diffusivity}*@own_x{cross})")
    }

    /// The left side of an equation.
    fn operator(&mut self, flux: &str) -> String {
        let rate =
            ["@own_t", "(1 + X^2)*@own_t", "(2 + sin(@own))*@own_t", "(@own + @own^3/9)_t"][self.below(4)];
        let (strength, flow) = (self.power_of_ten(-2.0, 1.0), self.number(-1.0, 1.0));
        let transport =
            ["0", "@own_x", "(X*@own)_x", "0.3*(@own^2/2)_x", "0.3*sin(@other)*@own_x"][self.below(5)];
        let reaction =
            ["0", "@own", "@own^3", "@own - @other/2", "@own*(2 + @other^2)", "sinh(@own)"][self.below(6)];
        let speed = self.power_of_ten(-1.0, 2.0);
        format!("tau*{rate} - {strength}*L*({flux})_x + {flow}*L*{transport} + {speed}*({reaction})")
    }

    /// The left side of a condition; `@out` is the sign of the outward normal. Conditions are on the flux:
    /// on the bare slope, a nonlinear one would magnify errors without bound as a front passes.
    fn condition(&mut self) -> &'static str {
        [
            "@own",
            "@own + @own^3",
            "@flux",
            "@out*@flux + 5*@own",
            "@out*@flux + @own + @own^3",
            "@out*@flux + 2*@own - @other/2",
            "tau*@own_t + @out*@flux",
        ][self.below(7)]
    }
}

pub fn generate(seed: u64) -> Case {
    let mut dice = Dice::new(seed.wrapping_mul(0x2545_f491_4f6c_dd1d));
    let (fields, tol) = ([1, 1, 2, 3][dice.below(4)], format!("1e-{}", 3 + dice.below(6)));
    let (length, span) = (dice.power_of_ten(-9.0, 9.0), dice.power_of_ten(-9.0, 9.0));
    let mut text = format!(
        "param L = {length}\nparam tau = {span}\nx in [0, L]\nt in [0, tau]\nlet X = x/L\nlet T = t/tau\n"
    );
    let mut line = |line: String| writeln!(text, "{line}").expect("a string takes any text");
    line(format!("method auto(tol = {tol})\noutput every tau/4"));
    for (field, name) in NAMES[..fields].iter().enumerate() {
        let (unit, offset) = (dice.power_of_ten(-9.0, 9.0), [0, 0, 3, 300][dice.below(4)]);
        let second = if dice.below(2) == 0 {
            format!(" + {}*{}", dice.number(-0.5, 0.5), dice.shape())
        } else {
            String::new()
        };
        line(format!("let {name}0 = {}{second}", dice.shape()));
        line(format!("let {name}1 = {name}/{unit} - {offset}\nlet {name}2 = {unit}*({name}0 + {offset})"));
        line(format!("{name}(x, 0) = {name}2\nreport true{name} = {name}2\nreport slope{name} = {name}2_x"));
        let both_sides = |template: &str| {
            let other = NAMES[(field + 1) % fields];
            let side = |k: u8| {
                template.replace("@own", &format!("{name}{k}")).replace("@other", &format!("{other}{k}"))
            };
            format!("{} = {}", side(1), side(0))
        };
        let flux = dice.flux(fields > 1);
        line(both_sides(&dice.operator(&flux)));
        for (place, outward) in [("0", "(-1)"), ("L", "1")] {
            line(format!(
                "at x = {place}: {}",
                both_sides(&dice.condition().replace("@out", outward).replace("@flux", &flux))
            ));
        }
    }
    let number = |text: String| text.parse().expect("it was printed from a number");
    Case { text, tol: number(tol), fields, length: number(length) }
}
