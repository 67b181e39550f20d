//! The real and the imaginary part of an expression that holds the imaginary unit. Functions take their principal
//! values (Abramowitz and Stegun 1964, chapter 4).

use std::f64::consts::{FRAC_PI_2, LOG10_E};

use super::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// The real part, then the imaginary one.
pub type Parts = [Expr; 2];

const ONE: Parts = [Expr::ONE, Expr::ZERO];
/// A whole power up to this one is multiplied out, and so is smooth at zero.
const HIGHEST_PRODUCT: f64 = 64.0;

impl Graph {
    /// `re + i*im`
    pub fn complex(&mut self, [re, im]: Parts) -> Expr {
        if im == Expr::ZERO {
            return re;
        }
        let unit = self.var(Var::Imaginary);
        let imaginary = self.mul(unit, im);
        self.add(re, imaginary)
    }

    /// It fails with the first operation that takes only real values, and is given another.
    pub fn parts(&mut self, expr: Expr) -> Result<Parts, Node> {
        let complex = self.subexpressions(&[expr], Holds::IMAGINARY);
        let mut found: Vec<Parts> = Vec::with_capacity(complex.len());
        for &own in &complex {
            let (node, of) =
                (self.node(own), |a: Expr| complex.binary_search(&a).map_or([a, Expr::ZERO], |k| found[k]));
            let parts = match node {
                Node::Var(_) => Some([Expr::ZERO, Expr::ONE]),
                _ if node.operands().all(|a| of(a)[1] == Expr::ZERO) => {
                    Some([self.build(node.map_operands(|a| of(a)[0])), Expr::ZERO])
                }
                Node::Unary(op, a) => Arithmetic(self).unary(op, of(a)),
                Node::Binary(op, a, b) => Arithmetic(self).binary(op, of(a), of(b)),
                Node::If(test, a, b) if of(test)[1] == Expr::ZERO => {
                    Some([0, 1].map(|k| self.choose(of(test)[0], of(a)[k], of(b)[k])))
                }
                Node::Pending(axis, a) => Some(of(a).map(|part| self.pending(axis, part))),
                _ => None,
            };
            found.push(parts.ok_or(node)?);
        }
        Ok(found.last().copied().unwrap_or([expr, Expr::ZERO]))
    }

    /// `a^2 + b^2`, if `expr` is the root of that. Its even powers are smooth where it is not.
    pub fn square_of_modulus(&self, expr: Expr) -> Option<Expr> {
        let Node::Unary(Unary::Sqrt, sum) = self.node(expr) else { return None };
        let is_square =
            |a| matches!(self.node(a), Node::Binary(Binary::Power, _, b) if self.as_number(b) == Some(2.0));
        matches!(self.node(sum), Node::Binary(Binary::Add, a, b) if is_square(a) && is_square(b))
            .then_some(sum)
    }

    pub fn modulus(&mut self, z: Parts) -> Expr {
        if z.contains(&Expr::ZERO) {
            let only = self.add(z[0], z[1]);
            return self.unary(Unary::Abs, only);
        }
        let square = Arithmetic(self).square(z);
        self.unary(Unary::Sqrt, square)
    }
}

struct Arithmetic<'a>(&'a mut Graph);

