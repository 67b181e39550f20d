//! How a steady state changes with a param: continuation through folds, with the special points on the way.

mod arc;
mod corrector;
mod departure;
mod growth;
mod metric;
mod poles;
mod special;
mod tracer;

use super::steady::{Steady, scale_of_rates, steady_state, with_all_breaks};
use super::{Control, Family, Stop, infinite, results};
use crate::diagnostic::{Diagnostic, brief, counted};
use crate::system::System;
use corrector::Corrector;
use metric::{Direction, Metric};
use special::Junction;
use tracer::Tracer;

/// What to follow.
#[derive(Clone, Debug)]
pub struct Course {
    pub param: String,
    /// Its first value, and the other end of its range.
    pub range: [f64; 2],
    pub max_points: usize,
    /// The special point, from 1, at which to change to the other branch. Its sign chooses the half of that.
    pub switch: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Fold,
    Branch,
    Hopf,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Fold, Self::Branch, Self::Hopf];

    /// The word for it in JSON, and its name.
    pub fn words(self) -> [&'static str; 2] {
        match self {
            Self::Fold => ["fold", "fold"],
            Self::Branch => ["branch", "branch point"],
            Self::Hopf => ["hopf", "Hopf point"],
        }
    }
}

pub struct Row {
    pub param: f64,
    pub values: Vec<f64>,
    /// How many modes grow. A steady problem does not say.
    pub unstable: Option<usize>,
}

/// Each number comes with its estimated error.
#[derive(Clone)]
pub struct Special {
    pub kind: Kind,
    pub param: [f64; 2],
    pub values: Vec<[f64; 2]>,
    /// The angular frequency of a Hopf point.
    pub frequency: Option<[f64; 2]>,
    pub rows_before: usize,
    is_doubtful: bool,
}

impl Special {
    /// Whether the next is this one again: the other half of a double eigenvalue, or moved by a new mesh.
    fn is_same(&self, next: &Self, tol: f64) -> bool {
        let agree =
            |[a, error]: [f64; 2], [b, other]: [f64; 2]| (a - b).abs() <= (tol * a.abs()).max(error + other);
        self.kind == next.kind
            && self.kind != Kind::Fold
            && next.rows_before <= self.rows_before + 1
            && agree(self.param, next.param)
            && self.frequency.zip(next.frequency).is_none_or(|(a, b)| agree(a, b))
    }
}

#[derive(Clone, Debug)]
pub enum End {
    /// It reached an end of the range.
    Range,
    /// It has as many points as it may.
    Limit,
    /// It came back to its branch point.
    Closed,
    /// The solution goes on changing while the param no longer does.
    RunsOff,
    /// A term of the equations becomes infinite.
    Singular,
    /// The solution spreads towards an infinite end.
    Spreads,
    Stopped(Stop),
}

/// One curve of steady states.
pub struct Path {
    pub rows: Vec<Row>,
    pub points: Vec<Special>,
    pub end: End,
    /// Whether every search for growing modes came to its end.
    is_counted: bool,
}

pub struct Branch {
    pub param: String,
    /// Of the scalar results.
    pub names: Vec<String>,
    pub path: Path,
    /// After a switch: the first branch, and the index of the point at which this one leaves it.
    pub parent: Option<(Path, usize)>,
    pub warnings: Vec<String>,
}

/// `system` has the param's first value.
pub fn branch(system: &System, family: Family, course: &Course, control: Control) -> Result<Branch, Stop> {
    let on = |system: &System, family: Family| follow(system, family, course, control);
    let mut branch = match system.model().is_infinite() {
        true => infinite::branch(system, family, &on, control)?,
        false => on(system, family)?,
    };
    branch.warnings.extend(branch.path.warnings(&course.param));
    branch.warnings.extend(results::warn_of_jumps(system));
    Ok(branch)
}

