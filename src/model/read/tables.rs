//! `let air = table("weather.csv", "hour", "temp")`.

use crate::diagnostic::{Diagnostic, Span};
use crate::model::ReadFile;
use crate::model::findings::Findings;
use crate::model::limits::MAX_TABLES;
use crate::model::names::{DefinitionKind, SymbolTable};
use crate::symbolic::Graph;
use crate::syntax::ast::{Term, TermKind};
use crate::table::{self, Interpolant};

const USAGE: &str = "write `let f = table(\"data.csv\", \"time\", \"value\")`, and use it as `f(t)`";

/// The mistake of a table, or of its quoted text, anywhere but in a `let` of its own.
pub fn misplaced(span: Span) -> Diagnostic {
    Diagnostic::at(span, "quoted text belongs in a table, and a table in a `let` of its own").with_help(USAGE)
}

/// The definitions that are tables, each with its place in the graph.
pub struct Tables(Vec<(usize, u16)>);

impl Tables {
    pub fn load(names: &SymbolTable, read: ReadFile, graph: &mut Graph, findings: &mut Findings) -> Self {
        let mut loaded = Vec::new();
        let tables =
            names.definitions().iter().enumerate().filter(|entry| entry.1.kind == DefinitionKind::Table);
        for (count, (index, definition)) in tables.enumerate() {
            let span = definition.value.span;
            if count == MAX_TABLES {
                findings.add(Diagnostic::at(span, format!("this is past the limit of {MAX_TABLES} tables")));
                break;
            }
            match load(definition.value, read) {
                Ok(table) => {
                    if let Some(omission) = table.omission() {
                        findings.warn(Diagnostic { span: Some(span), ..omission });
                    }
                    loaded.push((index, graph.add_table(table)));
                }
                Err(mistake) => findings.add(Diagnostic { span: mistake.span.or(Some(span)), ..mistake }),
            }
        }
        Self(loaded)
    }

    /// None if it could not be read.
    pub fn of(&self, definition: usize) -> Option<u16> {
        self.0.iter().find(|table| table.0 == definition).map(|table| table.1)
    }
}

fn load<'a>(call: &'a Term, read: ReadFile) -> Result<Interpolant, Diagnostic> {
    let quoted = |term: &'a Term| match &term.kind {
        TermKind::Text(text) => Ok((text.as_str(), term.span)),
        _ => {
            Err(Diagnostic::at(term.span, "a table's file and columns are named in quotes").with_help(USAGE))
        }
    };
    let arguments = call.operands().map(quoted).collect::<Result<Vec<_>, _>>()?;
    let ([(file, file_span), (x, _), (y, _)], smooth) = match arguments[..] {
        [file, x, y] | [file, x, y, ("linear", _)] => ([file, x, y], false),
        [file, x, y, ("smooth", _)] => ([file, x, y], true),
        [_, _, _, (other, span)] => {
            let help = "leave it out for straight lines, or write \"smooth\" for a monotone cubic";
            return Err(Diagnostic::at(span, format!("`{other}` is not a kind of table")).with_help(help));
        }
        _ => return Err(Diagnostic::new("a table takes a file and two of its columns").with_help(USAGE)),
    };
    let bytes = read(file).map_err(|error| {
        Diagnostic::at(file_span, format!("cannot read `{file}`: {error}"))
            .with_help("the path is relative to the folder of the `.pde` file")
    })?;
    table::load(file, &bytes, x, y, smooth)
}
