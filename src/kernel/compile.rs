//! From a graph to a list of closures: fusing products into sums, and sharing out registers.

use super::closures::{self, Instruction};
use super::{Kernel, Slot};
use crate::numerics::lanes::vectorized;
use crate::symbolic::{Binary, Expr, Graph, Holds, Integrand, Node, Tape, Unary, Var};

/// Whole powers up to this are done by multiplication.
const LARGEST_WHOLE_POWER: f64 = 16.0;

/// A value is computed once for each of these.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Frequency {
    #[default]
    Solve,
    Batch,
    Point,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    frequency: Frequency,
    /// The uses still to come. Inputs and outputs have one more, so they keep their registers.
    uses: u32,
    /// A product that its one user computes along with a sum.
    fused: bool,
}

impl Kernel {
    /// Variables of the `varying` kinds take a value at each point; the others one for the whole batch.
    pub fn compile(graph: &Graph, outputs: &[Expr], varying: Holds) -> Self {
        let tape = Tape::new(graph, outputs);
        let mut usage = usage(&tape, varying);
        let steep = tape.nodes().iter().any(|&node| can_overflow(&tape, node));
        let mut kernel = Self {
            slots: vec![Slot::default(); usage.len()],
            constants: Vec::new(),
            closures: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            uniform_slots: 0,
            varying_slots: 0,
            steep,
            tape,
        };
        let mut free = Vec::new();
        for index in 0..usage.len() {
            if !usage[index].fused {
                kernel.place(index, &mut usage, &mut free);
            }
        }
        kernel.inputs.sort_unstable_by_key(|&(var, _)| var);
        kernel.outputs = kernel.tape.roots().iter().map(|root| kernel.slots[root.index()]).collect();
        if steep {
            kernel.closures.push(vectorized!(simd => closures::overflow_check(simd, kernel.outputs.clone())));
        }
        kernel
    }

    /// Gives a node its register and its closure.
    fn place(&mut self, index: usize, usage: &mut [Usage], free: &mut Vec<Slot>) {
        let (node, frequency) = (self.tape.nodes()[index], usage[index].frequency);
        let (instruction, operands) = self.instruction(node, frequency, usage);
        for operand in operands.into_iter().flatten() {
            let used = &mut usage[operand.index()];
            used.uses -= 1;
            if used.uses == 0 && used.frequency == Frequency::Point {
                free.push(self.slots[operand.index()]);
            }
        }
        // Inputs are written before any closure runs, so they cannot take over a register.
        let reused = if frequency == Frequency::Point && instruction.is_some() { free.pop() } else { None };
        let slot = reused.unwrap_or_else(|| {
            let count =
                if frequency == Frequency::Point { &mut self.varying_slots } else { &mut self.uniform_slots };
            *count += 1;
            Slot::new(*count - 1, frequency == Frequency::Point)
        });
        self.slots[index] = slot;
        match (node, instruction) {
            _ if frequency == Frequency::Solve => self.constants.push(index),
            (Node::Var(var), _) => self.inputs.push((var, slot)),
            (_, Some(instruction)) => {
                let operands = operands.map(|a| a.map_or(slot, |a| self.slots[a.index()]));
                self.closures.push(vectorized!(simd => closures::closure(simd, instruction, operands, slot)));
            }
            _ => {}
        }
    }

    fn instruction(
        &self,
        node: Node,
        frequency: Frequency,
        usage: &[Usage],
    ) -> (Option<Instruction>, [Option<Expr>; 3]) {
        let factors = |a: Expr| match self.tape.nodes()[a.index()] {
            Node::Binary(_, first, second) if usage[a.index()].fused => Some((Some(first), Some(second))),
            _ => None,
        };
        let mut operands = node.operands();
        let mut operands = [operands.next(), operands.next(), operands.next()];
        let instruction = match node {
            Node::Number(_) | Node::Var(_) | Node::Pending(..) => return (None, operands),
            Node::Unary(op, _) => Instruction::Unary(op),
            Node::If(..) => Instruction::Choose,
            Node::Lookup { table, order, .. } => Instruction::Lookup(self.tape.table(table).clone(), order),
            Node::Binary(op, ..) if frequency < Frequency::Point => Instruction::Binary(op),
            Node::Binary(Binary::Divide, ..) if self.steep => Instruction::WatchedDivide,
            Node::Binary(op, a, b) => match (factors(a), factors(b), whole_power(&self.tape, node)) {
                (Some((first, second)), ..) => {
                    operands = [first, second, Some(b)];
                    if op == Binary::Add { Instruction::ProductPlus } else { Instruction::ProductMinus }
                }
                (_, Some((first, second)), _) => {
                    operands = [first, second, Some(a)];
                    if op == Binary::Add { Instruction::ProductPlus } else { Instruction::MinusProduct }
                }
                (.., Some(exponent)) => Instruction::WholePower(exponent),
                _ => Instruction::Binary(op),
            },
        };
        (Some(instruction), operands)
    }
}

fn usage(tape: &Tape, varying: Holds) -> Vec<Usage> {
    let nodes = tape.nodes();
    let mut usage = vec![Usage::default(); nodes.len()];
    for (index, &node) in nodes.iter().enumerate() {
        usage[index].frequency = match node {
            Node::Var(Var::Param(_)) => Frequency::Solve,
            Node::Var(var) if var.kind().any(varying) => Frequency::Point,
            Node::Var(_) => Frequency::Batch,
            _ => node.operands().map(|a| usage[a.index()].frequency).max().unwrap_or_default(),
        };
        usage[index].uses = matches!(node, Node::Var(_)).into();
        node.operands().for_each(|a| usage[a.index()].uses += 1);
    }
    tape.roots().iter().for_each(|root| usage[root.index()].uses += 1);
    for &node in nodes {
        if let Node::Binary(Binary::Add | Binary::Subtract, a, b) = node {
            let fusible = |&a: &usize| {
                let lone = usage[a].uses == 1 && usage[a].frequency == Frequency::Point;
                lone && matches!(nodes[a], Node::Binary(Binary::Multiply, ..))
            };
            if let Some(product) = [a.index(), b.index()].into_iter().find(fusible) {
                usage[product].fused = true;
            }
        }
    }
    usage
}

fn whole_power(tape: &Tape, node: Node) -> Option<i32> {
    let Node::Binary(Binary::Power, _, exponent) = node else { return None };
    let Node::Number(bits) = tape.nodes()[exponent.index()] else { return None };
    let exponent = f64::from_bits(bits);
    (exponent.fract() == 0.0 && exponent.abs() <= LARGEST_WHOLE_POWER).then_some(exponent as i32)
}

fn can_overflow(tape: &Tape, node: Node) -> bool {
    use Unary::{Cosh, Erfc, Exp, Gamma, Sech, Sinh};
    match node {
        Node::Unary(Exp | Sinh | Cosh | Sech | Erfc | Gamma | Unary::Moment(Integrand::Exp, _), _) => true,
        Node::Binary(Binary::Power, ..) => whole_power(tape, node).is_none(),
        _ => false,
    }
}
