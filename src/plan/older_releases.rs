//! Applies the rules of `compat/` to configs and stored plans. The rules cannot do so themselves,
//! since `compat/` lies below `plan/` and does not know its types.
//!
//! The first and the second release are the two earlier versions whose configs and results folders
//! must still work. See "What stays compatible" in `docs/architecture.md`.
//!
//! - The *registry* lists the families and algorithms that a config can name.
//! - A manifest's *format* is a version number. The lowest one that suffices is written, so that an
//!   older release opens all that it understands.

use super::cells::{CellFactory, rebuild_cell, restore_args};
use super::config::TomlTable;
use super::config::keys::ALGORITHM;
use super::families::{file, formula};
use super::outputs::{Claim, Figure, Pivot};
use super::sweep::{mentioned_names, named_declarations};
use super::{Cell, Plan, Registry};
use crate::compat::{added_flags, added_names, manifest_format, missing_caps};
use crate::io::programs::InputFiles;

impl Registry {
    /// Hides a newer built-in when the config uses its name for something of its own, so that older
    /// configs still run. The `sweeps`, and the `changes` that `--full` and `--set` make to them,
    /// have dotted keys such as `let.m` in place of nested tables.
    pub(super) fn without_shadowed_names(
        &self,
        sweeps: &[TomlTable],
        changes: &[TomlTable],
    ) -> Self {
        let mut names = added_names::ConfigNames::default();
        for table in sweeps.iter().chain(changes) {
            names.programs.extend(table.texts("name"));
            names.algorithms.extend(table.texts(ALGORITHM));
        }
        for sweep in sweeps {
            // A key without a prefix is the config's own if it is a helper without its `let.`, or a
            // parameter of what a Rust program has added.
            let declarations = named_declarations(sweep, self);
            let mut own_keys = mentioned_names(sweep, &declarations);
            own_keys.retain(|name| sweep.get(name).is_some());
            for declaration in declarations.iter().filter(|each| each.is_added) {
                own_keys.extend(declaration.params.iter().map(|param| param.name.clone()));
            }
            names.add_sweep(sweep.keys(), &own_keys);
        }
        for table in changes {
            names.add_changes(table.keys());
        }
        let mut registry = self.clone();
        names.hide_shadowed(&mut registry.families, &mut registry.algorithms);
        registry
    }
}

impl Plan {
    /// The earliest format of a manifest that can hold the plan.
    pub(crate) fn earliest_format(&self) -> u32 {
        let has_encoding = |cell: &Cell| {
            cell.family.name == file::NAME && cell.family.parameters.text("encoding").is_ok()
        };
        let has_added_flag = |cell: &Cell| {
            let mut components = [&cell.family, &cell.algorithm].into_iter();
            components.any(|each| added_flags::is_any_set(&each.name, &each.parameters))
        };
        let has_unequal_sizes = |cell: &Cell| {
            cell.family.name == formula::NAME && formula::has_unequal_sizes(&cell.family.parameters)
        };
        let has_new_key = |figure: &Figure| {
            !figure.look.is_default() || figure.quantile.is_some() || figure.color.is_some()
        };
        let features = manifest_format::PlanFeatures {
            has_stages: self.has_stages(),
            has_tables: !self.tables.is_empty(),
            has_new_figure_keys: self.figures.iter().any(has_new_key),
            has_versus: self.points.iter().any(|point| point.versus.is_some()),
            has_mod: self.formulas().any(|(formula, _)| formula.has_mod()),
            has_encoding: self.cells.iter().any(has_encoding),
            has_added_flags: self.cells.iter().any(has_added_flag),
            has_single_inputs: self.cells.iter().any(Cell::has_one_input),
            has_unequal_sizes: self.cells.iter().any(has_unequal_sizes),
            has_text_axes: self.figures.iter().any(|figure| !figure.x_texts.is_empty()),
            has_publishing_keys: self.figures.iter().any(Figure::has_publishing_keys)
                || self.tables.iter().any(Pivot::has_publishing_keys),
            has_bounds: self.has_bounds(),
            has_corrected_cells: self.cells.iter().any(|cell| cell.is_corrected),
            has_exact_values: self.points.iter().any(|point| !point.exact.is_empty())
                || self.claims.iter().any(Claim::has_exact_tolerance),
        };
        features.earliest_format()
    }

    /// Gives a stored plan what an older release left out of it, or got wrong.
    pub(crate) fn upgrade(&mut self) {
        self.add_missing_caps();
        self.recompute_k_star_ranges();
    }

    /// Gives caps to the cells that were stored without any. A cell that needs no file and no
    /// user's code is built again, which gives it the caps that its algorithm declares today. Any
    /// other cell gets those that `compat/` lists for its algorithm's name.
    fn add_missing_caps(&mut self) {
        let registry = Registry::default();
        let mut factory = CellFactory::new(self.seed, InputFiles::default());
        for cell in self.cells.iter_mut().filter(|cell| cell.caps.is_empty()) {
            cell.caps = match rebuild_cell(&mut factory, cell, &registry) {
                Ok(prepared) => prepared.caps(),
                Err(_) => missing_caps::caps_by_name(&cell.algorithm.name, cell.n),
            };
        }
    }

    /// Works out again each range of `k*` that came from interval arithmetic, which the second
    /// release did not round outwards. Only the family `formula` has such ranges, when its formula
    /// gives too many rates to evaluate one by one. A cell that cannot be built again keeps its
    /// stored range.
    pub(crate) fn recompute_k_star_ranges(&mut self) {
        let family = formula::family();
        let mut factory = CellFactory::new(self.seed, InputFiles::default());
        for cell in &mut self.cells {
            if cell.family.name == formula::NAME
                && formula::has_too_many_rates(&cell.family.parameters)
                && let Ok(args) = restore_args(&cell.family, &family.declaration)
                && let Ok(generator) = factory.generator(&family, &args)
            {
                let range = &generator.shape.k_star;
                cell.k_star_range = [*range.start(), *range.end()];
            }
        }
    }
}
