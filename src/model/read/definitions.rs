//! The values of the definitions. Each is worked out once for each list of arguments.

use rustc_hash::FxHashMap;

use super::hints;
use super::lower::{Halt, Lowered, sound};
use crate::diagnostic::Span;
use crate::model::names::Definition;
use crate::symbolic::Expr;
use crate::syntax::ast::Name;

/// The index of a definition, with the values of its arguments.
pub type Frame = (usize, Vec<Expr>);

/// How far the reading of a definition has come.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unread,
    Entered,
    Left,
}

pub struct Definitions<'a> {
    all: &'a [Definition<'a>],
    progress: Vec<Progress>,
    /// Those being read, outermost first.
    open: Vec<Frame>,
    /// None for one that holds a mistake.
    known: FxHashMap<Frame, Option<Expr>>,
}

impl<'a> Definitions<'a> {
    pub fn new(all: &'a [Definition<'a>]) -> Self {
        Self {
            all,
            progress: vec![Progress::Unread; all.len()],
            open: Vec::new(),
            known: FxHashMap::default(),
        }
    }

    pub fn is_unread(&self, index: usize) -> bool {
        self.progress[index] == Progress::Unread
    }

    /// The value that a use at `span` has, or else the frame to read first.
    pub fn value_of(&self, frame: Frame, span: Span) -> Lowered {
        if let Some(&value) = self.known.get(&frame) {
            return sound(value);
        }
        if self.progress[frame.0] != Progress::Entered {
            return Err(Halt::Needs(frame));
        }
        let circle = self.open.iter().skip_while(|open| open.0 != frame.0);
        let names: Vec<&str> = circle.map(|open| self.all[open.0].name.text.as_str()).collect();
        Err(hints::circular(&names, span))?
    }

    pub fn enter(&mut self, frame: Frame) {
        self.progress[frame.0] = Progress::Entered;
        self.open.push(frame);
    }

    pub fn innermost(&self) -> Option<Definition<'a>> {
        self.open.last().map(|frame| self.all[frame.0])
    }

    /// The names and the values of the arguments of the innermost.
    pub fn arguments(&self) -> (&'a [Name], &[Expr]) {
        self.open.last().map_or((&[], &[]), |(index, values)| (self.all[*index].arguments, values))
    }

    /// Gives the innermost its value.
    pub fn leave(&mut self, value: Option<Expr>) {
        let Some(frame) = self.open.pop() else { return };
        self.progress[frame.0] = Progress::Left;
        self.known.insert(frame, value);
    }
}