/// On a domain that is finite, or has been cut off.
fn follow(system: &System, family: Family, course: &Course, control: Control) -> Result<Branch, Stop> {
    let [first, last] = course.range;
    let system = &with_all_breaks(system.clone(), family, first + 0.01 * (last - first));
    let family: Family = &|value| match value == last {
        true => Ok(with_all_breaks(family(value)?, family, last - 0.01 * (last - first))),
        false => family(value),
    };
    let Steady { point, newton, warning } = steady_state(system, course.range[0], control)?;
    let rate = newton.rate(&point).unwrap_or_else(|| scale_of_rates(&mut newton.pencil(&point)));
    let (metric, highest_frequency) = (Metric::new(&point), f64::INFINITY.into());
    let mut corrector = Corrector { family, control, newton, metric, range: course.range, highest_frequency };
    let lost = |param: f64, stop| match stop {
        Stop::Failed(why) => {
            Stop::Failed(format!("the branch was lost at {} = {}: {why}", course.param, brief(param)))
        }
        stop => stop,
    };
    let trace = |tracer: Tracer| {
        let (mut path, junctions) = tracer.trace(course.max_points);
        if let End::Stopped(stop) = path.end {
            path.end = End::Stopped(lost(path.rows.last().map_or(point.param, |row| row.param), stop));
        }
        (path, junctions)
    };
    let tangent = departure::from_start(&mut corrector, &point).map_err(|stop| lost(point.param, stop))?;
    let (mut path, junctions) = trace(Tracer::new(corrector.clone(), rate, point.clone(), tangent, None));
    let mut parent = None;
    if let Some(number) = course.switch.filter(|_| !matches!(path.end, End::Stopped(Stop::Interrupted))) {
        let (index, junction) = junction(&path, &junctions, number)?;
        corrector.newton = newton.for_patterns(&junction.point, rate);
        let first =
            departure::from_junction(&mut corrector, junction, number.signum() as f64).and_then(|first| {
                Ok((corrector.tangent(&first, &Direction::between(&junction.point, &first))?, first))
            });
        let (tangent, first) = first.map_err(|stop| lost(junction.point.param, stop))?;
        let home = Direction::between(&first, &junction.point);
        let (other, _) = trace(Tracer::new(corrector, rate, first, tangent, Some(home)));
        parent = Some((std::mem::replace(&mut path, other), index));
    }
    let warnings = Vec::from_iter(warning);
    Ok(Branch { param: course.param.clone(), names: results::names(system), path, parent, warnings })
}

/// The branch point with this number, and its index.
fn junction<'j>(
    path: &Path,
    junctions: &'j [Option<Junction>],
    number: i64,
) -> Result<(usize, &'j Junction), Stop> {
    let index = (number.unsigned_abs() as usize).wrapping_sub(1);
    let message = match (junctions.get(index), &path.end) {
        (Some(Some(junction)), _) => return Ok((index, junction)),
        (Some(None), _) => {
            format!(
                "point {} is a {}, where no other steady states branch off",
                index + 1,
                path.points[index].kind.words()[1]
            )
        }
        (None, End::Stopped(stop)) => return Err(stop.clone()),
        (None, _) => {
            format!(
                "there is no point {number} to switch at: the branch has {}",
                counted(path.points.len(), "special point")
            )
        }
    };
    Err(Stop::Mistake(
        Diagnostic::new(message).with_help("the same command without the switch lists the points"),
    ))
}

impl Path {
    fn warnings(&self, param: &str) -> Vec<String> {
        let doubt = |point: &Special| {
            let (name, place) = (point.kind.words()[1], brief(point.param[0]));
            format!(
                "the {name} near {param} = {place} is not located to the tolerance: finer meshes do not agree on it"
            )
        };
        let mut warnings: Vec<String> =
            self.points.iter().filter(|point| point.is_doubtful).map(doubt).collect();
        if !self.is_counted {
            warnings.push(
                "too many modes grow to be counted, so `unstable` is too low and points may be missed".into(),
            );
        }
        warnings
    }
}
