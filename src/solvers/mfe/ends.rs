//! The fixed ends. The paper prescribes their values (4.6); a condition on the slope is our addition.

use crate::numerics::banded::Banded;
use crate::numerics::newton::{Breakdown, Equations, Newton};
use crate::system::classic::{Argument, Conditions};

pub struct End<'a> {
    conditions: Conditions<'a>,
    newton: Newton,
}

/// The condition as an equation in one argument, with the value known if that is the slope.
struct Condition<'c, 'a> {
    conditions: &'c mut Conditions<'a>,
    time: f64,
    unknown: Argument,
    value: f64,
    guess: f64,
}

impl<'a> End<'a> {
    pub fn new(conditions: Conditions<'a>) -> Self {
        Self { conditions, newton: Newton::default() }
    }

    fn sets(&self, argument: Argument) -> bool {
        self.conditions.list.first().is_some_and(|each| each.fixes.is_some() == (argument == Argument::Value))
    }

    /// The value, if the condition prescribes it.
    pub fn value(&mut self, time: f64, guess: f64) -> Result<Option<f64>, Breakdown> {
        self.solve(Argument::Value, time, guess, guess)
    }

    /// The slope, if the condition sets it.
    pub fn slope(&mut self, time: f64, value: f64, guess: f64) -> Result<Option<f64>, Breakdown> {
        self.solve(Argument::Slope, time, value, guess)
    }

    /// The rate of a prescribed value.
    pub fn rate(&mut self, time: f64, value: f64) -> Option<f64> {
        self.sets(Argument::Value).then(|| {
            self.conditions.evaluate(time, |_, _| value);
            -self.conditions.drift(0) / self.conditions.partials(0).map(|(.., partial)| partial).sum::<f64>()
        })
    }

    fn solve(
        &mut self,
        unknown: Argument,
        time: f64,
        value: f64,
        guess: f64,
    ) -> Result<Option<f64>, Breakdown> {
        if !self.sets(unknown) {
            return Ok(None);
        }
        let mut root = [guess];
        self.newton.solve(
            &mut Condition { conditions: &mut self.conditions, time, unknown, value, guess },
            &mut root,
        )?;
        Ok(Some(root[0]))
    }
}

impl Equations for Condition<'_, '_> {
    fn reach(&self) -> usize {
        0
    }

    fn evaluate(&mut self, y: &[f64], residual: &mut [f64], jacobian: Option<&mut Banded<f64>>) {
        self.conditions
            .evaluate(self.time, |argument, _| if argument == self.unknown { y[0] } else { self.value });
        residual[0] = self.conditions.residual(0);
        if let Some(jacobian) = jacobian {
            let own = self.conditions.partials(0).filter(|&(by, ..)| by == self.unknown);
            own.for_each(|(.., partial)| jacobian.add(0, 0, partial));
        }
    }

    fn change(&self, y: &[f64], correction: &[f64]) -> f64 {
        correction[0].abs()
            / [y[0], correction[0], self.guess]
                .into_iter()
                .fold(f64::MIN_POSITIVE, |most, v| most.max(v.abs()))
    }
}
