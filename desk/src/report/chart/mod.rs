//! Lines, dots and bars on two axes, as inline SVG.

mod axis;
mod colour;

use maud::{Markup, PreEscaped};
use plotters::prelude::*;

use crate::error::Result;
pub use axis::{Axis, shortened};
pub use colour::Colour;

/// Widths in CSS pixels, for the whole page and for one of two columns.
pub const FULL: u32 = 1040;
pub const HALF: u32 = 504;
/// Plotters rounds to whole units, so charts are drawn larger than they are shown.
const ZOOM: u32 = 4;
/// A line with more points is thinned, which keeps the page small on any grid.
const MAX_POINTS: usize = 2000;

pub type Point = (f64, f64);

pub enum Mark {
    Line(Vec<Point>, Colour),
    /// One of many lines, which darken where they overlap.
    Faint(Vec<Point>, Colour),
    /// A line that is shaded down to zero.
    Area(Vec<Point>, Colour),
    Dots(Vec<Point>, Colour),
    /// Between two opposite corners.
    Bar([Point; 2], Colour),
}

pub struct Chart {
    pub size: (u32, u32),
    pub x: Axis,
    pub y: Axis,
    /// The least room for the labels on the left, in characters, which lines up charts above one another.
    pub label_width: usize,
    pub marks: Vec<Mark>,
}

impl Mark {
    pub fn line(dates: &[f64], values: impl IntoIterator<Item = f64>, colour: Colour) -> Self {
        Self::Line(dates.iter().copied().zip(values).collect(), colour)
    }

    fn points(&self) -> &[Point] {
        match self {
            Self::Line(points, _) | Self::Faint(points, _) | Self::Area(points, _) | Self::Dots(points, _) => points,
            Self::Bar(corners, _) => corners,
        }
    }
}

/// A line that holds each value until the next.
pub fn steps(points: impl IntoIterator<Item = Point>, end: f64) -> Vec<Point> {
    let mut line: Vec<Point> = Vec::new();
    for (time, value) in points {
        match line.last().copied() {
            Some((_, held)) if held == value => {}
            Some((_, held)) => line.extend([(time, held), (time, value)]),
            None => line.push((time, value)),
        }
    }
    line.extend(line.last().map(|&(_, held)| (end, held)));
    line
}

/// The height at which `count` names on an axis can be read.
pub fn height_for_names(count: usize) -> u32 {
    (36 + 17 * count as u32).max(190)
}

impl Chart {
    pub fn new(size: (u32, u32), x: Axis, y: Axis, marks: Vec<Mark>) -> Self {
        Self { size, x, y, label_width: 0, marks }
    }

    /// Amounts over time.
    pub fn of_amounts(size: (u32, u32), horizon: f64, marks: Vec<Mark>) -> Self {
        let y = Axis::amounts(marks.iter().flat_map(Mark::points).map(|&(_, amount)| amount));
        Self::new(size, Axis::time(horizon), y, marks)
    }

    /// A bar for each name. `parts` holds, for each colour, a length for each name.
    pub fn of_stacked_bars(names: &[String], x: Axis, parts: &[(Colour, &[f64])]) -> Self {
        let (mut marks, mut reached) = (Vec::new(), vec![0.0; names.len()]);
        for &(colour, lengths) in parts {
            for (row, (reached, length)) in reached.iter_mut().zip(lengths).enumerate() {
                marks.push(Mark::Bar([(*reached, row as f64 - 0.36), (*reached + length, row as f64 + 0.36)], colour));
                *reached += length;
            }
        }
        Self::new((HALF, height_for_names(names.len())), x, Axis::names(names), marks)
    }

    pub fn svg(self) -> Result<Markup> {
        let mut svg = String::new();
        self.draw(&mut svg).map_err(crate::Error::invalid)?;
        // Inline SVG needs no namespace, and a page without any address is easier to clear for sending.
        Ok(PreEscaped(svg.replacen(" xmlns=\"http://www.w3.org/2000/svg\"", " role=\"img\"", 1)))
    }

    fn draw(self, svg: &mut String) -> DrawResult<(), SVGBackend<'static>> {
        let canvas = SVGBackend::with_string(svg, (ZOOM * self.size.0, ZOOM * self.size.1)).into_drawing_area();
        let label_width = self.y.widest_label().max(self.label_width) as u32;
        let mut chart = ChartBuilder::on(&canvas)
            .margin_top(8 * ZOOM)
            .margin_right(20 * ZOOM)
            .x_label_area_size(24 * ZOOM)
            .y_label_area_size((14 + 8 * label_width) * ZOOM)
            .build_cartesian_2d(self.x, self.y)?;
        chart
            .configure_mesh()
            .bold_line_style(RGBColor(230, 234, 239).stroke_width(ZOOM))
            .axis_style(RGBColor(190, 197, 207).stroke_width(ZOOM))
            .set_all_tick_mark_size(3 * ZOOM)
            .label_style(("sans-serif", 15 * ZOOM).into_font().color(&RGBColor(84, 96, 112)))
            .draw()?;
        let path = |points: &[Point], style: ShapeStyle| [PathElement::new(thinned(points), style)];
        for mark in &self.marks {
            match mark {
                Mark::Line(points, colour) => chart.draw_series(path(points, colour.rgb().stroke_width(7 * ZOOM / 4))),
                Mark::Faint(points, colour) => {
                    chart.draw_series(path(points, colour.rgb().mix(0.6).stroke_width(5 * ZOOM / 4)))
                }
                Mark::Area(points, colour) => {
                    let area = AreaSeries::new(thinned(points), 0.0, colour.rgb().mix(0.3));
                    chart.draw_series(area.border_style(colour.rgb().stroke_width(ZOOM)))
                }
                Mark::Dots(points, colour) => {
                    chart.draw_series(points.iter().map(|&point| Circle::new(point, 3 * ZOOM, colour.rgb().filled())))
                }
                Mark::Bar(corners, colour) => chart.draw_series([Rectangle::new(*corners, colour.rgb().filled())]),
            }?;
        }
        canvas.present()
    }
}

fn thinned(points: &[Point]) -> Vec<Point> {
    let stride = points.len().div_ceil(MAX_POINTS).max(1);
    points.iter().step_by(stride).chain(points.last().filter(|_| stride > 1)).copied().collect()
}
