//! Each request of the page. `site/types.d.ts` has the shapes of the answers.

use escarp::ide::{Analysis, Completion, Fix, Index, Preview, Setting};
use escarp::{Diagnostic, Problem};
use serde_json::{Value, json};

use crate::host;
use crate::offsets::Offsets;

/// The last run is kept for downloads.
#[derive(Default)]
pub struct Session {
    preview: Option<Preview>,
}

impl Session {
    pub fn answer(&mut self, request: &Value) -> Result<String, String> {
        let text = request["text"].as_str().unwrap_or_default();
        let offsets = Offsets::new(text);
        let json = match request["kind"].as_str().unwrap_or_default() {
            "analyse" => analyse(&Analysis::new(text, host::table), &offsets),
            "complete" => complete(&Index::new(text), &offsets, offsets.byte(&request["at"])?),
            "hover" => {
                let hover = Analysis::new(text, host::table).hover(offsets.byte(&request["at"])?);
                hover
                    .map(|hover| json!({ "range": offsets.range(&hover.range), "parts": hover.parts }))
                    .into()
            }
            "solve" => return self.solve(text),
            "csv" => {
                let mut bytes = Vec::new();
                self.preview()?.write_csv(&mut bytes).map_err(|why| why.to_string())?;
                return String::from_utf8(bytes).map_err(|why| why.to_string());
            }
            "svg" => return self.preview()?.svg().map_err(|why| why.to_string()),
            other => return Err(format!("there is no request `{other}`")),
        };
        Ok(json.to_string())
    }

    /// A text with mistakes gives `null`, since its analysis lists those.
    fn solve(&mut self, text: &str) -> Result<String, String> {
        self.preview = None;
        let Ok(problem) = Problem::parse_with(text, host::table) else { return Ok(Value::Null.to_string()) };
        let preview = Preview::new(problem, host::watch).map_err(|why| why.to_string())?;
        Ok(self.preview.insert(preview).viewer_data())
    }

    fn preview(&self) -> Result<&Preview, &'static str> {
        self.preview.as_ref().ok_or("there is no run to download")
    }
}

fn analyse(analysis: &Analysis, offsets: &Offsets) -> Value {
    let fix = |Fix { title, edit }: Fix| json!({ "title": title, "range": offsets.range(&edit.range), "text": edit.text });
    let notice = |diagnostic: &Diagnostic, severity: &str| {
        json!({
            "severity": severity,
            "range": diagnostic.range().map(|range| offsets.range(&range)),
            "message": diagnostic.message(),
            "help": diagnostic.help(),
            "fixes": analysis.index().fixes(diagnostic).into_iter().map(fix).collect::<Value>(),
        })
    };
    let mistakes = analysis.mistakes().iter().map(|mistake| notice(mistake, "error"));
    let warnings = analysis.warnings().iter().map(|warning| notice(warning, "warning"));
    let param = |Setting { name, value, formula, is_count }: Setting| json!({ "name": name, "value": value, "range": offsets.range(&formula), "isCount": is_count });
    json!({
        "notices": mistakes.chain(warnings).collect::<Value>(),
        "params": analysis.params().into_iter().map(param).collect::<Value>(),
        "formulas": analysis.index().typeset(),
    })
}

fn complete(index: &Index, offsets: &Offsets, at: usize) -> Value {
    let offer = index.complete(at);
    let item = |Completion { word, kind }: Completion| json!({ "label": word, "detail": kind.noun() });
    json!({ "from": offsets.unit(offer.start), "options": offer.items.into_iter().map(item).collect::<Value>() })
}
