//! The elements of the inner coordinate. Every particle has the same ones.

use super::Nodes;

/// The degrees of an element. Past the greatest it is split.
const LEAST_DEGREE: usize = 2;
pub const MOST_DEGREE: usize = 13;
/// That of the parts of one that is split.
const DEGREE_OF_PARTS: usize = 7;

/// A place where the text has a jump or a kink. The stretches between those are the layers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    /// Its index among all such places.
    pub index: usize,
    /// Of the way from one end to the other.
    pub fraction: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Element {
    pub layer: usize,
    /// As fractions of the layer.
    pub ends: [f64; 2],
    pub degree: usize,
}

/// What is to become of an element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refinement {
    Degree(usize),
    /// At these fractions of it.
    Split(&'static [f64]),
}

/// Neighbouring elements share a node. The left end is none.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    cuts: Vec<Cut>,
    elements: Vec<Element>,
}

/// One that serves to check and to show a problem.
impl Default for Grid {
    fn default() -> Self {
        Self::new(Vec::new(), LEAST_DEGREE)
    }
}

impl Grid {
    /// With one element in each layer.
    pub fn new(cuts: Vec<Cut>, degree: usize) -> Self {
        let elements = (0..=cuts.len()).map(|layer| Element { layer, ends: [0.0, 1.0], degree }).collect();
        Self { cuts, elements }
    }

    /// From the right end and the degree of each element, if those make one.
    pub fn from_outline(outline: &[(f64, usize)]) -> Option<Self> {
        let (mut elements, mut from) = (Vec::new(), 0.0);
        for &(to, degree) in outline {
            let is_sound = from < to && (LEAST_DEGREE..=MOST_DEGREE).contains(&degree);
            elements.push(is_sound.then_some(Element { layer: 0, ends: [from, to], degree })?);
            from = to;
        }
        (from == 1.0).then_some(Self { cuts: Vec::new(), elements })
    }

    pub fn outline(&self) -> Vec<(f64, usize)> {
        self.elements.iter().enumerate().map(|(index, own)| (self.extent(index)[1], own.degree)).collect()
    }

    pub fn cuts(&self) -> &[Cut] {
        &self.cuts
    }

    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// Those of each element.
    pub fn nodes(&self) -> Vec<Nodes> {
        self.elements.iter().enumerate().map(|(index, own)| Nodes::new(own.degree, index > 0)).collect()
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.first_node(self.elements.len()) + 1
    }

    pub fn first_node(&self, element: usize) -> usize {
        self.elements[..element].iter().map(|own| own.degree).sum()
    }

    /// The ends of an element, as fractions of the whole.
    pub fn extent(&self, element: usize) -> [f64; 2] {
        let Element { layer, ends, .. } = self.elements[element];
        let from = layer.checked_sub(1).map_or(0.0, |cut| self.cuts[cut].fraction);
        let to = self.cuts.get(layer).map_or(1.0, |cut| cut.fraction);
        ends.map(|end| (1.0 - end) * from + end * to)
    }

    /// The fraction at which each node lies.
    pub fn fractions(&self) -> Vec<f64> {
        let mut all = Vec::new();
        for (element, nodes) in self.nodes().iter().enumerate() {
            let [from, to] = self.extent(element);
            all.pop();
            all.extend(nodes.points().iter().map(|s| (1.0 - s) * from + s * to));
        }
        all
    }

    /// For each of these fractions, its element and the factors on the values there that give its own.
    pub fn interpolation(&self, fractions: &[f64]) -> Vec<(usize, Vec<f64>)> {
        let (nodes, last) = (self.nodes(), self.elements.len() - 1);
        let one = |&fraction: &f64| {
            let element = (0..last).find(|&own| fraction < self.extent(own)[1]).unwrap_or(last);
            let [from, to] = self.extent(element);
            (element, nodes[element].basis((fraction - from) / (to - from)))
        };
        fractions.iter().map(one).collect()
    }

    /// `choose` is given the index of each element, and its degree.
    pub fn refined(&self, mut choose: impl FnMut(usize, usize) -> Refinement) -> Self {
        let mut elements = Vec::new();
        for (index, &own) in self.elements.iter().enumerate() {
            match choose(index, own.degree) {
                Refinement::Degree(degree) => {
                    elements.push(Element { degree: degree.clamp(LEAST_DEGREE, MOST_DEGREE), ..own });
                }
                Refinement::Split(fractions) => {
                    let [from, to] = own.ends;
                    let inside = fractions.iter().map(|fraction| from + fraction * (to - from));
                    let places: Vec<f64> = [from].into_iter().chain(inside).chain([to]).collect();
                    let degree = DEGREE_OF_PARTS.max(own.degree.saturating_sub(3));
                    let part = |ends: &[f64]| Element { ends: [ends[0], ends[1]], degree, ..own };
                    elements.extend(places.windows(2).map(part));
                }
            }
        }
        Self { cuts: self.cuts.clone(), elements }
    }
}
