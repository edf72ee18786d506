//! The family `file`: a user's table of labelled points.
//!
//! Each `label*` column of the table is one instance, or *input*. Each trial draws one of them by
//! its weight, unless the key `input` names the one that all trials meet.
//!
//! All instances have the same points. A `label*` column is one whose heading starts with `label`.
//! Two things are called *generator* here: the key `generator` is a user's command that prints the
//! table, and a `Generator` is what draws a trial's instance.
//!
//! - `error.about(key)` blames a key, so that the message can point at its value in the config.

use std::collections::BTreeMap;
use std::path::Path;

use crate::error::quote::{clipped, one_line};
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::io::programs::GENERATOR_OUTPUT;
use crate::io::tables::{
    ColumnSelection, DataTable, Encoding, LabelColumns, PointFile, WordOrder, read_input,
};
use crate::theory::families::correction::Correction;
use crate::theory::families::{Family, Generator, width_param};
use crate::theory::math::fraction;
use crate::theory::params::{
    Args, ORDER_PLACEHOLDER, Param, ParamKind, Role, SweepKey, TIMEOUT_RANGE,
};
use crate::theory::problem::{Instance, Shape};

pub(crate) const NAME: &str = "file";

/// The flag that makes every labelling of the points an input.
const ALL_LABELLINGS: &str = "all_labellings";

/// The flag that gives each input a cell of its own, by setting [`INPUT`] to each name in turn.
pub(crate) const EACH_INPUT: &str = "each_input";

/// The key that names the one input of a cell.
pub(crate) const INPUT: &str = "input";

/// The declaration of the family.
pub(crate) fn family() -> Family {
    let about = "labelled points from a table; each trial draws one of its label* columns";
    let path = Param::new(
        "path",
        ParamKind::Path,
        "the table, relative to the config; {key} stands for that key",
    );
    let generator = Param::new(
        "generator",
        ParamKind::Generator,
        "instead, a program that prints it; needs --allow-commands",
    );
    let timeout = Param::real(
        "timeout",
        TIMEOUT_RANGE,
        "the seconds that it may take, if not 60",
    );
    let optional_text = |name, help| Param::text(name, help).optional();
    Family::new(NAME, about, build)
        .param(path.optional())
        .param(generator.optional())
        // The timeout changes no row, so it enters neither a cell's id nor its seeds.
        .param(timeout.optional().role(Role::Nothing))
        .param(optional_text("label", "the label column"))
        .param(optional_text(
            "positive",
            "the labels that count as positive, joined by commas",
        ))
        .param(optional_text(
            "features",
            "the feature columns, joined by commas",
        ))
        .param(optional_text(
            "decreasing",
            "features in which smaller means more positive, joined by commas",
        ))
        // This one declaration stands for every key `order.COLUMN`.
        .param(optional_text(
            ORDER_PLACEHOLDER,
            "the words of a feature, from least to greatest, joined by commas",
        ))
        .param(Param::flag(
            "drop_missing",
            false,
            "leave out rows with a missing value",
        ))
        .param(optional_text(
            "decimal",
            "point or comma, where 1,234 could be either",
        ))
        .param(optional_text(
            "encoding",
            "that of a text file which is not Unicode, such as cp1251",
        ))
        .param(Param::flag(
            ALL_LABELLINGS,
            false,
            "the inputs are all 2^n labellings of the points",
        ))
        // A cell is known by its `input`, whether `each_input` or the user has set that.
        .param(
            Param::flag(EACH_INPUT, false, "give each input a cell of its own").role(Role::Nothing),
        )
        .param(optional_text(
            INPUT,
            "the one input that all trials meet; each_input sets it",
        ))
        .param(width_param())
}

/// Whether a family is this one, and not one that a Rust program has added under its name.
pub(crate) fn is_built_in(family: &Family) -> bool {
    family.name() == NAME && !family.declaration.is_added
}

/// The arguments that describe the whole family, of which `args` may name one input.
pub(crate) fn without_input(args: &Args) -> Args {
    let mut args = args.clone();
    args.0.remove(INPUT);
    args
}

fn build(args: &Args) -> Result<Generator> {
    FileInputs::read(args)?.generator(args)
}

/// The inputs of a table that can be drawn, which are those with a positive weight. A table is read
/// once, and then gives the generators of all its cells.
pub(crate) struct FileInputs {
    /// The shape of the whole family.
    pub(crate) shape: Shape,
    /// The name of each input, in the table's order.
    pub(crate) names: Vec<String>,
    index_by_name: BTreeMap<String, usize>,
    instances: Vec<Instance>,
    /// The weights, as integers so that draws are exact.
    weights: Vec<u128>,
    notes: Vec<String>,
    correction: Option<Correction>,
}

