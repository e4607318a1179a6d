use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::canvas::{Canvas, WHITE};
use crate::field_lines::{Plane, contours, streamlines};
use crate::frame::{LEFT, TOP};
use crate::ticks::Ticks;
use crate::{Animation, Axis, Colours, Figure, LinePlot, Map, Series};

fn ticks(axis: Axis) -> Ticks {
    Ticks::new(&axis, &axis.scale([].into_iter(), 0.0), 7)
}

fn labels(axis: Axis) -> (String, String) {
    let ticks = ticks(axis);
    let numbers: Vec<String> = ticks.major.into_iter().map(|(_, text)| text).collect();
    (ticks.label, numbers.join(" "))
}

/// The colour at fractions of the width and height of a square map.
fn colour_at(canvas: &Canvas, x: f64, y: f64) -> [u8; 4] {
    let (column, row) = (
        LEFT + (600.0 * x) as usize,
        TOP + (600.0 * (1.0 - y)) as usize,
    );
    canvas.pixels()[row * canvas.size()[0] + column]
}

fn square_map(values: &[f64], cells: [usize; 2], bar: Axis) -> Map {
    let [x, y] = ["x", "y"].map(|name| Axis::linear(name).range(0.0, 1.0));
    Map::new(values, cells, x, y, bar)
}

#[test]
fn ticks_are_round_and_shared_digits_move_to_the_label() {
    let check =
        |axis, label: &str, numbers: &str| assert_eq!(labels(axis), (label.into(), numbers.into()));
    check(Axis::linear("x").range(-6.0, 6.0), "x", "−6 −4 −2 0 2 4 6");
    check(
        Axis::linear("x").range(0.0, 0.31),
        "x",
        "0.00 0.05 0.10 0.15 0.20 0.25 0.30",
    );
    check(
        Axis::linear("E").range(0.0, 4.4e9),
        "E / 10^{9}",
        "0 1 2 3 4",
    );
    check(
        Axis::linear("m").range(2.0 - 2.5e-9, 2.0 + 2.5e-9),
        "(m − 2) / 10^{−9}",
        "−2 −1 0 1 2",
    );
    check(
        Axis::log("p").range(0.5e-3, 2.0),
        "p",
        "10^{−3} 10^{−2} 10^{−1} 10^{0}",
    );
    check(Axis::log("n").range(9.0, 110.0), "n", "10 20 50 100");
}

#[test]
fn any_range_gets_a_few_distinct_short_ticks() {
    let mut random = SmallRng::seed_from_u64(1);
    for _ in 0..3000 {
        let lower = 10f64.powf(random.random_range(-30.0..30.0));
        let upper = lower * (1.0 + 10f64.powf(random.random_range(-17.0..12.0)));
        for axis in [
            Axis::linear("").range(lower, upper),
            Axis::linear("").range(-upper, lower),
            Axis::log("").range(lower, upper),
        ] {
            let major = ticks(axis.clone()).major;
            assert!((2..=9).contains(&major.len()), "{axis:?}: {major:?}");
            assert!(
                major
                    .windows(2)
                    .all(|w| w[0].0 < w[1].0 && w[0].1 != w[1].1),
                "{axis:?}"
            );
            let widths = major.iter().map(|(_, text)| crate::text::width(text, 16.0));
            assert!(widths.fold(0.0, f32::max) < 80.0, "{axis:?}: {major:?}");
        }
    }
}

#[test]
fn a_map_has_x_to_the_right_and_y_upwards() {
    let values = [0.0, 1.0, 0.5, f64::NAN];
    let canvas = square_map(&values, [2, 2], Axis::linear(""))
        .colours(Colours::Viridis)
        .render();
    // The published ends of viridis.
    assert_eq!(colour_at(&canvas, 0.25, 0.25), [0x44, 0x01, 0x54, 255]);
    assert_eq!(colour_at(&canvas, 0.75, 0.25), [0xfd, 0xe7, 0x25, 255]);
    assert_eq!(colour_at(&canvas, 0.75, 0.75), [150, 150, 150, 255]);
}

