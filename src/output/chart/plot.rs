//! One panel: its scales, its ticks, and its marks within a given frame.

use super::colour::viridis;
use super::legend::Legend;
use super::medium::Medium;
use super::scale::{MARGIN, Scale, Scales};
use super::scene::{Align, Edge, Image, Mark, Pen, Rect, Scene, TickMark};
use super::ticks::{self, Tick};
use super::{Axis, Panel, Point, Series, curve, map};

/// More labels than this clutter an axis however long it is.
const MOST_LABELS: usize = 8;

/// A panel whose scales are settled.
pub struct Plot<'a> {
    pub panel: &'a Panel,
    medium: &'a Medium,
    x: Scale,
    y: Upright<'a>,
    colour: Option<Upright<'a>>,
    /// Whether the map has values below the range of its colours, and above it.
    beyond: [bool; 2],
    legend: Legend<'a>,
}

/// An axis that runs upwards. Its ticks do not depend on the frame's width, so they can decide it.
struct Upright<'a> {
    label: &'a str,
    scale: Scale,
    ticks: Vec<Tick>,
    /// The room that the ticks' labels take beside the frame, and that with the axis's label.
    reach: [f64; 2],
}

impl<'a> Upright<'a> {
    fn new(axis: &'a Axis, scale: Scale, medium: &Medium, height: f64) -> Self {
        let most = (height / (2.0 * medium.line_height)) as usize + 1;
        let (scale, ticks) = if axis.names.is_empty() {
            (scale, ticks::choose(scale, most.min(MOST_LABELS), medium.notation))
        } else {
            let names = axis.names.iter().take(((height / medium.line_height) as usize).max(1));
            ticks::named(&names.map(|name| medium.fitted(name, medium.width / 3.0)).collect::<Vec<_>>())
        };
        let ticks = oriented(ticks, axis);
        let numbers = medium.clearance[0] + medium.widest(ticks.iter().map(|tick| tick.label.as_str()));
        let lines = medium.wrapped(&axis.label, height + medium.gap[1]).len().max(1) as f64;
        let turned_label = if medium.is_paper { lines * medium.line_height + medium.gap[0] } else { 0.0 };
        Self { label: &axis.label, scale, ticks, reach: [numbers, medium.snap(numbers + turned_label)] }
    }

    /// Writes the labels beside the frame, and returns the ticks.
    fn label(&self, scene: &mut Scene, medium: &Medium, rect: Rect, edge: Edge) -> Vec<TickMark> {
        let (side, outwards, align) = match edge {
            Edge::Right => (rect.right, 1.0, Align::Start),
            _ => (rect.left, -1.0, Align::End),
        };
        if medium.is_paper {
            let lines = medium.wrapped(self.label, rect.height() + medium.gap[1]);
            for (k, line) in lines.iter().enumerate() {
                let out = if edge == Edge::Right { k } else { lines.len() - 1 - k } as f64;
                let x = side + outwards * (self.reach[0] + (0.75 + out) * medium.line_height);
                scene.write_turned([x, rect.top + rect.height() / 2.0], line);
            }
        } else {
            let label = medium.fitted(self.label, medium.width / 2.0);
            let (x, align) =
                if edge == Edge::Right { (side + self.reach[0], Align::End) } else { (side, Align::Start) };
            scene.write([x, rect.top - medium.line_height / 2.0], &label, align);
        }
        let mark = |tick: &Tick| {
            let at = place(medium, rect, [0.0, tick.fraction])[1];
            if !tick.label.is_empty() {
                scene.write([side + outwards * medium.clearance[0], at], &tick.label, align);
            }
            TickMark { edge, at, major: !tick.label.is_empty() }
        };
        self.ticks.iter().map(mark).collect()
    }
}

impl<'a> Plot<'a> {
    /// Lines stop short of the frame's sides by `line_margin` of their range.
    pub fn new(panel: &'a Panel, medium: &'a Medium, height: f64, line_margin: f64) -> Self {
        let Scales { x, y, colour, beyond } = Scales::of(panel, line_margin);
        let upright = |(axis, scale)| Upright::new(axis, scale, medium, height);
        let (y, colour) = (upright((&panel.y, y)), panel.colour_bar.as_ref().zip(colour).map(upright));
        Self { panel, medium, x, y, colour, beyond, legend: Legend::new(panel, medium) }
    }

