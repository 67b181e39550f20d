//! The figures as values of an option.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::output::figures::Figure;

impl ValueEnum for Figure {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (aliases, help): (&[&str], _) = match self {
            Self::Profiles => (&["profile"], "Each field against space, at the output times"),
            Self::Spacetime => (&["map", "space-time"], "Each field as a colour map over space and time"),
            Self::Mesh => (&["trajectories"], "The paths of the mesh nodes"),
            Self::Series => (&["reports"], "Each scalar unknown and scalar report against time"),
            Self::Error => {
                (&["errors"], "The error against the `exact` lines, or else the method's estimate of it")
            }
            Self::Steps => (&[], "The step size and the number of elements against time"),
        };
        Some(PossibleValue::new(self.name()).aliases(aliases).help(help))
    }
}
