//! What a user may choose about any chart.

use super::{Axis, Chart, Labels};
use crate::diagnostic::Diagnostic;

/// In points.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub width: f64,
    /// Without one, the panels have their usual shape.
    pub height: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Appearance {
    pub labels: Option<Labels>,
    pub title: Option<String>,
    pub size: Option<Size>,
    /// For the x axis, the y axis and the colours of a map.
    pub axes: [AxisChoice; 3],
    /// Whether the colours of a map are logarithmic, and the y axis of any other panel.
    pub has_logarithmic_values: bool,
    /// Whether another program draws the chart, and may still change its axes.
    pub is_provisional: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct AxisChoice {
    pub logarithmic: Option<bool>,
    pub limits: [Option<f64>; 2],
}

impl Appearance {
    pub fn labelled(labels: Labels) -> Self {
        Self { labels: Some(labels), ..Self::default() }
    }

    /// Refuses a choice that would change nothing in the chart.
    pub fn check(&self, chart: &Chart) -> Result<(), Diagnostic> {
        let colours = self.axes[2];
        let is_chosen = colours.logarithmic == Some(true) || colours.limits != [None; 2];
        if is_chosen && chart.panels.iter().all(|panel| panel.map.is_empty()) {
            return Err(Diagnostic::new("`clim` and `log c` are for a colour map, and this figure has none")
                .with_help("`spacetime` draws one; the values of a curve take `ylim` and `log y`"));
        }
        Ok(())
    }

    /// What was not chosen stays as the chart has it.
    pub fn apply(&self, mut chart: Chart) -> Chart {
        let has_values = chart.panels.iter().any(|panel| !panel.is_residual);
        for panel in &mut chart.panels {
            self.axes[0].apply(&mut panel.x);
            if panel.is_residual && has_values {
                continue;
            }
            self.axes[1].apply(&mut panel.y);
            // Any other colour bar stands for curves, whose colours are settled.
            let mut colours = panel.colour_bar.as_mut().filter(|_| !panel.map.is_empty());
            colours.iter_mut().for_each(|axis| self.axes[2].apply(axis));
            colours.unwrap_or(&mut panel.y).logarithmic |= self.has_logarithmic_values;
        }
        Chart {
            title: self.title.clone().unwrap_or(chart.title),
            labels: self.labels.clone().unwrap_or(chart.labels),
            size: self.size.or(chart.size),
            ..chart
        }
    }

    /// Whether a line that is straight on linear axes may bend.
    pub fn bends_lines(&self) -> bool {
        self.has_logarithmic_values || self.axes.iter().any(|axis| axis.logarithmic == Some(true))
    }
}

impl AxisChoice {
    fn apply(self, axis: &mut Axis) {
        axis.logarithmic = self.logarithmic.unwrap_or(axis.logarithmic);
        if self.limits != [None; 2] {
            let own = axis.range.unwrap_or([f64::NAN; 2]);
            axis.range = Some([0, 1].map(|end| self.limits[end].unwrap_or(own[end])));
        }
    }
}