    pub fn legend(&self) -> &Legend<'a> {
        &self.legend
    }

    /// The room needed to the left of the frame, and to the right.
    pub fn margins(&self) -> [f64; 2] {
        let medium = self.medium;
        let right = match &self.colour {
            Some(colour) => self.colour_bar_offsets()[1] + colour.reach[1],
            None => 2.0 * medium.gap[0],
        };
        let last_label = self.x_ticks(medium.width).pop().filter(|tick| tick.fraction > 1.0 - MARGIN);
        let overhang =
            last_label.map_or(0.0, |tick| medium.text_width(&tick.label) / 2.0 + medium.gap[0] / 2.0);
        [self.y.reach[1], medium.snap(right.max(overhang))]
    }

    /// Moves the y axis's label out to the edge of a wider margin, in line with those of other panels.
    pub fn fill_left_margin(&mut self, margin: f64) {
        self.y.reach = [self.y.reach[0] + margin - self.y.reach[1], margin];
    }

    /// How far the colour bar's two sides are from the frame.
    fn colour_bar_offsets(&self) -> [f64; 2] {
        let near = 2.0 * self.medium.clearance[0];
        [near, near + self.medium.snap(0.8 * self.medium.line_height)]
    }

    /// As many ticks as have room for their labels.
    fn x_ticks(&self, width: f64) -> Vec<Tick> {
        let choose = |most| ticks::choose(self.x, most, self.medium.notation);
        let have_room = |ticks: &Vec<Tick>| {
            let labelled: Vec<&Tick> = ticks.iter().filter(|tick| !tick.label.is_empty()).collect();
            let needed =
                self.medium.widest(labelled.iter().map(|tick| tick.label.as_str())) + self.medium.line_height;
            labelled.windows(2).all(|pair| (pair[1].fraction - pair[0].fraction) * width >= needed)
        };
        let ticks = (2..=MOST_LABELS).rev().map(choose).find(have_room);
        oriented(ticks.unwrap_or_else(|| choose(2).into_iter().take(1).collect()), &self.panel.x)
    }

    pub fn draw(&self, scene: &mut Scene, rect: Rect) {
        let medium = self.medium;
        if let Some(colour) = &self.colour {
            self.draw_colour_bar(scene, rect, colour);
            if !self.panel.map.is_empty() {
                let mut image =
                    map::paint(&self.panel.map, [self.x, self.y.scale, colour.scale], pixels(medium, rect));
                if self.panel.y.is_reversed() {
                    image.fractions.reverse();
                }
                if self.panel.x.is_reversed() != self.panel.y.is_reversed() {
                    image.fractions.chunks_mut(image.columns).for_each(<[f64]>::reverse);
                }
                scene.marks.push(Mark::Image { rect, image });
            }
        }
        let mut ticks = self.y.label(scene, medium, rect, Edge::Left);
        for tick in self.x_ticks(rect.width()) {
            let at = place(medium, rect, [tick.fraction, 0.0])[0];
            ticks.push(TickMark { edge: Edge::Bottom, at, major: !tick.label.is_empty() });
            if !tick.label.is_empty() {
                let y = rect.bottom + medium.clearance[1] + medium.line_height / 2.0;
                scene.write([at, y], &tick.label, Align::Middle);
            }
        }
        scene.marks.push(Mark::Frame { rect, ticks });
        for series in &self.panel.series {
            self.draw_series(scene, rect, series, self.legend.pen(series));
        }
    }

    /// Names the x axis if asked to, and returns the room used below the frame.
    pub fn label_x(&self, scene: &mut Scene, rect: Rect, wanted: bool) -> f64 {
        let Medium { clearance, line_height, .. } = *self.medium;
        let numbers = clearance[1] + line_height;
        if !wanted {
            return numbers;
        }
        let at = [rect.left + rect.width() / 2.0, rect.bottom + numbers + line_height / 2.0];
        scene.write(at, &self.medium.fitted(&self.panel.x.label, rect.width()), Align::Middle);
        numbers + line_height
    }

    fn draw_series(&self, scene: &mut Scene, rect: Rect, series: &Series, pen: Pen) {
        let fractions = |&[x, y]: &Point| {
            [along(&self.panel.x, self.x.fraction(x)), along(&self.panel.y, self.y.scale.fraction(y))]
        };
        let points: Vec<Point> = series.points.iter().map(fractions).collect();
        let placed = |points: Vec<Point>| {
            points.into_iter().map(|point| place(self.medium, rect, point)).collect::<Vec<_>>()
        };
        if pen.stroke.is_some() {
            let pieces = curve::clip(&points)
                .into_iter()
                .map(|piece| curve::simplify(&placed(piece), self.medium.resolution));
            scene.marks.push(Mark::Curve { pieces: pieces.collect(), pen: Pen { marker: None, ..pen } });
        }
        // A line through one point would show nothing.
        if let Some(shape) = pen.marker.or((points.len() == 1).then_some(0)) {
            let inside = points.into_iter().filter(|&point| curve::is_inside(point)).collect();
            scene.marks.push(Mark::Curve {
                pieces: vec![placed(inside)],
                pen: Pen { stroke: None, marker: Some(shape), ..pen },
            });
        }
    }

    fn draw_colour_bar(&self, scene: &mut Scene, frame: Rect, axis: &Upright) {
        let [left, right] = self.colour_bar_offsets().map(|offset| frame.right + offset);
        let rect = Rect { left, right, ..frame };
        let [first, last] = if self.panel.map.is_empty() { self.medium.ramp } else { [0.0, 1.0] };
        let [columns, rows] = pixels(self.medium, rect);
        let shade = |pixel: usize| last + (first - last) * ((pixel / columns) as f64 + 0.5) / rows as f64;
        scene.marks.push(Mark::Image {
            rect,
            image: Image { columns, fractions: (0..columns * rows).map(shade).collect() },
        });
        let ticks = axis.label(scene, self.medium, rect, Edge::Right);
        scene.marks.push(Mark::Frame { rect, ticks });
        // A triangle at an end says that values lie beyond it.
        let (middle, gap) = (left.midpoint(right), if self.medium.is_paper { 3.0 } else { 0.5 });
        let ends = [(rect.bottom + gap, 4, first), (rect.top - gap, 2, last)];
        for ((y, shape, shade), _) in ends.into_iter().zip(self.beyond).filter(|(_, is_passed)| *is_passed) {
            let pen = Pen { colour: Some(viridis(shade)), stroke: None, marker: Some(shape), key: None };
            scene.marks.push(Mark::Curve { pieces: vec![vec![[middle, y]]], pen });
        }
    }
}

/// The fraction of an axis at which this fraction of its scale lies.
fn along(axis: &Axis, fraction: f64) -> f64 {
    if axis.is_reversed() { 1.0 - fraction } else { fraction }
}

/// The ticks of a scale, in their order along the axis.
fn oriented(mut ticks: Vec<Tick>, axis: &Axis) -> Vec<Tick> {
    ticks.iter_mut().for_each(|tick| tick.fraction = along(axis, tick.fraction));
    ticks.sort_by(|a, b| a.fraction.total_cmp(&b.fraction));
    ticks
}

/// The place on the page of a point that is given as fractions of the two axes.
fn place(medium: &Medium, rect: Rect, [x, y]: Point) -> Point {
    // On a terminal the ends of an axis are the middles of its first and last dots.
    let inset = if medium.is_paper { 0.0 } else { 0.5 };
    [
        rect.left + inset + x * (rect.width() - 2.0 * inset),
        rect.bottom - inset - y * (rect.height() - 2.0 * inset),
    ]
}

fn pixels(medium: &Medium, rect: Rect) -> [usize; 2] {
    [rect.width() / medium.pixel[0], rect.height() / medium.pixel[1]]
        .map(|count| (count.round() as usize).max(1))
}
