//! Commands that draw a run, or write it to a file.

use std::io::{self, IsTerminal};
use std::time::Duration;

use super::{Command, Operand};
use crate::cli::destination::{self, Destination, Format};
use crate::cli::export::{self, Export, FORMATS};
use crate::cli::numbers::{Numbers, split};
use crate::cli::repl::arguments::{Clauses, from_home, leading_path};
use crate::cli::repl::expression::Solved;
use crate::cli::repl::request::{Request, appearance, with_look};
use crate::cli::repl::session::{Outcome, Session, say};
use crate::cli::{Exit, console, interrupt, progress};
use crate::output::chart::Chart;
use crate::output::figures::{CloseUp, Figure, Plots, View, sides};
use crate::problem::{Changes, Draft, Error};
use crate::solution::Places;

const FRAME_TIME: Duration = Duration::from_millis(50);
/// The frames of an animation on a terminal, and where they can only follow one another.
const FRAMES: [usize; 2] = [101, 3];

pub const PLOT: Command = Command {
    name: "plot",
    usage: "[FIGURE] [EXPRESSION, ...] [at TIME, ...] [in [FROM, TO]] [OPTION]...",
    help: "Draw profiles, time series, the mesh, the error and more
  plot                          every field at the output times
  plot u_x, u^2 at 0.3, 0.75    any expressions, at any times
  plot u in [0.99, 1]           a part of the domain
  plot integral(u), u(0.5, t)   time series; so is `plot u_x at x = 0, 1`
  plot u_x(0, t) vs u(0, t)     one result against another
  plot series                   every scalar report
  plot spacetime u              a colour map over space and time
  plot mesh                     the paths of the mesh nodes
  plot error                    against the `exact` line, or else the method's estimate
  plot steps                    the step size and the number of elements
The options are `title \"TEXT\"`, `size 8.6x6cm`, `log x, y`, and the limits `xlim 0, 1`, `ylim` and `clim`.
`log` alone is for the axis of the values. `export FILE.svg` saves the last plot.
",
    operand: Operand::Figure,
    action: plot,
};

pub const ANIMATE: Command = Command {
    name: "animate",
    usage: "[EXPRESSION, ...] [in [FROM, TO]]",
    help: "Play the run; Ctrl-C stops it",
    operand: Operand::Expression,
    action: animate,
};

pub const EXPORT: Command = Command {
    name: "export",
    usage: "FILE [ARGUMENTS]",
    help: "Write the last run or plot to a file
  export a.svg                        the last plot; also .pdf and .png
  export a.pdf size 3.4               the same, with options of `plot`
  export a.png spacetime u            with the arguments of `plot`
  export a.gif u_x                    with the arguments of `animate`
  export a.csv at 0.5, 1 grid 101     also .json and .npz; or `points 0.1, 0.5`
  export a.html                       a page to explore in a browser
",
    operand: Operand::Path,
    action: write,
};

/// The figure that the arguments start with, unless the problem uses that name itself.
fn figure<'a>(session: &Session, arguments: &'a str) -> (Option<Figure>, &'a str) {
    let (word, rest) = arguments.split_once(char::is_whitespace).unwrap_or((arguments, ""));
    match Figure::named(word) {
        Some(figure) if !session.document.defines(word) && !rest.starts_with("vs ") => {
            (Some(figure), rest.trim())
        }
        _ => (None, arguments),
    }
}

/// The chart for a file, and that for the screen.
fn charts(session: &Session, arguments: &str) -> Result<[Chart; 2], Error> {
    let ((figure, arguments), document) = (figure(session, arguments), &session.document);
    let clauses = Clauses::split(arguments, &with_look(&["at", "in"], document));
    let run = session.last_run()?.with_derivatives(clauses.head, document)?;
    let pairs = sides(clauses.head).filter(|_| figure.is_none()).map(|_| {
        Plots::read(&split(clauses.head, ','), &run.solution.system, &|text| {
            Solved::read(text, &run, document)
        })
    });
    let pairs = pairs.transpose()?;
    let request = Request::read(if pairs.is_some() { "" } else { clauses.head }, &clauses, &run, document)?;
    if pairs.is_some() && !matches!(request.places, Places::Natural) {
        return Err(PLOT.misuse("with `vs`, name the place in each result, as in `u(0, t)`").into());
    }
    let solve = |again: &_| progress::solve(again, false, |_| false);
    let close_up = match &pairs {
        Some(pairs) => pairs.close_up(&run.problem, &run.solution, &request.appearance, solve),
        None => {
            let course = request.course(figure);
            CloseUp::solve(&run.problem, &run.solution, course.as_slice(), &request.appearance, solve)
        }
    };
    let chart =
        |view: &View| pairs.as_ref().map_or_else(|| request.chart(view, figure), |pairs| pairs.chart(view));
    let mut view = View { close_up: close_up.as_ref(), ..request.view() };
    let full = export::dressed(chart(&view)?, &request.appearance);
    if clauses.get("at").is_none() {
        export::thin_for_screen(&mut view);
    }
    Ok([full, request.appearance.apply(chart(&view)?)])
}

