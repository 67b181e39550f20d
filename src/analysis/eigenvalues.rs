//! The eigenvalues of a steady problem that is linear in its unknowns and in one param: `(J₀ + E J₁) v = 0`.
//!
//! That is the pencil `J₀ v = λ J₁ v` with `λ = -E`, so the least eigenvalues are its rightmost.

use nalgebra::ComplexField;

use super::eigen::{Spectrum, Wanted};
use super::equations::Equations;
use super::pencil::Pencil;
use super::state::{State, Wave, cells};
use super::steady::first_state;
use super::{Control, Stop};
use crate::diagnostic::{Diagnostic, Span};
use crate::discretization::DofVector;
use crate::model::{GlobalKind, Model};
use crate::numerics::banded::Complex;
use crate::solution::Snapshot;
use crate::symbolic::{Expr, Holds, Var};
use crate::system::System;

/// `J₁` is a difference over this change in the eigenvalue, beside which `J₀` is rounding in any units.
const FAR: f64 = 1e100;

pub struct Mode {
    pub value: Complex,
    /// The estimated error of that, and of the mode as a fraction of its size.
    pub errors: [f64; 2],
    /// The real and the imaginary part. The first field has the norm 1, and is positive at its leftmost highest peak.
    pub parts: [Snapshot; 2],
}

pub struct Eigenvalues {
    /// There are fewer than were asked for if the problem has no more.
    pub modes: Vec<Mode>,
    /// How many were searched.
    pub meshes: usize,
    pub warnings: Vec<String>,
}

/// The first `count` values of the param with this index: those of least real part, or those nearest to a number.
pub fn eigenvalues(
    system: &System,
    param: usize,
    (count, near): (usize, Option<Complex>),
    control: Control,
) -> Result<Eigenvalues, Stop> {
    let [fixed, far] = [0.0, FAR].map(|value| {
        let mut system = system.clone();
        system.binding.params[param] = value;
        system
    });
    let start = first_state(system, control)?;
    let wanted = Wanted {
        near: near.map(|target| -target),
        is_complex: !system.model().complex_pairs().is_empty(),
        ..Wanted::rightmost(count)
    };
    let mut meshes = 0;
    let spectrum =
        Spectrum::resolve(start.with_values(DofVector::zeros(start.shape())), wanted, control, |state| {
            meshes += 1;
            Ok(pencil([&fixed, &far], state, control))
        })?;
    let (state, pencil) = (spectrum.state(), pencil([&fixed, &far], spectrum.state(), control));
    let (mut waves, mut modes) = (Vec::<Wave>::new(), Vec::<Mode>::new());
    for (pair, &error) in spectrum.pairs().iter().zip(spectrum.errors()) {
        let (value, mut wave) = (Complex::ZERO - pair.value, pair.mode.clone());
        // Any two modes of a double eigenvalue would do, and orthogonal ones serve best.
        let is_same = |other: &Mode| (other.value - value).modulus() <= 1e-3 * spectrum.allowed();
        for (other, _) in waves.iter().zip(&modes).filter(|(_, mode)| is_same(mode)) {
            let (share, mut rest) =
                (weighted(&pencil, other, &wave) / weighted(&pencil, other, other), wave.clone());
            rest.add(-share, other);
            if rest.dot(&rest).re > 1e-6 * wave.dot(&wave).re {
                wave = rest;
            }
        }
        let (wave, error) = (
            normalized(state, &wave, &state.along(system, pair.field)),
            [error, pair.roughness.worst().max(1e-10)],
        );
        let parts = wave.0.clone().map(|part| state.with_values(part).snapshot(system, None));
        waves.push(wave);
        modes.push(Mode { value, errors: error, parts });
    }
    if near.is_none() {
        let ties = modes.chunk_by_mut(|a, b| (a.value.re - b.value.re).abs() <= spectrum.allowed());
        ties.for_each(|tied| tied.sort_by(|a, b| a.value.im.total_cmp(&b.value.im)));
    }
    Ok(Eigenvalues { modes, meshes, warnings: spectrum.warnings("eigenvalues") })
}

fn pencil<'a>([fixed, far]: [&'a System; 2], state: &State, control: Control) -> Pencil<'a> {
    let [mut jacobian, beyond] =
        [fixed, far].map(|system| Equations::new(system, state, control.tol()).jacobian(state));
    jacobian.take_slope_as_mass(&beyond, FAR);
    Pencil::new(fixed, state, jacobian, vec![1.0; state.unknowns()])
}

