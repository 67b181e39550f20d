//! The state at the end of a run, by the names of its unknowns, and the `.state` file that stores it.

use serde_json::{Value, json};

use super::{Piecewise, Snapshot, Solution};
use crate::diagnostic::Diagnostic;
use crate::model::{Grid, Supplied, TALLY};
use crate::numerics::basis::MAX_DEGREE;
use crate::symbolic::Var;
use crate::system::SavedState;

const FORMAT: &str = "escarp state";
const VERSION: u64 = 1;
/// The model sees each field as straight lines between at most about this many places.
const OUTLINE: usize = 64;

impl SavedState {
    /// None if nothing was computed.
    pub fn at_end_of(solution: &Solution) -> Option<Self> {
        let (model, last) = (solution.system.plain().model(), solution.last_state()?);
        let modes = |field: usize| {
            (0..last.mesh.len() - 1).map(|element| last.fields.on(element, field).to_vec()).collect()
        };
        let fields = model
            .wholes()
            .into_iter()
            .take(last.fields.fields())
            .enumerate()
            .map(|(k, field)| (field.name.clone(), modes(k)));
        let scalars = model.globals.iter().zip(&last.globals).filter(|(global, _)| global.name != TALLY);
        Some(Self {
            time: last.time,
            mesh: last.mesh.clone(),
            fields: fields.collect(),
            scalars: scalars.map(|(global, &value)| (global.name.clone(), value)).collect(),
            grid: solution.grid().cloned(),
        })
    }

    pub fn to_json(&self) -> Value {
        let fields = self.fields.iter().map(|(name, modes)| json!({ "name": name, "coefficients": modes }));
        let scalars = self.scalars.iter().map(|(name, value)| json!({ "name": name, "value": value }));
        let [fields, scalars]: [Value; 2] = [fields.collect(), scalars.collect()];
        let mut all = json!({ "format": FORMAT, "version": VERSION, "t": self.time, "mesh": self.mesh, "fields": fields, "scalars": scalars });
        if let Some(grid) = &self.grid {
            all["particle"] =
                grid.outline().iter().map(|(end, degree)| json!({ "end": end, "degree": degree })).collect();
        }
        all
    }

    /// Reads the bytes of a file. A mistake says what the file is.
    pub fn from_json(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let damaged = |why: &dyn std::fmt::Display| {
            Diagnostic::new(format!("it is damaged: {why}"))
                .with_help("save it again, with `--out end.state`")
        };
        let foreign = || {
            Diagnostic::new("it is no saved state").with_help("`escarp run FILE --out end.state` saves one")
        };
        let is_ours = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]).contains(FORMAT);
        let json: Value =
            serde_json::from_slice(bytes).map_err(|why| if is_ours { damaged(&why) } else { foreign() })?;
        match json["version"].as_u64() {
            _ if json["format"] != FORMAT => Err(foreign()),
            Some(VERSION) => {
                Self::from_parts(&json).map_err(|part| damaged(&format!("`{part}` is missing or unsound")))
            }
            Some(version @ VERSION..) => Err(Diagnostic::new(format!(
                "it has version {version} of the format, and this escarp reads up to version {VERSION}"
            ))
            .with_help("use the newer release that wrote it")),
            _ => Err(damaged(&"it has no version")),
        }
    }

    fn from_parts(json: &Value) -> Result<Self, &'static str> {
        let mesh = list(&json["mesh"], Value::as_f64)
            .filter(|mesh| mesh.len() > 1 && mesh.is_sorted())
            .ok_or("mesh")?;
        let name = |entry: &Value| Some(entry["name"].as_str()?.to_owned());
        let fields =
            list(&json["fields"], |entry| name(entry).zip(list(&entry["coefficients"], Self::modes)));
        let is_sound = |fields: &Vec<(String, Vec<Vec<f64>>)>| {
            let count = fields.first().and_then(|field| field.1.first()).map_or(0, Vec::len);
            let is_whole = |field: &[Vec<f64>]| {
                field.len() == mesh.len() - 1
                    && field.iter().all(|modes| modes.len() == count)
                    && field.iter().flatten().any(|mode| !mode.is_nan())
            };
            (2..=MAX_DEGREE + 1).contains(&count) && fields.iter().all(|field| is_whole(&field.1))
        };
        let element = |entry: &Value| entry["end"].as_f64().zip(entry["degree"].as_u64()?.try_into().ok());
        let grid =
            |json| list(json, element).and_then(|outline| Grid::from_outline(&outline)).ok_or("particle");
        Ok(Self {
            grid: json.get("particle").map(grid).transpose()?,
            time: json["t"].as_f64().ok_or("t")?,
            fields: fields.filter(is_sound).ok_or("fields")?,
            scalars: list(&json["scalars"], |entry| name(entry).zip(entry["value"].as_f64()))
                .ok_or("scalars")?,
            mesh,
        })
    }

    /// Those of one element. All are null outside a field's regions.
    fn modes(json: &Value) -> Option<Vec<f64>> {
        list(json, Value::as_f64).or_else(|| list(json, |mode| mode.as_null().map(|()| f64::NAN)))
    }
}

impl SavedState {
    /// Its fields, in its own order.
    pub fn snapshot(&self) -> Snapshot {
        let mut fields =
            Piecewise::zeros(self.mesh.len() - 1, self.fields.len(), self.fields[0].1[0].len() - 1);
        for (field, (_, elements)) in self.fields.iter().enumerate() {
            elements
                .iter()
                .enumerate()
                .for_each(|(element, modes)| fields.on_mut(element, field).copy_from_slice(modes));
        }
        Snapshot::of_fields(self.time, self.mesh.clone(), fields)
    }

    /// As much of it as a model needs.
    pub fn outline(&self) -> Vec<(String, Supplied)> {
        let (snapshot, mesh) = (self.snapshot(), &self.mesh);
        let all = mesh.windows(2).flat_map(|ends| [ends[0], ends[0].midpoint(ends[1])]);
        let mut places: Vec<f64> =
            all.step_by((2 * mesh.len()).div_ceil(OUTLINE)).chain([mesh[mesh.len() - 1]]).collect();
        places.dedup();
        let points = |field| {
            let point = |&x: &f64| {
                Some([x, snapshot.unknown(Var::value(field), snapshot.locate(x))])
                    .filter(|point| !point[1].is_nan())
            };
            let points: Vec<[f64; 2]> = places.iter().filter_map(point).collect();
            // A narrow region may hold none of them.
            if points.is_empty() {
                vec![mesh.iter().find_map(point).unwrap_or([mesh[0], 0.0])]
            } else {
                points
            }
        };
        let fields =
            self.fields.iter().enumerate().map(|(k, (name, _))| (name.clone(), Supplied::Field(points(k))));
        fields
            .chain(self.scalars.iter().map(|(name, value)| (name.clone(), Supplied::Scalar(*value))))
            .collect()
    }
}

fn list<T>(json: &Value, item: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    json.as_array()?.iter().map(item).collect()
}
