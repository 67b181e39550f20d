//! A chart as JSON, for another program to draw.

use serde_json::{Value, json};

use super::colour::{CATEGORIES, RAMP_ON_PAPER};
use super::font::SUBSCRIPT;
use super::legend::pen;
use super::scale::{Scale, Scales};
use super::{Axis, Chart, Panel, Series, map};
use crate::solution::geometric;

/// The columns and the rows of a colour map.
const PIXELS: [usize; 2] = [480, 320];

pub fn json(chart: &Chart) -> Value {
    let worded = chart.worded(true);
    let described = |(own, worded): (&Panel, &Panel)| {
        let mut panel = panel(worded);
        // What an axis that it shares with other curves may be called, and its curve in their legend.
        let (quantity, name) = chart.quantity_and_name(&own.y.label);
        (panel["y"]["quantity"], panel["y"]["name"]) = (json!(quantity.as_deref().map(text)), text(&name));
        panel
    };
    json!({
        "title": text(&worded.title),
        "points": chart.size.map(|size| (size.width, size.height)),
        "palette": CATEGORIES,
        "hides_negative_values": chart.hides_negative_values(),
        "panels": chart.panels.iter().zip(&worded.panels).map(described).collect::<Value>(),
    })
}

/// Those of the cells of a map. They crowd towards the low end, so that the axis may still be made logarithmic.
fn edges(scale: Scale, pixels: usize) -> Vec<f64> {
    const CROWDED: usize = 10;
    const THINNEST: f64 = 1e-5;
    let mut edges = scale.edges(pixels);
    if !scale.logarithmic {
        let crowd = geometric(edges[0], [scale.value(THINNEST), edges[CROWDED]]);
        edges.splice(1..CROWDED, crowd);
    }
    edges
}

fn panel(panel: &Panel) -> Value {
    let Scales { x, y, colour, beyond } = Scales::of(panel, 0.0);
    let colours = panel.colour_bar.as_ref().zip(colour).map(|(own, colour)| {
        let mut bar = axis(&own.clone().within(Some([0.0, 1.0].map(|end| colour.value(end)))));
        bar["beyond"] = json!(beyond);
        bar["ramp"] = json!(if panel.map.is_empty() { RAMP_ON_PAPER } else { [0.0, 1.0] });
        bar
    });
    let map = (!panel.map.is_empty()).then(|| {
        let [x, y] = [edges(x, PIXELS[0]), edges(y, PIXELS[1])];
        let heights: Vec<f64> = y.windows(2).rev().map(|ends| ends[0].midpoint(ends[1])).collect();
        json!({ "values": map::cells(&panel.map, &x, &heights), "x": x, "y": y })
    });
    json!({
        "x": axis(&panel.x),
        "y": axis(&panel.y),
        "heading": text(&panel.legend_heading),
        "series": panel.series.iter().map(series).collect::<Value>(),
        "colours": colours,
        "map": map,
        "isometric": panel.keeps_shape(),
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
