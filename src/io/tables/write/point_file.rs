//! Writes the inputs of a family as a point file in CSV.
//!
//! A *point file* is a user's table with a row for each element, which holds its coordinates and
//! its label.
//!
//! The *inputs* are instances with the same points and different labels. There must be at least
//! one.

use std::io::{self, Write};

use crate::theory::problem::{Geometry, Instance, Points};

/// Writes `id,x1,…,xd,label`, with chains laid out in the plane. Several inputs on one geometry get
/// a label column each. Takes no memory beyond the instances'.
pub(crate) fn write_family(inputs: &[Instance], out: &mut impl Write) -> io::Result<()> {
    // An instance without points is made of chains, which lie in 2 dimensions.
    let d = inputs[0].points().map_or(2, Points::d);
    write!(out, "id")?;
    for k in 1..=d {
        write!(out, ",x{k}")?;
    }
    if inputs.len() == 1 {
        write!(out, ",label")?;
    } else {
        for input in 1..=inputs.len() {
            write!(out, ",label_{input}")?;
        }
    }
    writeln!(out)?;

    let mut label_columns: Vec<_> = inputs.iter().map(Instance::labels).collect();
    let mut write_row = |id: u64, coordinates: &[f64]| {
        write!(out, "{id}")?;
        for x in coordinates {
            write!(out, ",{x}")?;
        }
        for labels in &mut label_columns {
            if let Some(label) = labels.next() {
                write!(out, ",{}", label.sign())?;
            }
        }
        writeln!(out)
    };
    match inputs[0].geometry() {
        Geometry::Chains(chains) => {
            for (id, point) in (0..).zip(chains.coordinates()) {
                write_row(id, &point.map(|x| x as f64))?;
            }
        }
        Geometry::Points(points) => {
            for id in 0..points.n() {
                write_row(id, points.point(id))?;
            }
        }
    }
    Ok(())
}
