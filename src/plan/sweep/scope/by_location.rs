//! A parameter that may be a formula of the location `j`: the `size` of the family `formula`.
//!
//! These are methods of `Scope`, which holds the keys of one grid point. If such a formula comes to
//! one number at every location, the key has that number, so the cell is the same as if the config
//! had written the number. Otherwise the key's value is the formula's text, which the family
//! evaluates.
//!
//! In a sweep that has a key named `j`, the name means that key and not the location.

use super::{ResolvedValue, Scope};
use crate::error::{Error, Result};
use crate::plan::config::TomlNode;
use crate::plan::families::formula::{LOCATION, common_size};
use crate::plan::formula::KeyValue;
use crate::theory::params::{Args, Param, SweepKey, Value};

/// The key with the number of locations.
const LOCATIONS: &str = "locations";

impl Scope<'_> {
    /// The value of the key `name`, if it may vary with the location and `node` is a formula of
    /// `j`. `None` for any other key or value.
    pub(super) fn resolve_by_location(
        &mut self,
        name: &str,
        node: &TomlNode,
    ) -> Result<Option<ResolvedValue>> {
        if !self.may_vary_by_location(name) {
            return Ok(None);
        }
        let Ok(formula) = node.formula() else {
            return Ok(None);
        };
        for (index, used) in formula.names().enumerate() {
            self.check_is_no_draw(name, used)
                .map_err(|error| error.at(node.origin.place_of_name(&formula, index)))?;
        }
        if self.is_defined(LOCATION) || !formula.names().any(|used| used == LOCATION) {
            return Ok(None);
        }

        // Collect the arguments that decide the formula's values.
        for (index, used) in formula.names().enumerate() {
            if used != LOCATION {
                self.check_resolvable(used)
                    .map_err(|error| error.at(node.origin.place_of_name(&formula, index)))?;
            }
        }
        self.check_resolvable(LOCATIONS)
            .map_err(|error| error.at(node.origin.place()))?;
        let locations = self.params_named(LOCATIONS).next();
        let locations = locations.expect("the family that has the sizes has locations");
        let text = formula.text().to_owned();
        let mut args = Args::default();
        args.0.insert(name.to_owned(), Value::Text(text.clone()));
        args.0
            .insert(LOCATIONS.to_owned(), self.argument(locations)?);
        self.add_names_of_formula(node, &[LOCATION], &mut args)?;

        let size = common_size(&args).map_err(|error| self.locate(error, &node.origin))?;
        Ok(Some(match size {
            Some(size) => ResolvedValue::number(KeyValue::from_count(size)),
            None => ResolvedValue::Text(text),
        }))
    }

    /// If a parameter varies with the location, adds the value of each key that its formula names
    /// as an argument `let.NAME`.
    pub(super) fn add_names_by_location(&mut self, param: &Param, args: &mut Args) -> Result<()> {
        match self.written(param.name()) {
            Some(node) if self.varies_by_location(param.name()) => {
                self.add_names_of_formula(node, &[LOCATION], args)
            }
            _ => Ok(()),
        }
    }

    /// A warning for each parameter whose formula names `j`, if a key of the sweep has taken that
    /// name from the location.
    pub(crate) fn location_warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if !self.is_defined(LOCATION) {
            return warnings;
        }
        for (name, node) in &self.written {
            if self.may_vary_by_location(name)
                && let Ok(formula) = node.formula()
                && formula.names().any(|used| used == LOCATION)
            {
                warnings.push(format!(
                    "`{name}` is the same at every location, since its {LOCATION} is the sweep's \
                     key of that name; rename that key if the location is meant"
                ));
            }
        }
        warnings
    }

    /// Whether the key `name` has been worked out, and differs from location to location.
    pub(super) fn varies_by_location(&self, name: &str) -> bool {
        let is_text = matches!(self.resolved.get(name), Some(ResolvedValue::Text(_)));
        is_text && self.may_vary_by_location(name)
    }

    fn may_vary_by_location(&self, name: &str) -> bool {
        let param = self.params_named(name).next();
        param.is_some_and(|param| param.may_vary_by_location)
    }

    /// Refuses a name that the formula of the key `name` has `used`, if it means a draw.
    fn check_is_no_draw(&self, name: &str, used: &str) -> Result<()> {
        let draw = SweepKey::Draw(used).to_string();
        if self.is_defined(used) || self.written(&draw).is_none() {
            return Ok(());
        }
        let cause = format!("`{name}` cannot depend on the draw {used}");
        Err(Error::input(cause).help(
            "an algorithm sees the sizes, so they are the same in every trial; \
             use only j and the keys of the sweep, and let `rate` depend on the draw",
        ))
    }
}