impl FileInputs {
    /// Reads the table that the arguments name.
    pub(crate) fn read(args: &Args) -> Result<Self> {
        let file = read_point_file(args)?;
        let (all_weights, _) = fraction::integer_weights(&file.weights())?;
        let mut names = Vec::new();
        let mut instances = Vec::new();
        let mut weights = Vec::new();
        for (index, weight) in all_weights.into_iter().enumerate() {
            if weight > 0 {
                names.push(file.input_names[index].clone());
                instances.push(file.instances[index].clone());
                weights.push(weight);
            }
        }

        let optima = || instances.iter().map(Instance::k_star);
        let k_star_range = optima().min().unwrap_or(0)..=optima().max().unwrap_or(0);
        let shape = Shape {
            reports_width: args.flag("width")?,
            // The points are held once for all trials, so a trial's own memory is that of its
            // searches. One byte for each element is a rough allowance for that.
            bytes: file.points.n() as f64,
            ..file.shape().k_star(k_star_range)
        };
        Ok(Self {
            shape,
            index_by_name: names.iter().cloned().zip(0..).collect(),
            names,
            instances,
            weights,
            notes: file.table.notes,
            correction: file.table.correction,
        })
    }

    /// The generator of the one input that the arguments name, or else of the whole family.
    pub(crate) fn generator(&self, args: &Args) -> Result<Generator> {
        let mut generator = match args.text(INPUT) {
            Ok(name) => self.generator_of_one(name)?,
            Err(_) => self.generator_of_all(),
        };
        // `Generator::new` drops the shape's prior, the list of the instances with their weights.
        // So the prior is put back.
        generator.shape.prior = self.shape.prior.clone();
        generator.notes.clone_from(&self.notes);
        generator.correction.clone_from(&self.correction);
        Ok(generator)
    }

    fn generator_of_all(&self) -> Generator {
        // Inclusive prefix sums: input i is drawn for the numbers from ends[i − 1] to below
        // ends[i].
        let mut ends = self.weights.clone();
        for i in 1..ends.len() {
            ends[i] += ends[i - 1];
        }
        let instances = self.instances.clone();
        Generator::new(self.shape.clone(), move |rng| {
            let total_weight = ends[ends.len() - 1];
            // A uniform integer below the total weight.
            let drawn = rng.wide_below(total_weight);
            Ok(instances[ends.partition_point(|&end| end <= drawn)].clone())
        })
    }

    fn generator_of_one(&self, name: &str) -> Result<Generator> {
        let Some(&index) = self.index_by_name.get(name) else {
            let cause = format!(
                "the file has no input `{}` with a positive weight",
                clipped(name)
            );
            let help = did_you_mean(name, &self.names);
            return Err(Error::input(cause).help(help).about(INPUT));
        };
        let instance = self.instances[index].clone();
        let shape = self
            .shape
            .clone()
            .k_star(instance.k_star()..=instance.k_star());
        Ok(Generator::new(shape, move |_| Ok(instance.clone())))
    }
}

/// Reads the points and labels from the file `path`, or from what the `generator` printed.
fn read_point_file(args: &Args) -> Result<PointFile> {
    let selection = column_selection(args)?;
    let encoding = encoding(args)?;
    let (blamed_key, table) = match (args.text("path").ok(), args.text("generator").ok()) {
        (Some(path), None) => ("path", DataTable::read(Path::new(path), encoding)),
        (None, Some(command)) => {
            let name = format!("the output of `{}`", clipped(&one_line(command)));
            // The command has run already, and this argument is the path of its saved output.
            let bytes = read_input(Path::new(args.text(GENERATOR_OUTPUT)?))?;
            ("generator", DataTable::from_bytes(&name, bytes, encoding))
        }
        (Some(_), Some(_)) => {
            let error = Error::input("file has both `path` and `generator`");
            return Err(error.about("generator").help("keep one"));
        }
        (None, None) => {
            return Err(Error::input("file needs `path`").help(
                "set path to the table, relative to the config; \
                 or generator to a program that prints it",
            ));
        }
    };
    let blame = |error: Error| error.about(blamed_key);
    let table = table.map_err(blame)?;
    let wanted = if args.flag(ALL_LABELLINGS).unwrap_or(false) {
        LabelColumns::AllLabellings
    } else {
        LabelColumns::Several
    };
    // Besides reading the points, this records a correction if the second release got others from
    // the same file. The file's cells then get new ids.
    PointFile::compared_with_former(table, &selection, wanted).map_err(blame)
}

/// What the arguments say of the table's columns.
fn column_selection(args: &Args) -> Result<ColumnSelection> {
    let text = |name| args.text(name).ok().map(str::to_owned);
    let list = |name| match args.text(name) {
        Ok(joined) => joined.split(',').map(str::to_owned).collect(),
        Err(_) => Vec::new(),
    };
    let mut order = Vec::new();
    for key in args.0.keys() {
        if let SweepKey::Order(column) = SweepKey::parse(key)
            && let Ok(words) = args.text(key)
        {
            order.push(WordOrder {
                column: column.to_owned(),
                words: words.to_owned(),
            });
        }
    }
    Ok(ColumnSelection {
        label: text("label"),
        positive: list("positive"),
        features: list("features"),
        decreasing: list("decreasing"),
        order,
        drop_missing: args.flag("drop_missing")?,
        decimal: text("decimal"),
    })
}

/// The encoding that the arguments name, if they name one.
fn encoding(args: &Args) -> Result<Option<Encoding>> {
    let Ok(name) = args.text("encoding") else {
        return Ok(None);
    };
    match name.parse::<Encoding>() {
        Ok(encoding) => Ok(Some(encoding)),
        Err(cause) => Err(Error::input(cause).about("encoding")),
    }
}
