//! A method with the options that the user gave it, each known to be in range.

use super::spec::{Kind, Value};
use super::{Method, Spec};
use crate::diagnostic::{Diagnostic, Span, brief, exactly, suggestion};
use crate::model::{MethodChoice, MethodOption, Setting};
use crate::solvers::DEFAULT_METHOD;
use crate::symbolic::Var;

/// The readers take an option's name, and panic if the method did not declare it so.
#[derive(Clone, Debug)]
pub struct Options {
    pub method: &'static Method,
    given: Vec<(&'static str, Value)>,
}

impl Options {
    pub fn defaults(method: &'static Method) -> Self {
        Self { method, given: Vec::new() }
    }

    /// Judges a `method` line. Without one, the default method runs with its defaults.
    pub fn check(
        methods: &[&'static Method],
        choice: Option<&MethodChoice>,
        params: &[f64],
    ) -> Result<Self, Vec<Diagnostic>> {
        let name = choice.map_or(DEFAULT_METHOD, |choice| &choice.name);
        let Some(&method) = methods.iter().find(|method| method.name == name) else {
            let help = suggestion(name, "the method may be", methods.iter().map(|method| method.name));
            let span = choice.and_then(|choice| choice.span);
            return Err(vec![mistake(span, format!("there is no method `{name}`"), Some(help))]);
        };
        let mut options = Self::defaults(method);
        let written = choice.iter().flat_map(|choice| &choice.options);
        let mistakes: Vec<_> = written.filter_map(|option| options.take(option, params).err()).collect();
        if mistakes.is_empty() { Ok(options) } else { Err(mistakes) }
    }

    fn take(&mut self, option: &MethodOption, params: &[f64]) -> Result<(), Diagnostic> {
        let spec = self.declared(&option.name, option.span)?;
        if let Some(&(other, _)) = self.given.iter().find(|(other, _)| self.clash(spec.name, other)) {
            let message = match spec.name {
                name if name == other => format!("`{name}` is given twice"),
                name => format!("`{}` takes `{other}` or `{name}`, not both", self.method.name),
            };
            return Err(mistake(option.span, message, None));
        }
        let value = match &option.value {
            Setting::Word(word) => spec.take_word(word).map_err(|help| wrong(spec, word, option.span, help)),
            Setting::Either(word, _) if let Ok(value) = spec.take_word(word) => Ok(value),
            Setting::Number(tape) | Setting::Either(_, tape) => {
                let value =
                    tape.values(|var| if let Var::Param(k) = var { params[k as usize] } else { f64::NAN });
                number(spec, value[0], option.span)
            }
        };
        self.given.push((spec.name, value?));
        Ok(())
    }

    /// Sets a number from outside the `method` line, as `--tol` does.
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), Diagnostic> {
        let spec = self.declared(name, None)?;
        let value = number(spec, value, None)?;
        self.given = self.given.iter().copied().filter(|(other, _)| !self.clash(name, other)).collect();
        self.given.push((spec.name, value));
        Ok(())
    }

    /// For an option that takes this word, if the method has it.
    pub fn set_word(&mut self, name: &str, word: &'static str) {
        self.given.retain(|(other, _)| *other != name);
        self.given.extend(self.spec(name).map(|spec| (spec.name, Value::Word(word))));
    }

    /// What follows the word `method` in a line that gives the same options.
    pub fn line(&self) -> String {
        let option = |(name, value): &(&str, Value)| match value {
            Value::Number(number) => format!("{name} = {}", exactly(*number)),
            Value::Word(word) => format!("{name} = {word}"),
        };
        match self.given.iter().map(option).collect::<Vec<_>>().join(", ") {
            options if options.is_empty() => self.method.name.to_owned(),
            options => format!("{}({options})", self.method.name),
        }
    }

    fn clash(&self, a: &str, b: &str) -> bool {
        self.spec(a).zip(self.spec(b)).is_some_and(|(a, b)| a.clashes_with(b))
    }

    pub fn spec(&self, name: &str) -> Option<&'static Spec> {
        self.method.options.iter().find(|spec| spec.name == name)
    }

    pub fn declared(&self, name: &str, span: Option<Span>) -> Result<&'static Spec, Diagnostic> {
        self.spec(name).ok_or_else(|| {
            let help = suggestion(name, "it takes", self.method.options.iter().map(|spec| spec.name));
            mistake(span, format!("`{}` has no option `{name}`", self.method.name), Some(help))
        })
    }

    fn value(&self, name: &str) -> Option<Value> {
        assert!(self.spec(name).is_some(), "`{name}` is not declared");
        self.given.iter().find(|(given, _)| *given == name).map(|&(_, value)| value)
    }

    /// The number, if the user gave it.
    pub fn given(&self, name: &str) -> Option<f64> {
        if let Some(Value::Number(value)) = self.value(name) { Some(value) } else { None }
    }

    /// The number that the user gave, or else its default, if it has one.
    pub fn optional(&self, name: &str) -> Option<f64> {
        let default = self.spec(name)?.default;
        self.given(name).or(default)
    }

    /// Whether the method has this option, and no other was given instead of it.
    pub fn is_in_force(&self, name: &str) -> bool {
        self.spec(name).is_some()
            && self.given.iter().all(|&(other, _)| other == name || !self.clash(name, other))
    }

    /// The tolerance, if the method works to one that does not depend on the problem.
    pub fn tol(&self) -> Option<f64> {
        self.optional("tol").filter(|_| self.is_in_force("tol"))
    }

    pub fn number(&self, name: &str) -> f64 {
        self.optional(name).expect("the option is declared with a default")
    }

    pub fn count(&self, name: &str) -> usize {
        self.number(name) as usize
    }

    pub fn word(&self, name: &str) -> &'static str {
        match (self.value(name), self.spec(name).map(|spec| spec.kind)) {
            (Some(Value::Word(word)), _) | (None, Some(Kind::Word(&[word, ..]))) => word,
            _ => panic!("`{name}` is not declared as a word"),
        }
    }
}

fn number(spec: &Spec, value: f64, span: Option<Span>) -> Result<Value, Diagnostic> {
    spec.take_number(value).map_err(|help| wrong(spec, &brief(value), span, help))
}

fn wrong(spec: &Spec, value: &str, span: Option<Span>, help: Option<String>) -> Diagnostic {
    mistake(span, format!("`{}` must be {}, not `{value}`", spec.name, spec.expects()), help)
}

fn mistake(span: Option<Span>, message: String, help: Option<String>) -> Diagnostic {
    Diagnostic { message, span, help }
}
