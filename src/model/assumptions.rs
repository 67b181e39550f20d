//! What a reduction decided from the values of the params.
//!
//! No pass holds those values. It can only put a question to the [`Oracle`], which keeps the question with its
//! answer. So a model serves any other values that give all the same answers.

use std::cell::RefCell;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::values::Values;
use crate::symbolic::Graph;

/// What a model may keep, as threads share it.
pub trait Shared: Send + Sync + RefUnwindSafe + 'static {}

impl<T: Send + Sync + RefUnwindSafe + 'static> Shared for T {}

/// Whether a question still has the answer that it had.
type Assumption = Arc<dyn Fn(Values) -> bool + Send + Sync + RefUnwindSafe>;

pub struct Oracle {
    params: Vec<f64>,
    asked: RefCell<Vec<Assumption>>,
}

impl Oracle {
    pub fn new(params: &[f64]) -> Self {
        Self { params: params.to_vec(), asked: RefCell::default() }
    }

    /// The answer should tell no more than the pass needs, as each change of it costs a reduction.
    pub fn decide<T: Copy + PartialEq + Shared>(
        &self,
        graph: &Graph,
        question: impl Fn(Values) -> T + Shared,
    ) -> T {
        let answer = question(Values::new(graph, &self.params));
        if !self.params.is_empty() {
            self.asked.borrow_mut().push(Arc::new(move |values| question(values) == answer));
        }
        answer
    }

    pub fn into_assumptions(self) -> Assumptions {
        Assumptions { made_for: self.params, all: self.asked.into_inner() }
    }
}

#[derive(Clone)]
pub struct Assumptions {
    made_for: Vec<f64>,
    all: Vec<Assumption>,
}

impl Assumptions {
    /// `graph` is the one that the questions were about, which has only grown since.
    pub fn hold_for(&self, graph: &Graph, params: &[f64]) -> bool {
        let are_same = self.made_for.iter().zip(params).all(|(a, b)| a.to_bits() == b.to_bits());
        are_same || self.all.iter().all(|holds| holds(Values::new(graph, params)))
    }
}

impl fmt::Debug for Assumptions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} assumptions, made for {:?}", self.all.len(), self.made_for)
    }
}
