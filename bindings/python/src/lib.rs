//! `escarp._native`: the library's types, as Python sees them. `python/escarp/` makes the package of them.
//!
//! Arrays cross as the bytes of their doubles, so the crate needs nothing of NumPy.
#![forbid(unsafe_code)]

mod signals;

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use signals::detached;

pyo3::create_exception!(
    escarp,
    Mistake,
    PyValueError,
    "A mistake in a problem or an argument. Its text is what the command would print."
);

fn mistake(error: escarp::Error) -> PyErr {
    Mistake::new_err(error.report())
}

type Files = HashMap<String, Vec<u8>>;

/// Those of a figure, each with its text.
type Options = Vec<(String, String)>;

/// A status, why it is no success, and the warnings.
type Outcome = (&'static str, Option<String>, Vec<String>);

fn numbers(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

fn array<'py>(py: Python<'py>, numbers: &[f64]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(numbers), |bytes| {
        bytes
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(numbers)
            .for_each(|(bytes, number)| *bytes = number.to_ne_bytes());
        Ok(())
    })
}

#[pyclass(frozen, module = "escarp._native")]
struct Problem(escarp::Problem);

#[pymethods]
impl Problem {
    #[staticmethod]
    #[pyo3(signature = (text, tables, state))]
    fn parse(py: Python, text: &str, tables: Files, state: Option<&[u8]>) -> PyResult<Self> {
        py.detach(|| escarp::Problem::parse_beside(text, |name| tables.get(name).cloned(), state))
            .map(Self)
            .map_err(mistake)
    }

    #[staticmethod]
    #[pyo3(signature = (path, tables, state))]
    fn load(py: Python, path: PathBuf, tables: Files, state: Option<&[u8]>) -> PyResult<Self> {
        py.detach(|| escarp::Problem::load_with(path, |name| tables.get(name).cloned(), state))
            .map(Self)
            .map_err(mistake)
    }

    fn params(&self) -> Vec<(&str, f64)> {
        self.0.params()
    }

    fn text(&self) -> String {
        self.0.text()
    }

    fn tables(&self) -> Vec<(&str, Vec<u8>)> {
        self.0.tables()
    }

    fn state(&self) -> Option<Vec<u8>> {
        self.0.state()
    }

    fn starting_from(&self, py: Python, state: &[u8]) -> PyResult<Self> {
        py.detach(|| self.0.starting_from(state)).map(Self).map_err(mistake)
    }

    fn latex(&self) -> String {
        self.0.latex()
    }

    fn with_params(&self, params: Vec<(String, f64)>) -> PyResult<Self> {
        let mut settings = escarp::Settings::default();
        settings.params = params;
        self.0.with(settings).map(Self).map_err(mistake)
    }

    #[pyo3(signature = (params, method, tol, times, derivatives))]
    fn solve(
        &self,
        py: Python,
        params: Vec<(String, f64)>,
        method: Option<String>,
        tol: Option<f64>,
        times: Option<&[u8]>,
        derivatives: Vec<String>,
    ) -> PyResult<Run> {
        let mut settings = escarp::Settings::default();
        (settings.params, settings.method, settings.tol, settings.times) =
            (params, method, tol, times.map(numbers));
        settings.derivatives = Some(derivatives);
        detached(py, |signals| escarp::Run::solve(self.0.with(settings)?, |_| signals.watch()))?
            .map(Run)
            .map_err(mistake)
    }

    fn restore(&self, stored: &[u8], derivatives: Vec<String>) -> PyResult<Run> {
        let mut settings = escarp::Settings::default();
        settings.derivatives = Some(derivatives);
        self.0.with(settings).and_then(|own| escarp::Run::restore(own, stored)).map(Run).map_err(mistake)
    }

    fn study(&self, py: Python, words: Vec<String>, files: Files) -> PyResult<Study> {
        let study = detached(py, |signals| {
            signals.watch_over(|| self.0.study(&words, |name| files.get(name).cloned(), || signals.watch()))
        });
        study??.map(Study).map_err(mistake)
    }
}

#[pyclass(frozen, module = "escarp._native")]
struct Run(escarp::Run);

#[pymethods]
impl Run {
    fn problem(&self) -> Problem {
        Problem(self.0.problem().clone())
    }

    fn outcome(&self) -> Outcome {
        let solution = self.0.solution();
        let warnings = solution.warnings().into_iter().map(str::to_owned).collect();
        (solution.status().as_str(), solution.message().map(str::to_owned), warnings)
    }

    fn times<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        array(py, self.0.solution().times())
    }

    fn names(&self) -> Vec<&str> {
        self.0.solution().names()
    }

    fn json(&self, py: Python) -> String {
        py.detach(|| self.0.solution().summary_json())
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn is_complex(&self, expression: &str) -> bool {
        self.0.is_complex(expression)
    }

    #[pyo3(signature = (expression, times, places))]
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        expression: &str,
        times: Option<&[u8]>,
        places: Option<&[u8]>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let [times, places] = [times, places].map(|bytes| bytes.map(numbers));
        let values = detached(py, |signals| {
            self.0.evaluate(expression, times.as_deref(), places.as_deref(), |_| signals.watch())
        })?;
        array(py, &values.map_err(mistake)?)
    }

    #[pyo3(signature = (extension, places))]
    fn write(&self, py: Python, extension: &str, places: Option<&[u8]>) -> PyResult<Vec<u8>> {
        let (places, mut file) = (places.map(numbers), Vec::new());
        py.detach(|| self.0.write(extension, places.as_deref(), &mut file)).map_err(mistake)?;
        Ok(file)
    }

    fn figure(&self, py: Python, plots: Vec<String>, options: Options) -> PyResult<Figure> {
        detached(py, |signals| self.0.figure_with(&plots, &options, |_| signals.watch()))?
            .map(Figure)
            .map_err(mistake)
    }

    fn store(&self) -> Vec<u8> {
        self.0.store()
    }
}

#[pyclass(frozen, module = "escarp._native")]
struct Study(escarp::Study);

#[pymethods]
impl Study {
    fn outcome(&self) -> Outcome {
        (self.0.status().as_str(), self.0.message(), self.0.warnings().to_vec())
    }

    fn json(&self) -> Option<String> {
        self.0.json()
    }

    fn columns(&self) -> Vec<String> {
        self.0.columns().to_vec()
    }

    fn text(&self) -> &str {
        self.0.text()
    }

    fn figure(&self, plots: Vec<String>, options: Options) -> PyResult<Figure> {
        self.0.figure_with(&plots, &options).map(Figure).map_err(mistake)
    }
}

#[pyclass(frozen, module = "escarp._native")]
struct Figure(escarp::Figure);

#[pymethods]
impl Figure {
    fn svg(&self) -> String {
        self.0.svg()
    }

    fn json(&self) -> String {
        self.0.json()
    }
}

#[pyfunction]
fn main(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| escarp::main_with(words))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Mistake", module.py().get_type::<Mistake>())?;
    module.add_class::<Problem>()?;
    module.add_class::<Run>()?;
    module.add_class::<Study>()?;
    module.add_class::<Figure>()?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
