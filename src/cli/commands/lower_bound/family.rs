//! Loads the family that `lower-bound` is asked about: a built-in one with its parameters, or a
//! *point file*, which is a table with a row for each element and a label column for each input.

use std::path::Path;

use num_rational::BigRational;
use num_traits::One as _;

use super::args::LowerBoundArgs;
use super::messages::Messages;
use crate::bounds::optimum::Goal;
use crate::error::{Error, Result};
use crate::io::programs::CommandPolicy;
use crate::io::tables::LabelColumns;
use crate::plan::{Registry, single_family};
use crate::report::text::trees::TreePrinter;
use crate::theory::math::fraction;
use crate::theory::params::Args;
use crate::theory::problem::{Geometry, Shape};

/// The parameters of `bernoulli` that the user may leave out. The greatest possible `n` stands for
/// `n → ∞`: it is the greatest multiple of `w` up to 2⁵³, below which floats count exactly.
const BERNOULLI_DEFAULTS: [&str; 2] = ["w=1", "n=w*floor(2^53/w)"];

/// A family, with the names by which the output refers to its parts.
pub(super) struct LoadedFamily {
    pub(super) shape: Shape,
    /// The name of each element. Empty unless the family is a file.
    element_names: Vec<String>,
    /// The name of each input, in the order of the family's list. Empty unless it is a file.
    pub(super) input_names: Vec<String>,
}

impl LoadedFamily {
    /// Loads the family or the file that the arguments name, and passes on its warnings.
    pub(super) fn load(
        args: &LowerBoundArgs,
        registry: &Registry,
        messages: &dyn Messages,
    ) -> Result<Self> {
        if names_a_file(args, registry) {
            return Self::from_file(args, messages);
        }
        let (family, _) = Self::with_parameters(args, &args.parameters, registry, messages)?;
        Ok(family)
    }

    /// Loads the family, and reads the goal. If no flag gives a goal for `bernoulli`, it is the
    /// expected ratio `1 + eps` of Theorem 14.
    pub(super) fn load_with_goal(
        args: &LowerBoundArgs,
        registry: &Registry,
        messages: &dyn Messages,
    ) -> Result<(Self, Goal)> {
        if args.family != "bernoulli" {
            return Ok((Self::load(args, registry, messages)?, args.goal()));
        }
        let (family, values) = Self::bernoulli(args, registry, messages)?;
        let goal = match values.real("eps") {
            Ok(eps) if !args.gives_a_goal() => {
                Goal::ExpectedRatio(fraction::from_float(eps) + BigRational::one())
            }
            _ => args.goal(),
        };
        Ok((family, goal))
    }

    /// Prepares the family `bernoulli`. Also returns the values of its parameters.
    pub(super) fn bernoulli(
        args: &LowerBoundArgs,
        registry: &Registry,
        messages: &dyn Messages,
    ) -> Result<(Self, Args)> {
        // The defaults come first, so that the user's own values replace them.
        let mut parameters = Vec::from(BERNOULLI_DEFAULTS.map(str::to_owned));
        parameters.extend_from_slice(&args.parameters);
        Self::with_parameters(args, &parameters, registry, messages)
    }

    /// Prepares the named family with these `KEY=VALUE` texts. Also returns the parameters' values.
    fn with_parameters(
        args: &LowerBoundArgs,
        parameters: &[String],
        registry: &Registry,
        messages: &dyn Messages,
    ) -> Result<(Self, Args)> {
        if args.all_labellings {
            let cause = "--all-labellings needs a point file, and not a family with parameters";
            return Err(Error::input(cause).help(
                "write one input with `monoprobe generate FAMILY … --out points.csv`, and name \
                 that file",
            ));
        }
        let policy = CommandPolicy::allowed_if(args.allow_commands);
        let (values, generator) = single_family(registry, &args.family, parameters, policy)?;
        if values.text("input").is_ok() && args.family == "file" {
            let cause = "a lower bound is for a whole family, and `input` picks one of its inputs";
            return Err(Error::input(cause).help("leave out `input`"));
        }
        messages.warn(&generator.notes);
        let family = Self {
            shape: generator.shape.clone(),
            element_names: Vec::new(),
            input_names: Vec::new(),
        };
        Ok((family, values))
    }

    fn from_file(args: &LowerBoundArgs, messages: &dyn Messages) -> Result<Self> {
        let path = Path::new(&args.family);
        let labels = if args.all_labellings {
            LabelColumns::AllLabellings
        } else {
            LabelColumns::Several
        };
        let file = args.point_file.read_without_warning(path, labels)?;
        messages.warn(&file.table.notes);
        if file.instances.len() == 1 {
            let warning = "this family has one input, which takes no probe; \
                           start the name of each input's column with `label`";
            messages.warn(&[warning.to_owned()]);
        }
        Ok(Self {
            shape: file.shape(),
            element_names: file.names(),
            input_names: file.input_names,
        })
    }

    /// The geometry of a family that a search has accepted.
    pub(super) fn geometry(&self) -> &Geometry {
        self.shape
            .geometry()
            .expect("the inputs of a search share one geometry")
    }

    /// What prints decision trees with this family's names.
    pub(super) fn tree_printer(&self, args: &LowerBoundArgs) -> TreePrinter {
        TreePrinter {
            names: self.element_names.clone(),
            print_all: args.trees,
        }
    }
}

/// Whether the first argument is meant as a point file, and not as a family's name. The file
/// need not exist: a mistyped path should get the error for a missing file.
fn names_a_file(args: &LowerBoundArgs, registry: &Registry) -> bool {
    let path = Path::new(&args.family);
    let is_folder = path.is_dir() && registry.family(&args.family).is_err();
    let looks_like_path = args.family.contains(['.', '/']) || path == "-";
    args.parameters.is_empty() && (path.is_file() || is_folder || looks_like_path)
}
