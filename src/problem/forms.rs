//! The standard forms of one text. Its params may call for several, as when one decides whether it is periodic.

use std::sync::{Arc, PoisonError, RwLock};

use super::clock::Stopwatch;
use crate::diagnostic::Diagnostic;
use crate::model::{Resolved, reduce};
use crate::system::{Compiled, SteadyStart, System};

/// More forms than this arise only where a warning quotes a param, and are then unlikely to serve twice.
const MOST_KEPT: usize = 16;

#[derive(Clone, Debug)]
pub struct Form {
    pub compiled: Arc<Compiled>,
    /// The time that the reduction took.
    pub seconds: f64,
}

#[derive(Debug)]
pub struct Forms {
    resolved: Resolved,
    /// Those of the problem behind any data that are `steady`.
    steady: Option<Box<Forms>>,
    /// The oldest first.
    kept: RwLock<Vec<Form>>,
}

impl Forms {
    pub fn new(resolved: Resolved) -> Self {
        let steady = resolved
            .steady_start()
            .filter(|_| !resolved.has_mistakes())
            .map(|steady| Box::new(Self::new(steady)));
        Self { resolved, steady, kept: RwLock::default() }
    }

    pub fn resolved(&self) -> &Resolved {
        &self.resolved
    }

    /// The steady problem whose solution starts some unknowns, with those.
    pub fn steady_start(&self, params: &[f64]) -> Result<Option<SteadyStart>, Vec<Diagnostic>> {
        let Some(forms) = &self.steady else { return Ok(None) };
        let form = forms.find(params).map_or_else(|| forms.make(params), Ok);
        let system = form.and_then(|Form { compiled, .. }| {
            System::new(compiled.clone(), compiled.model.bind_at(params, None)?)
        });
        if system.is_err() && self.resolved.is_steady_implied() {
            return Ok(None);
        }
        let placed = |mistake: Diagnostic| Diagnostic {
            message: format!("in the steady starting state: {}", mistake.message),
            ..mistake
        };
        let system = system.map_err(|mistakes| mistakes.into_iter().map(placed).collect::<Vec<_>>())?;
        Ok(Some((Arc::new(system), self.resolved.steady_unknowns())))
    }

    /// One that was made before, if it holds for these values of the params.
    pub fn find(&self, params: &[f64]) -> Option<Form> {
        let kept = self.kept.read().unwrap_or_else(PoisonError::into_inner);
        kept.iter().rfind(|form| form.compiled.model.holds_for(params)).cloned()
    }

    pub fn make(&self, params: &[f64]) -> Result<Form, Vec<Diagnostic>> {
        let stopwatch = Stopwatch::start();
        let compiled = Arc::new(Compiled::new(reduce(&self.resolved, params)?));
        let form = Form { compiled, seconds: stopwatch.seconds() };
        let mut kept = self.kept.write().unwrap_or_else(PoisonError::into_inner);
        if kept.len() == MOST_KEPT {
            kept.remove(0);
        }
        kept.push(form.clone());
        Ok(form)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::problem::{Changes, Draft, Source};

    /// How many forms these values of `a` take.
    fn count(text: &str, values: &[f64]) -> usize {
        let draft = Draft::compile(Source::new("", format!("param a = 1; {text}"))).unwrap();
        let form =
            |&a: &f64| draft.compiled(&Changes { params: vec![("a".into(), a)], ..Changes::default() });
        let mut forms: Vec<_> = values.iter().map(|a| form(a).unwrap()).collect();
        forms.sort_by_key(Arc::as_ptr);
        forms.dedup_by(|a, b| Arc::ptr_eq(a, b));
        forms.len()
    }

    #[test]
    fn a_text_is_reduced_once_for_each_set_of_decisions() {
        let joined = "x in [0, 1]; t in [0, 1]; u_t = ((1 + a*x)*u_x)_x; u(x, 0) = 0
                      u(0, t) = u(1, t); u_x(0, t) = u_x(1, t)";
        assert_eq!(count(joined, &[1.0, 0.0, 2.0, 0.0, 3.0]), 2);
        for text in [
            "x in [0, 2*a]; t in [0, a]; u_t = (a + x)*(u_x/a)_x + u(a/3, t)*u(2*a, t); u(x, 0) = integral(a*x)
             u(0, t) = 0; u(a + a, t) = 1; report r = u(a, t)",
            "x in [0, a]; t in [0, 1]; u_tt = a*u_xx; u(x, 0) = max(0, x - a/2); u_t(x, 0) = 0
             u(0, t) = sin(a*t); u_x(a, t) = 0",
            "r in [0, a]; u_rr + a*u_r/r = integral(u, r, a); u(a) = 1",
            "x in [0, 4]; u_xx = c; u(0) = u(4) = 0; u(a) = 1; guess c = 0",
        ] {
            assert_eq!(count(text, &[1.0, 0.5, 2.0, 3.0]), 1, "{text}");
        }
    }
}
