//! Prepares the checks of the start, from the equations as the user wrote them.

use super::principal::{Block, Passage};
use crate::model::algebra::{Partial, partials, replace, solve_for};
use crate::model::draft::{Datum, Draft};
use crate::model::reduce::evolving_fields;
use crate::symbolic::{Axis, Expr, Holds, Side, Tape, Var};

/// An equation with a rate, with every derivative worked out.
struct Law {
    equation: usize,
    field: usize,
    residual: Expr,
    held: Vec<Partial>,
}

impl Law {
    /// The highest derivative in space of a field itself, and not of its rate.
    fn order_in(&self, field: usize) -> u8 {
        self.held.iter().filter(|p| p.field == field && p.dt == 0).map(|p| p.dx).max().unwrap_or(0)
    }

    fn time_order(&self) -> u8 {
        self.held.iter().filter(|p| p.field == self.field).map(|p| p.dt).max().unwrap_or(0)
    }

    fn highest(&self, is_rate: bool) -> u8 {
        self.held.iter().filter(|p| (p.dt > 0) == is_rate).map(|p| p.dx).max().unwrap_or(0)
    }
}

impl Draft<'_> {
    pub fn survey_start(&mut self) {
        let ends = self.space.ends;
        self.checks.start_ends = self.at_start(ends[0]).zip(self.at_start(ends[1])).map(Into::into);
        let is_users = |datum: &&Datum| match datum.of {
            Var::Field { index, .. } => !self.fields[usize::from(index)].added,
            Var::Global { index, .. } => !self.globals[usize::from(index)].added,
            _ => false,
        };
        let data = self.data.iter().filter(is_users).filter(|datum| !self.holds_placeholder(datum.value));
        let (values, spans): (Vec<Expr>, _) = data.map(|datum| (datum.value, datum.span)).unzip();
        self.checks.data = Some((Tape::new(&self.graph, &values), spans));
        let (laws, implicit) = self.laws();
        self.find_blocks(&laws, &implicit);
    }

    /// The laws, and the fields that some equation without derivatives gives, but not outright.
    fn laws(&mut self) -> (Vec<Law>, Vec<usize>) {
        let (definitions, (sources, held)) = (self.definitions(), self.expanded_sources());
        let evolving = evolving_fields(self, &held);
        let mut laws = Vec::with_capacity(sources.len());
        for (equation, mut residual) in sources.into_iter().enumerate() {
            let Some(field) = evolving.column_of[equation] else { continue };
            // A definition may use one that comes before it or after it.
            for &definition in definitions.iter().chain(definitions.iter().rev()) {
                residual = self.substitute_definition(residual, definition);
            }
            residual = self.graph.expand(residual);
            laws.push(Law { equation, field, residual, held: partials(&self.graph, &[residual]) });
        }
        let others = || {
            held.iter().zip(&evolving.column_of).filter(|entry| entry.1.is_none()).flat_map(|entry| entry.0)
        };
        let is_implicit = |&field: &usize| {
            evolving.row_of[field].is_none() && !others().any(|p| p.field == field && p.dx > 0)
        };
        (laws, (0..self.fields.len()).filter(is_implicit).collect())
    }

    /// From the highest order down, a block is a set of laws that each lead to all the others through
    /// derivatives of that order. Its matrices alone decide how short waves behave.
    fn find_blocks(&mut self, laws: &[Law], implicit: &[usize]) {
        let (mut open, mut unjudged) = (Vec::new(), 0);
        let evolving: Vec<usize> = laws.iter().map(|law| law.field).collect();
        for law in laws {
            let (pure, mixed) = (law.highest(false), law.highest(true));
            if law.held.iter().any(|p| p.dx == pure && pure % 2 == 1 && implicit.contains(&p.field)) {
                unjudged += 1;
            } else if mixed > 0 {
                unjudged += usize::from(pure > mixed && (pure - mixed) % 2 == 1);
            } else {
                open.push(law);
            }
        }
        for order in (1..=open.iter().map(|law| law.highest(false)).max().unwrap_or(0)).rev() {
            for members in circles(&open, order) {
                open.retain(|law| members.iter().all(|member| member.field != law.field));
                let is_regular = |law: &&Law| {
                    let is_in_step =
                        law.time_order() == members[0].time_order() && law.time_order() <= 2 - order % 2;
                    is_in_step && members.iter().all(|other| law.order_in(other.field) <= order)
                };
                match members.iter().all(is_regular) {
                    true => self.add_block(&members, order, &evolving),
                    false => unjudged += members.len(),
                }
            }
        }
        // A moving end sweeps over a field that stands still, as if that flowed.
        for law in open.into_iter().filter(|_| self.ends_move()).collect::<Vec<_>>() {
            let diffuses = laws.iter().any(|other| other.order_in(law.field) > 1);
            if law.time_order() == 1 && law.highest(false) == 0 && !diffuses {
                self.add_block(&[law], 1, &evolving);
            }
        }
        self.checks.unjudged = unjudged;
    }

    fn add_block(&mut self, laws: &[&Law], order: u8, evolving: &[usize]) {
        let mut entries = Vec::with_capacity(2 * laws.len() * laws.len());
        for (dx, dt) in [(0, laws[0].time_order()), (order, 0)] {
            for (row, column) in laws.iter().flat_map(|row| laws.iter().map(move |column| (row, column))) {
                let partial = Partial { field: column.field, dx, dt, side: None };
                entries.push(if row.held.contains(&partial) {
                    self.graph.derivative(row.residual, partial.var())
                } else {
                    Expr::ZERO
                });
            }
        }
        let fields: Vec<usize> = laws.iter().map(|law| law.field).collect();
        let has_ends = order % 2 == 1 && !self.space.periodic;
        let block = Block {
            order,
            time_order: laws[0].time_order(),
            matrices: self.tape_at_start(&entries),
            passages: has_ends
                .then(|| Side::BOTH.map(|side| self.passage(&entries, [&fields, evolving], order, side))),
            names: fields.iter().map(|&field| self.fields[field].name.clone()).collect(),
            span: self.equations[laws[0].equation].span,
        };
        self.checks.blocks.push(block);
    }

    /// NaN stands for what the initial data do not tell.
    fn tape_at_start(&mut self, entries: &[Expr]) -> Tape {
        let start = |&entry: &Expr| self.at_start(entry).unwrap_or_else(|| self.graph.number(f64::NAN));
        let roots: Vec<Expr> = entries.iter().map(start).collect();
        Tape::new(&self.graph, &roots)
    }

    fn passage(
        &mut self,
        entries: &[Expr],
        [fields, evolving]: [&[usize]; 2],
        order: u8,
        side: Side,
    ) -> Passage {
        let mut entries = entries.to_vec();
        let speed = self.graph.total_derivative(self.space.ends[side as usize], Axis::Time);
        let (capacities, carriers) = entries.split_at_mut(fields.len() * fields.len());
        for (capacity, carrier) in capacities.iter().zip(carriers).filter(|_| order == 1) {
            let swept = self.graph.mul(speed, *capacity);
            *carrier = self.graph.sub(*carrier, swept);
        }
        let mut imposed = entries.clone();
        let mut conditions = Vec::new();
        for k in 0..self.constraints.len() {
            let (residual, span) = (self.constraints[k].residual, self.constraints[k].span);
            let held = partials(&self.graph, &[residual]);
            let may_concern = |field: usize| fields.contains(&field) || !evolving.contains(&field);
            if held.is_empty() || held.iter().any(|end| end.side == Some(side) && may_concern(end.field)) {
                conditions.push(span);
            }
            if let [end @ Partial { dx: 0, dt: 0, .. }] = held[..]
                && end.side == Some(side)
                && let Some(value) = solve_for(&mut self.graph, residual, end.var())
            {
                imposed.iter_mut().for_each(|entry| {
                    *entry = replace(&mut self.graph, *entry, Var::value(end.field), value)
                });
            }
        }
        let may_turn = imposed.iter().any(|&entry| self.graph.holds(entry, Holds::T | Holds::UNKNOWN));
        Passage { states: [self.tape_at_start(&entries), self.tape_at_start(&imposed)], may_turn, conditions }
    }
}

/// The strongly connected sets of laws, where one leads to another if it holds that one's field under at
/// least `order` derivatives.
fn circles<'a>(laws: &[&'a Law], order: u8) -> Vec<Vec<&'a Law>> {
    let next: Vec<Vec<usize>> = laws
        .iter()
        .map(|law| (0..laws.len()).filter(|&k| law.order_in(laws[k].field) >= order).collect())
        .collect();
    let reach = |from: usize| {
        let (mut reached, mut waiting) = (vec![false; laws.len()], vec![from]);
        while let Some(law) = waiting.pop() {
            waiting.extend(next[law].iter().filter(|&&k| !std::mem::replace(&mut reached[k], true)));
        }
        reached
    };
    let reached: Vec<Vec<bool>> = (0..laws.len()).map(reach).collect();
    let circle = |first: usize| {
        let members: Vec<usize> =
            (0..laws.len()).filter(|&k| reached[first][k] && reached[k][first]).collect();
        (members.first() == Some(&first)).then(|| members.into_iter().map(|k| laws[k]).collect())
    };
    (0..laws.len()).filter_map(circle).collect()
}