/// The last plot if the arguments only say how it should look, and else the one that they ask for.
fn picture(session: &Session, arguments: &str) -> Result<Chart, Error> {
    let clauses = Clauses::split(arguments, &with_look(&[], &session.document));
    match &session.chart {
        Some(chart) if arguments.is_empty() => Ok(chart.clone()),
        Some(chart)
            if clauses.head.is_empty() && Clauses::split(arguments, &["at", "in"]).head == arguments =>
        {
            let (draft, changes) = (&Draft::compile(session.document.source.clone())?, &Changes::default());
            Ok(export::dressed(
                chart.clone(),
                &appearance(&clauses, Numbers { draft, changes }, &session.document)?,
            ))
        }
        _ => charts(session, arguments).map(|[full, _]| full),
    }
}

fn plot(session: &mut Session, arguments: &str) -> Outcome {
    let [full, thinned] = charts(session, arguments)?;
    session.chart = Some(full);
    Ok(console::print(&export::drawing(thinned)))
}

fn animate(session: &mut Session, arguments: &str) -> Outcome {
    let (run, clauses) =
        (session.last_run()?, Clauses::split(arguments, &with_look(&["in"], &session.document)));
    let request = Request::read(clauses.head, &clauses, &run, &session.document)?;
    let view = request.view();
    Figure::Spacetime.check(&run.solution.system, &view.columns)?;
    let is_live = io::stdout().is_terminal();
    let mut rewind = String::new();
    for chart in view.animation(FRAMES[usize::from(!is_live)], &request.appearance) {
        let mut drawing = export::drawing(chart);
        if is_live {
            // Each line clears what is left of the one that it covers. What has scrolled off cannot be covered.
            let lines: Vec<&str> = drawing.lines().take(console::screen().rows.saturating_sub(1)).collect();
            let next_rewind = format!("\r\x1b[{}A", lines.len());
            drawing = std::mem::replace(&mut rewind, next_rewind) + &lines.join("\x1b[K\n") + "\x1b[K\n";
            std::thread::sleep(FRAME_TIME);
        }
        if console::print(&drawing) != Exit::Success || interrupt::is_pressed() {
            break;
        }
    }
    Ok(Exit::Success)
}

fn write(session: &mut Session, arguments: &str) -> Outcome {
    let (path, arguments) = leading_path(arguments);
    if path.is_empty() {
        return Err(EXPORT.misuse("to which file?").into());
    }
    let inputs = session.last.as_ref().map(|run| destination::inputs(&run.problem.draft)).unwrap_or_default();
    let destination = Destination::claim(&from_home(&path), FORMATS, &inputs)?;
    let exit = if destination.format.is_still_picture() {
        let chart = picture(session, arguments)?;
        destination.write(|out| export::picture(&chart, destination.format, out))
    } else {
        write_run(session, &destination, arguments)?
    };
    Ok(if exit == Exit::Success && destination.path.is_some() {
        say(&format!("wrote {path}\n"))
    } else {
        exit
    })
}

fn write_run(session: &Session, destination: &Destination, arguments: &str) -> Outcome {
    let keywords = match destination.format {
        Format::Gif => with_look(&["in"], &session.document),
        Format::Html => Vec::new(),
        _ => vec!["at", "points", "grid"],
    };
    let (run, clauses) = (session.last_run()?, Clauses::split(arguments, &keywords));
    if destination.format != Format::Gif {
        EXPORT.takes_nothing(clauses.head)?;
    }
    let request = Request::read(clauses.head, &clauses, &run, &session.document)?;
    let (solution, asked) = (request.solution(), request.view());
    Figure::Profiles.check(&solution.system, &asked.columns)?;
    let view = View { solution: &solution, ..asked };
    let (places, appearance) = (&request.places, &request.appearance);
    let export = Export { view: &view, problem: &run.problem, places, plots: &Plots::default(), appearance };
    Ok(export.to(destination))
}
