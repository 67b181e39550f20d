//! A chart as JSON, for another program to draw.

use serde_json::{Value, json};

use super::colour::RAMP_ON_PAPER;
use super::font::SUBSCRIPT;
use super::legend::pen;
use super::scale::Scales;
use super::{Axis, Chart, Panel, Series, map};

/// The columns and the rows of a colour map.
const PIXELS: [usize; 2] = [480, 320];

pub fn json(chart: &Chart) -> Value {
    json!({ "panels": chart.worded(true).panels.iter().map(panel).collect::<Value>() })
}

fn panel(panel: &Panel) -> Value {
    let Scales { x, y, colour, beyond } = Scales::of(panel, 0.0);
    let colours = panel.colour_bar.as_ref().zip(colour).map(|(own, colour)| {
        let mut bar = axis(&own.clone().within(Some([0.0, 1.0].map(|end| colour.value(end)))));
        bar["beyond"] = json!(beyond);
        bar["ramp"] = json!(if panel.map.is_empty() { RAMP_ON_PAPER } else { [0.0, 1.0] });
        bar
    });
    let map = colour.filter(|_| !panel.map.is_empty()).map(|colour| {
        let image = map::paint(&panel.map, [x, y, colour], PIXELS);
        let values: Value = image.fractions.iter().map(|&fraction| colour.value(fraction)).collect();
        json!({ "x": x.edges(PIXELS[0]), "y": y.edges(PIXELS[1]), "values": values })
    });
    json!({
        "x": axis(&panel.x),
        "y": axis(&panel.y),
        "heading": text(&panel.legend_heading),
        "series": panel.series.iter().map(series).collect::<Value>(),
        "colours": colours,
        "map": map,
    })
}

fn axis(axis: &Axis) -> Value {
    json!({
        "label": text(&axis.label),
        "logarithmic": axis.logarithmic,
        "range": axis.range.unwrap_or([f64::NAN; 2]),
        "names": axis.names.iter().map(|name| text(name)).collect::<Value>(),
    })
}

fn series(series: &Series) -> Value {
    let pen = pen(series, RAMP_ON_PAPER);
    json!({
        "label": text(&series.label),
        "points": series.points,
        "colour": pen.colour.unwrap_or_default(),
        "stroke": pen.stroke.map(|stroke| format!("{stroke:?}").to_lowercase()),
        "marker": pen.marker,
    })
}

fn text(text: &str) -> Value {
    text.split(SUBSCRIPT).collect()
}
