//! Several methods on one problem.

use super::{Halt, Trial, Truth, Watch};
use crate::problem::{Changes, Draft};
use crate::solvers::{DEFAULT_METHOD, METHODS};

pub struct Comparison {
    pub truth: Truth,
    /// Each method as it was written, with how it fared.
    pub trials: Vec<(String, Trial)>,
}

/// Tries `methods`, or else all, each for at most `seconds`. The changes' options go to those that have them.
pub fn compare(
    draft: &Draft,
    changes: &Changes,
    methods: &[String],
    seconds: f64,
    watch: Watch,
) -> Result<Comparison, Halt> {
    let entrants = entrants(draft, changes, methods)?;
    let plain = Changes { method: Some(DEFAULT_METHOD.to_owned()), ..changes.clone() };
    let plain = draft.bind(plain)?;
    let tols = entrants.iter().filter_map(|(_, changes)| draft.options(changes).ok()?.tol());
    let truth = Truth::find(&plain, tols.fold(f64::INFINITY, f64::min), watch)?;
    let trials = entrants
        .into_iter()
        .take_while(|_| watch().is_continue())
        .map(|(label, changes)| (label, Trial::run(draft.bind(changes), &truth, seconds, watch)))
        .collect();
    Ok(Comparison { truth, trials })
}

fn entrants(draft: &Draft, changes: &Changes, methods: &[String]) -> Result<Vec<(String, Changes)>, Halt> {
    let mut entrants: Vec<_> = methods.iter().map(|text| (text.clone(), Some(text.clone()))).collect();
    if methods.is_empty() {
        // The problem's own method keeps its options.
        let own = draft.options(&Changes { options: Vec::new(), ..changes.clone() })?.method.name;
        let line = |name: &str| if name == own { changes.method.clone() } else { Some(name.to_owned()) };
        entrants.extend(METHODS.iter().map(|method| (method.name.to_owned(), line(method.name))));
    }
    let complete = |(label, method)| {
        let mut own = Changes { method, options: Vec::new(), ..changes.clone() };
        let options = draft.options(&own)?;
        own.options.extend(changes.options.iter().filter(|(name, _)| options.spec(name).is_some()));
        Ok((label, own))
    };
    entrants.into_iter().map(complete).collect()
}
