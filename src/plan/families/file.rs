//! The family `file`: a user's labelled points. With several `label*` columns, each trial draws one of them
//! by its weight.

use std::path::Path;

use crate::error::quote::{clipped, one_line};
use crate::error::{Error, Result};
use crate::io::programs::GENERATOR_OUTPUT;
use crate::io::tables::{Encoding, LabelColumns, Order, PointFile, Selection, Table, read_input};
use crate::theory::families::{Family, Generator, width_param};
use crate::theory::math::fraction;
use crate::theory::params::{Args, ORDER_PLACEHOLDER, Param, ParamKind, Role, TIMEOUT_RANGE};
use crate::theory::problem::Shape;

pub(crate) fn family() -> Family {
    Family::new(
        "file",
        "labelled points from a table; each trial draws one of its label* columns",
        build,
    )
    .param(
        Param::new(
            "path",
            ParamKind::Path,
            "the table, relative to the config; {key} stands for that key",
        )
        .optional(),
    )
    .param(
        Param::new(
            "generator",
            ParamKind::Generator,
            "instead, a program that prints it; needs --allow-commands",
        )
        .optional(),
    )
    .param(
        Param::real(
            "timeout",
            TIMEOUT_RANGE,
            "the seconds that it may take, if not 60",
        )
        .optional()
        .role(Role::Nothing),
    )
    .param(Param::text("label", "the label column").optional())
    .param(
        Param::text(
            "positive",
            "the labels that count as positive, joined by commas",
        )
        .optional(),
    )
    .param(Param::text("features", "the feature columns, joined by commas").optional())
    .param(
        Param::text(
            "decreasing",
            "features in which smaller means more positive, joined by commas",
        )
        .optional(),
    )
    .param(
        Param::text(
            ORDER_PLACEHOLDER,
            "the words of a feature, from least to greatest, joined by commas",
        )
        .optional(),
    )
    .param(Param::flag(
        "drop_missing",
        false,
        "leave out rows with a missing value",
    ))
    .param(Param::text("decimal", "point or comma, where 1,234 could be either").optional())
    .param(
        Param::text(
            "encoding",
            "that of a text file which is not Unicode, such as cp1251",
        )
        .optional(),
    )
    .param(width_param())
}

fn build(args: &Args) -> Result<Generator> {
    let text = |name| args.text(name).ok().map(str::to_owned);
    let list = |name| {
        args.text(name).map_or(Vec::new(), |joined| {
            joined.split(',').map(str::to_owned).collect()
        })
    };
    let order = |key: &String| {
        Some(Order {
            column: key.strip_prefix("order.")?.to_owned(),
            words: args.text(key).ok()?.to_owned(),
        })
    };
    let selection = Selection {
        label: text("label"),
        positive: list("positive"),
        features: list("features"),
        decreasing: list("decreasing"),
        order: args.0.keys().filter_map(order).collect(),
        drop_missing: args.flag("drop_missing")?,
        decimal: text("decimal"),
    };
    let encoding = text("encoding")
        .map(|name| name.parse::<Encoding>())
        .transpose();
    let encoding = encoding.map_err(|cause| Error::input(cause).about("encoding"))?;
    let (key, table) = match (args.text("path"), args.text("generator")) {
        (Ok(path), Err(_)) => ("path", Table::read(Path::new(path), encoding)),
        (Err(_), Ok(command)) => {
            let name = format!("the output of `{}`", clipped(&one_line(command)));
            (
                "generator",
                Table::from_bytes(
                    &name,
                    read_input(Path::new(args.text(GENERATOR_OUTPUT)?))?,
                    encoding,
                ),
            )
        }
        (Ok(_), Ok(_)) => {
            return Err(Error::input("file has both `path` and `generator`")
                .about("generator")
                .help("keep one"));
        }
        (Err(_), Err(_)) => {
            let help = "set path to the table, relative to the config; or generator to a program that prints it";
            return Err(Error::input("file needs `path`").help(help));
        }
    };
    let file = table.and_then(|table| {
        PointFile::compared_with_former(table, &selection, LabelColumns::Several)
    });
    let file = file.map_err(|error| error.about(key))?;
    let shape = file.shape();
    let (weights, _) = fraction::integer_weights(&file.weights())?;
    let PointFile {
        table, instances, ..
    } = file;

    let occurring = instances
        .iter()
        .zip(&weights)
        .filter(|(_, weight)| **weight > 0);
    let optima = || occurring.clone().map(|(instance, _)| instance.k_star());
    let shape = shape.k_star(optima().min().unwrap_or(0)..=optima().max().unwrap_or(0));
    // The points are held once for all trials, so a trial's own memory is that of its searches.
    let shape = Shape {
        reports_width: args.flag("width")?,
        bytes: shape.n as f64,
        ..shape
    };
    let prior = shape.prior.clone();

    let mut ends = weights;
    for i in 1..ends.len() {
        ends[i] += ends[i - 1];
    }
    let mut generator = Generator::new(shape, move |rng| {
        let drawn = rng.wide_below(ends[ends.len() - 1]);
        Ok(instances[ends.partition_point(|&end| end <= drawn)].clone())
    });
    generator.shape.prior = prior;
    generator.notes = table.notes;
    generator.correction = table.correction;
    Ok(generator)
}