/// `a* J₁ b`
fn weighted(pencil: &Pencil, a: &Wave, b: &Wave) -> Complex {
    let (load, shape) = (pencil.mass_times(b), a.shape());
    let on = |(e, field)| {
        (0..shape.modes).map(|k| a.get(e, field, k).conj() * load.get(e, field, k)).sum::<Complex>()
    };
    cells(shape).map(on).sum()
}

fn normalized(state: &State, wave: &Wave, along: &[(usize, usize, f64)]) -> Wave {
    let (rule, peak) = (&state.space().element().rule, wave.peak(along));
    let on = |&(e, field, length): &(usize, usize, f64)| {
        0.5 * length * rule.on(-1.0, 1.0).map(|(s, w)| w * wave.at(e, field, s).norm_sqr()).sum::<f64>()
    };
    wave.times(peak.conj() / (peak.modulus() * along.iter().map(on).sum::<f64>().sqrt()))
}

/// The first reason why the model is no eigenvalue problem in this param. `span` is the statement that asks for one.
pub fn check_linear(system: &System, param: usize, span: Span) -> Result<(), Diagnostic> {
    let (model, eigenvalue) = (system.model(), Var::Param(param as u32));
    let (graph, name) = (&mut model.graph.clone(), &model.params[param].name);
    let constants = model.params.iter().filter_map(|param| Some((param.formula()?, param.span)));
    for (expr, span) in constants.chain(model.space.ends.map(|end| (end, model.space.span))) {
        if graph.variables(&[expr], Holds::PARAM).contains(&eigenvalue) {
            let mistake =
                Diagnostic::at(span, format!("a param or an end cannot use the eigenvalue `{name}`"));
            return Err(mistake.with_help("for a name, write `let`"));
        }
    }
    let mut is_used = false;
    for (term, span) in terms(model) {
        let slope = graph.derivative(term, eigenvalue);
        let switches = graph
            .subexpressions(&[term], Holds::SWITCH)
            .into_iter()
            .filter(|&part| graph.node(part).switches());
        let roots: Vec<Expr> = switches.collect();
        if graph.variables(&[&roots[..], &[slope]].concat(), Holds::PARAM).contains(&eigenvalue) {
            let help = format!(
                "if only `{name}^2` occurs, let that be the eigenvalue; or else add a field, as in `v = {name}*u`"
            );
            return Err(Diagnostic::at(span, format!("this is not linear in the eigenvalue `{name}`"))
                .with_help(help));
        }
        is_used |= slope != Expr::ZERO;
        let is_nonlinear = |var| {
            let coefficient = graph.derivative(term, var);
            graph.holds(coefficient, Holds::UNKNOWN)
        };
        let unknowns = model.graph.variables(&[term], Holds::UNKNOWN);
        if unknowns.into_iter().any(is_nonlinear)
            || roots.iter().any(|&root| model.graph.holds(root, Holds::UNKNOWN))
        {
            let help = "the modes are scaled for you; for one solution of a nonlinear problem, give a `guess` instead";
            return Err(
                Diagnostic::at(span, "an eigenvalue problem must be linear in its unknowns").with_help(help)
            );
        }
        let rest = graph
            .substitute(term, Holds::UNKNOWN, |_, var| var.kind().any(Holds::UNKNOWN).then_some(Expr::ZERO));
        let [left, right] = system.binding.ends;
        let at = |share: f64| {
            graph.evaluate(rest, |var| match var {
                Var::Param(index) => system.binding.params[index as usize],
                _ => left + share * (right - left),
            })
        };
        if (0..64).any(|k| at((f64::from(k) + 0.37) / 64.0).abs() > 0.0) {
            let help = "each term must hold an unknown, as in `u(0) = 0`; the modes are scaled for you";
            return Err(Diagnostic::at(span, "an eigenvalue problem must be homogeneous").with_help(help));
        }
    }
    if is_used {
        Ok(())
    } else {
        Err(Diagnostic::at(span, format!("no equation or condition holds `{name}`")))
    }
}

fn terms(model: &Model) -> impl Iterator<Item = (Expr, Span)> {
    let of_equations = model.equations.iter().flat_map(|e| [(e.flux, e.span), (e.source, e.span)]);
    let integrands = model.globals.iter().filter_map(|global| match global.kind {
        GlobalKind::Integral(of) => Some((of, global.span)),
        _ => None,
    });
    of_equations
        .chain(model.relations.iter().map(|relation| (relation.residual, relation.span)))
        .chain(integrands)
}
