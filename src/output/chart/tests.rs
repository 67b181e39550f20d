use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tiny_skia::Pixmap;
use unicode_width::UnicodeWidthStr;

use super::*;

const PLAIN: Screen = Screen { columns: 60, rows: 24, colour: false };

fn one_line(label: &str, points: Vec<Point>) -> Chart {
    let series = vec![Series::new(label, points, Style::Line, Ink::Category(0))];
    Chart::new(vec![Panel::new(Axis::linear("x"), Axis::linear(label), series)])
}

fn spike() -> Vec<Point> {
    vec![[0.0, 0.0], [0.5 - 1e-5, 0.0], [0.5, 1.0], [0.5 + 1e-5, 0.0], [1.0, 0.0]]
}

#[test]
fn labels_stay_text() {
    let label = "<b>&\x1b[2J";
    let chart = one_line(label, spike());
    let svg = chart.svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some("<b>& [2J")));
    assert!(!chart.text(PLAIN).contains('\x1b'));
}

#[test]
fn a_spike_thinner_than_a_pixel_has_its_full_height() {
    let chart = one_line("", spike());
    let picture = Pixmap::decode_png(&chart.png().unwrap()).unwrap();
    let rows = picture.pixels().chunks(picture.width() as usize);
    let inked = rows.filter(|row| row.iter().any(|pixel| pixel.red() < 50 && pixel.blue() > 150)).count();
    assert!(inked as f64 > 0.7 * f64::from(picture.height()), "{inked} of {} rows", picture.height());

    let text = chart.text(PLAIN);
    let framed: Vec<&str> = text.lines().filter(|line| line.contains(['│', '┤'])).collect();
    assert!(
        framed.len() > 10 && framed.iter().all(|line| line.contains(|c| ('⠁'..='⣿').contains(&c))),
        "{text}"
    );
}

#[test]
fn painted_text_lies_where_the_layout_puts_it() {
    let mut scene = scene::Scene { size: [72.0, 72.0], ..Default::default() };
    scene.write([60.0, 20.0], "EEEE", scene::Align::End);
    let picture = Pixmap::decode_png(&raster::png(&scene).unwrap()).unwrap();
    let (side, pixels) = (picture.width() as usize, picture.pixels());
    let inked = (0..pixels.len()).filter(|&k| pixels[k].red() < 128).map(|k| [k % side, k / side]);
    let inked: Vec<Point> = inked.map(|place| place.map(|at| 72.0 * at as f64 / side as f64)).collect();
    let [left, top] = [0, 1].map(|axis| inked.iter().map(|place| place[axis]).fold(f64::INFINITY, f64::min));
    let [right, bottom] = [0, 1].map(|axis| inked.iter().map(|place| place[axis]).fold(0.0, f64::max));
    let start = 60.0 - Medium::paper().text_width("EEEE");
    assert!((start..start + 2.0).contains(&left) && (58.0..60.0).contains(&right), "{left} to {right}");
    assert!((top.midpoint(bottom) - 20.0).abs() < 0.5 && bottom - top > 7.0, "{top} to {bottom}");
}

#[test]
fn a_gif_has_a_frame_for_each_chart() {
    let mut bytes = Vec::new();
    write_gif(
        [0.2, 0.5, 0.8].map(|x| one_line("u", vec![[0.0, 0.0], [x, 1.0], [1.0, 0.0]])).into_iter(),
        &mut bytes,
    )
    .unwrap();
    let frames: Vec<_> =
        gif::Decoder::new(&bytes[..]).unwrap().into_iter().map(|frame| frame.unwrap().buffer).collect();
    assert_eq!(frames.len(), 3);
    assert_ne!(frames[0], frames[1]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(200) })]

    #[test]
    fn any_numbers_give_a_valid_picture_that_fits_the_screen(
        points in prop::collection::vec([prop::num::f64::ANY; 2], 0..5),
        logarithmic: bool,
        columns in 0..130_usize,
    ) {
        let mut chart = one_line("温度", points);
        chart.panels[0].y.logarithmic = logarithmic;
        let svg = chart.svg();
        prop_assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
        let text = chart.text(Screen { columns, ..PLAIN });
        prop_assert!(text.lines().all(|line| line.width() <= columns), "{text}");
    }
}