impl Arithmetic<'_> {
    fn unary(&mut self, op: Unary, z @ [a, b]: Parts) -> Option<Parts> {
        Some(match op {
            Unary::Negate => z.map(|part| self.0.neg(part)),
            Unary::Abs => [self.0.modulus(z), Expr::ZERO],
            Unary::Exp => {
                let modulus = self.0.unary(op, a);
                self.polar(modulus, b)
            }
            Unary::Log => self.log(z),
            Unary::Log10 => self.log(z).map(|part| self.0.scale(LOG10_E, part)),
            Unary::Sqrt => self.root(z, 2.0),
            Unary::Cbrt => self.root(z, 3.0),
            Unary::Sinh => [self.of_both(op, Unary::Cos, z), self.of_both(Unary::Cosh, Unary::Sin, z)],
            Unary::Cosh => [self.of_both(op, Unary::Cos, z), self.of_both(Unary::Sinh, Unary::Sin, z)],
            Unary::Tanh => {
                let (above, below) = (self.unary(Unary::Sinh, z)?, self.unary(Unary::Cosh, z)?);
                self.quotient(above, below)
            }
            Unary::Sech => {
                let below = self.unary(Unary::Cosh, z)?;
                self.quotient(ONE, below)
            }
            Unary::Asinh => {
                let square = self.product(z, z);
                let radicand = self.binary(Binary::Add, square, ONE)?;
                let root = self.root(radicand, 2.0);
                let sum = self.binary(Binary::Add, z, root)?;
                self.log(sum)
            }
            Unary::Acosh => {
                let [above, below] = [Binary::Add, Binary::Subtract]
                    .map(|op| [self.0.binary(op, a, Expr::ONE), b])
                    .map(|own| self.root(own, 2.0));
                let root = self.product(above, below);
                let sum = self.binary(Binary::Add, z, root)?;
                self.log(sum)
            }
            Unary::Atanh => {
                let (above, below) =
                    (self.binary(Binary::Add, ONE, z)?, self.binary(Binary::Subtract, ONE, z)?);
                let (above, below) = (self.log(above), self.log(below));
                self.binary(Binary::Subtract, above, below)?.map(|part| self.0.scale(0.5, part))
            }
            Unary::Cos => {
                let turned = [self.0.neg(b), a];
                self.unary(Unary::Cosh, turned)?
            }
            Unary::Sin => self.circular(Unary::Sinh, z)?,
            Unary::Tan => self.circular(Unary::Tanh, z)?,
            Unary::Asin => self.circular(Unary::Asinh, z)?,
            Unary::Atan => self.circular(Unary::Atanh, z)?,
            Unary::Acos => {
                let (right_angle, asin) = (self.0.number(FRAC_PI_2), self.unary(Unary::Asin, z)?);
                self.binary(Binary::Subtract, [right_angle, Expr::ZERO], asin)?
            }
            _ => return None,
        })
    }

    fn binary(&mut self, op: Binary, z: Parts, w: Parts) -> Option<Parts> {
        Some(match op {
            Binary::Add | Binary::Subtract => [0, 1].map(|k| self.0.binary(op, z[k], w[k])),
            Binary::Multiply => self.product(z, w),
            Binary::Divide => self.quotient(z, w),
            Binary::Power => self.power(z, w)?,
            _ => return None,
        })
    }

    fn product(&mut self, [a, b]: Parts, [c, d]: Parts) -> Parts {
        let [ac, bd, ad, bc] = [(a, c), (b, d), (a, d), (b, c)].map(|(x, y)| self.0.mul(x, y));
        [self.0.sub(ac, bd), self.0.add(ad, bc)]
    }

    fn quotient(&mut self, z @ [a, b]: Parts, w @ [c, d]: Parts) -> Parts {
        let (above, below) = match w {
            [_, Expr::ZERO] => (z, c),
            [Expr::ZERO, _] => ([b, self.0.neg(a)], d),
            _ => {
                let conjugate = [c, self.0.neg(d)];
                (self.product(z, conjugate), self.square(w))
            }
        };
        above.map(|part| self.0.div(part, below))
    }

    fn power(&mut self, z: Parts, w @ [exponent, imaginary]: Parts) -> Option<Parts> {
        if imaginary != Expr::ZERO {
            let log = self.log(z);
            let product = self.product(w, log);
            return self.unary(Unary::Exp, product);
        }
        let Some(whole) =
            self.0.as_number(exponent).filter(|n| n.fract() == 0.0 && n.abs() <= HIGHEST_PRODUCT)
        else {
            let (square, half, angle) = (self.square(z), self.0.scale(0.5, exponent), self.angle(z));
            let (modulus, angle) = (self.0.binary(Binary::Power, square, half), self.0.mul(exponent, angle));
            return Some(self.polar(modulus, angle));
        };
        let product = (0..whole.abs() as u8).fold(ONE, |product, _| self.product(product, z));
        Some(if whole < 0.0 { self.quotient(ONE, product) } else { product })
    }

    fn root(&mut self, z: Parts, degree: f64) -> Parts {
        let (square, angle) = (self.square(z), self.angle(z));
        let (modulus, angle) = (self.0.powf(square, 0.5 / degree), self.0.scale(degree.recip(), angle));
        self.polar(modulus, angle)
    }

    fn log(&mut self, z: Parts) -> Parts {
        let square = self.square(z);
        let twice = self.0.unary(Unary::Log, square);
        [self.0.scale(0.5, twice), self.angle(z)]
    }

    /// `-i f(i z)`
    fn circular(&mut self, hyperbolic: Unary, [a, b]: Parts) -> Option<Parts> {
        let turned = [self.0.neg(b), a];
        let [c, d] = self.unary(hyperbolic, turned)?;
        Some([d, self.0.neg(c)])
    }

    /// `f(a)*g(b)`
    fn of_both(&mut self, f: Unary, g: Unary, [a, b]: Parts) -> Expr {
        let (first, second) = (self.0.unary(f, a), self.0.unary(g, b));
        self.0.mul(first, second)
    }

    fn polar(&mut self, modulus: Expr, angle: Expr) -> Parts {
        [Unary::Cos, Unary::Sin].map(|op| self.0.unary(op, angle)).map(|part| self.0.mul(modulus, part))
    }

    fn square(&mut self, z: Parts) -> Expr {
        let [a, b] = z.map(|part| self.0.powf(part, 2.0));
        self.0.add(a, b)
    }

    fn angle(&mut self, [a, b]: Parts) -> Expr {
        self.0.binary(Binary::Atan2, b, a)
    }
}