#[test]
fn a_sheet_thinner_than_a_pixel_still_shows() {
    for row in 1500..1505 {
        let values: Vec<f64> = (0..3000).map(|j| f64::from(j == row)).collect();
        let canvas = square_map(&values, [1, 3000], Axis::linear("")).render();
        let background = colour_at(&canvas, 0.5, 0.1);
        assert!((1..600).any(|j| colour_at(&canvas, 0.5, f64::from(j) / 600.0) != background));
    }
}

#[test]
fn the_lines_of_a_circular_field_are_circles_on_unequal_cells() {
    let (cells, size) = ([80, 50], [4.0, 2.0]);
    let position = |[s, t]: [f64; 2]| [4.0 * s - 2.0, 2.0 * t - 1.0];
    let centres = (0..4000).map(|n| {
        position([
            (f64::from(n % 80) + 0.5) / 80.0,
            (f64::from(n / 80) + 0.5) / 50.0,
        ])
    });
    let (bx, by): (Vec<f64>, Vec<f64>) = centres.map(|[x, y]| (-y, x)).unzip();
    let plane = Plane {
        components: [&bx, &by],
        cells,
        size,
    };
    for curves in [contours(&plane.flux(), plane.cells), streamlines(&plane)] {
        assert!(curves.len() > 10);
        for curve in curves {
            let radii: Vec<f64> = curve
                .iter()
                .map(|&p| position(p))
                .map(|[x, y]| x.hypot(y))
                .collect();
            assert!(
                radii.iter().all(|r| (r - radii[0]).abs() < 0.004),
                "{radii:?}"
            );
        }
    }
}

#[test]
fn awkward_data_still_makes_a_picture() {
    let awkward = [0.0, -1.0, 1e308, -1e308, 5e-324, f64::NAN, f64::INFINITY];
    for values in awkward
        .iter()
        .map(std::slice::from_ref)
        .chain([&awkward[..]])
    {
        for axis in [Axis::linear("a"), Axis::log("a")] {
            let lines = LinePlot::new(axis.clone(), axis.clone())
                .series(Series::dashed("b", values, values));
            let map = square_map(values, [values.len(), 1], axis);
            let map = map.field_lines(values, values).streamlines(values, values);
            let canvas = Figure::new("").panel(lines).panel(map).render();
            assert!(canvas.pixels().iter().any(|&pixel| pixel != WHITE));
        }
    }
}

#[test]
fn files_decode_to_the_picture_and_are_small() {
    let values: Vec<f64> = (0..10_000)
        .map(|n| (f64::from(n % 100) * 0.1).sin() * f64::from(n / 100))
        .collect();
    let figure = Figure::new("ρ").panel(square_map(&values, [100, 100], Axis::linear("ρ")));
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("a b.png");
    figure.save(&path).unwrap();
    let bytes = std::fs::read(&path).unwrap();
    assert!(bytes.len() < 40_000, "{}", bytes.len());

    let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut decoded = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut decoded).unwrap();
    let canvas = figure.render();
    assert_eq!(decoded.len(), 3 * canvas.pixels().len());
    for (read, drawn) in decoded.chunks(3).zip(canvas.pixels()) {
        assert!((0..3).all(|i| read[i].abs_diff(drawn[i]) <= 8));
    }

    let path = directory.path().join("movie.gif");
    let mut animation = Animation::start(&path, figure.size(), 0.2).unwrap();
    animation.add(&figure).unwrap();
    animation.add(&figure).unwrap();
    animation.finish().unwrap();
    let movie = gif::Decoder::new(std::fs::File::open(&path).unwrap()).unwrap();
    assert_eq!(
        movie
            .into_iter()
            .map(|frame| frame.unwrap().delay)
            .collect::<Vec<_>>(),
        [20, 20]
    );

    let error = figure
        .save(directory.path().join("missing/a.png"))
        .unwrap_err();
    assert!(error.to_string().contains("missing/a.png"));
}
