//! Which colour and shape each series gets. A series has the same colour and shape in all of a
//! plan's figures.
//!
//! A *series* is the cells that agree in a figure's `series` keys. A *symbol* is a colour with a
//! shape.
//!
//! A series' *id* is its values of those keys as one text, such as `rpe, w = 4`, which
//! `GridPoint::group_name` writes. So the id of a series that goes by algorithm alone is the
//! algorithm's name. `first_of_each_group` picks one grid point of each series.

use std::collections::{BTreeMap, BTreeSet};

use super::drawing::{COLOURS, SHAPES};
use crate::plan::{Figure, GridPoint, Plan, first_of_each_group};

const ALGORITHM_KEY: &str = "algorithm";

/// The symbol of each built-in algorithm, in every config. Algorithms that are often compared
/// differ in both colour and shape.
const BUILT_IN: [(&str, Symbol); 14] = [
    ("rpe", Symbol::new(0, 0)),
    ("coreset", Symbol::new(1, 1)),
    ("certify", Symbol::new(2, 2)),
    ("bisect", Symbol::new(3, 3)),
    ("passive", Symbol::new(4, 4)),
    ("sprt", Symbol::new(5, 5)),
    ("probe-all", Symbol::new(6, 5)),
    ("optimal", Symbol::new(6, 3)),
    ("bayes", Symbol::new(3, 4)),
    ("a-squared", Symbol::new(5, 3)),
    ("refine", Symbol::new(3, 5)),
    ("pair-scan", Symbol::new(2, 1)),
    ("rpe-tester", Symbol::new(0, 2)),
    ("sample-tester", Symbol::new(1, 3)),
];

/// A colour and a shape, as indexes into [`COLOURS`] and [`SHAPES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Symbol {
    pub(super) colour: usize,
    pub(super) shape: usize,
}

impl Symbol {
    const fn new(colour: usize, shape: usize) -> Self {
        Self { colour, shape }
    }

    /// All symbols, in an order in which neighbours differ in both colour and shape. None repeats,
    /// since the numbers of colours and of shapes are coprime.
    fn all() -> impl Iterator<Item = Self> + Clone {
        let count = COLOURS.len() * SHAPES.len();
        (0..count).map(|i| Self::new(i % COLOURS.len(), i % SHAPES.len()))
    }
}

/// The series of one figure.
struct FigureSeries {
    ids: Vec<String>,
    /// The algorithm of each series, or none at all if the legend does not name algorithms.
    algorithms: Vec<String>,
}

impl FigureSeries {
    fn new(figure: &Figure, plan: &Plan) -> Self {
        let names_algorithms = figure.series.iter().any(|key| key == ALGORITHM_KEY);
        let mut ids = Vec::new();
        let mut algorithms = Vec::new();
        for point in first_of_each_group(&plan.points, &figure.points, &figure.series) {
            ids.push(series_id(figure, point));
            if names_algorithms {
                algorithms.push(point.group_name(&[ALGORITHM_KEY.to_owned()]));
            }
        }
        Self { ids, algorithms }
    }

    fn has_several_algorithms(&self) -> bool {
        self.algorithms.windows(2).any(|pair| pair[0] != pair[1])
    }
}

/// The symbol of every series in a plan's figures, by [`series_id`].
pub(crate) struct Symbols(BTreeMap<String, Symbol>);

impl Symbols {
    pub(crate) fn new(plan: &Plan) -> Self {
        // A figure with a `color` is a heat map, which has no markers.
        let scatter_plots = plan.figures.iter().filter(|figure| figure.color.is_none());
        let figures: Vec<FigureSeries> = scatter_plots
            .map(|figure| FigureSeries::new(figure, plan))
            .collect();
        let mut symbols = Self(BTreeMap::new());

        // Algorithms choose first: the built-in ones, and then users' own.
        let algorithms = figures.iter().flat_map(|figure| &figure.algorithms);
        for (name, symbol) in BUILT_IN {
            if algorithms.clone().any(|algorithm| algorithm == name) {
                symbols.0.insert(name.to_owned(), symbol);
            }
        }
        for algorithm in algorithms.clone() {
            // A user's algorithm has no preferred symbol.
            symbols.assign(algorithm, algorithms.clone(), None);
        }

        // The other series follow. In a figure of several algorithms, each keeps to the colour of
        // its algorithm.
        for figure in &figures {
            let is_coloured_by_algorithm = figure.has_several_algorithms();
            for (i, id) in figure.ids.iter().enumerate() {
                let preferred = is_coloured_by_algorithm.then(|| symbols.0[&figure.algorithms[i]]);
                let its_figures = figures.iter().filter(|other| other.ids.contains(id));
                let neighbours = its_figures.flat_map(|other| &other.ids);
                symbols.assign(id, neighbours, preferred);
            }
        }
        symbols
    }

    /// The symbols of a figure's series. `series` has one grid point of each.
    pub(super) fn for_figure(&self, figure: &Figure, series: &[&GridPoint]) -> Vec<Symbol> {
        let ids = series.iter().map(|point| series_id(figure, point));
        let symbols: Vec<Symbol> = ids.map(|id| self.0[&id]).collect();
        let are_distinct = BTreeSet::from_iter(&symbols).len() == symbols.len();
        if are_distinct {
            return symbols;
        }
        // Two of this figure's series have one symbol, as may happen when the plan has more series
        // than there are symbols. Telling this figure's series apart matters more than matching the
        // other figures.
        Symbol::all().cycle().take(series.len()).collect()
    }

    /// Gives a series a symbol, unless it has one. The symbol is as unlike as possible to those of
    /// its `neighbours`, the series that it is shown with. The series gets the `preferred` symbol
    /// if no neighbour has that, and otherwise a symbol of the preferred colour.
    fn assign<'a>(
        &mut self,
        id: &str,
        neighbours: impl Iterator<Item = &'a String>,
        preferred: Option<Symbol>,
    ) {
        if self.0.contains_key(id) {
            return;
        }
        let nearby: BTreeSet<&Symbol> = neighbours.filter_map(|id| self.0.get(id)).collect();
        let in_use: BTreeSet<&Symbol> = self.0.values().collect();
        // A symbol's drawbacks are compared in this order, the gravest first.
        let drawbacks = |symbol: &Symbol| {
            let same_colour = nearby.iter().filter(|other| other.colour == symbol.colour);
            let same_shape = nearby.iter().filter(|other| other.shape == symbol.shape);
            (
                nearby.contains(symbol),
                preferred.is_some_and(|preferred| preferred.colour != symbol.colour),
                preferred != Some(*symbol),
                same_colour.count() + same_shape.count(),
                in_use.contains(symbol),
            )
        };
        let best = Symbol::all().min_by_key(drawbacks);
        self.0
            .insert(id.to_owned(), best.expect("there are symbols"));
    }
}

/// Identifies a grid point's series across figures, in whatever order they list their keys.
fn series_id(figure: &Figure, point: &GridPoint) -> String {
    let mut keys = figure.series.clone();
    keys.sort();
    point.group_name(&keys)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Registry;
    use crate::plan::tests::{plan, sweep};

    /// The symbols in each of some figures of one sweep.
    fn symbols(keys: &str, figures: &[&str]) -> Vec<Vec<Symbol>> {
        let mut config = format!("family = 'boxes'; n = 'w * 10'; {keys}");
        for (i, figure) in figures.iter().enumerate() {
            config += &format!("; [[figure]]; name = 'f{i}'; x = 'n'; y = 'probes'; {figure}");
        }
        let plan = plan(&sweep(&config)).plan;
        let symbols = Symbols::new(&plan);
        let of = |figure: &Figure| {
            symbols.for_figure(
                figure,
                &first_of_each_group(&plan.points, &figure.points, &figure.series),
            )
        };
        plan.figures.iter().map(of).collect()
    }

    #[test]
    fn every_built_in_algorithm_has_a_symbol_of_its_own() {
        let registry = Registry::default();
        let names = registry
            .algorithms
            .iter()
            .map(|algorithm| algorithm.name())
            .filter(|&name| name != "command");
        assert_eq!(
            BTreeSet::from_iter(names),
            BTreeSet::from_iter(BUILT_IN.map(|entry| entry.0))
        );
        assert_eq!(
            BTreeSet::from_iter(BUILT_IN.map(|entry| entry.1)).len(),
            BUILT_IN.len()
        );
    }

    #[test]
    fn an_algorithm_keeps_its_symbol_in_another_config() {
        let first = symbols("w = 1; algorithm = ['rpe', 'bisect']", &[""]);
        let second = symbols("w = 1; algorithm = ['bisect', 'probe-all']", &[""]);
        assert_eq!(first[0][1], second[0][0]);
    }

    #[test]
    fn a_series_keeps_its_symbol_in_every_figure() {
        let figures = [
            "series = 'w'; where = { w = 3 }",
            "series = 'w'; where = { w = [2, 3] }",
            "series = 'w'",
        ];
        let found = symbols("w = [1, 2, 3]; algorithm = 'rpe'", &figures);
        assert_eq!(
            (&found[0][..], &found[1][..]),
            (&found[2][2..], &found[2][1..])
        );
        assert_eq!(
            BTreeSet::from_iter(found[2].iter().map(|symbol| symbol.colour)).len(),
            3
        );
    }

    #[test]
    fn the_series_of_one_algorithm_share_its_colour() {
        let figures = [
            "series = ['algorithm', 'w']",
            "series = ['w', 'algorithm']",
            "",
        ];
        let found = symbols("w = [1, 2]; algorithm = ['rpe', 'bisect']", &figures);
        let [rpe, bisect] = [found[2][0].colour, found[2][1].colour];
        assert_eq!(
            Vec::from_iter(found[0].iter().map(|symbol| symbol.colour)),
            [rpe, rpe, bisect, bisect]
        );
        assert_eq!(
            BTreeSet::from_iter(found[0].iter().map(|symbol| symbol.shape)).len(),
            4
        );
        assert_eq!([found[0][0], found[0][2]], found[2][..]);
        assert_eq!(found[0], found[1]);
    }

    #[test]
    fn a_figure_tells_its_series_apart_when_the_symbols_run_out() {
        let keys = format!("w = {:?}; algorithm = 'rpe'", Vec::from_iter(1..=63));
        let figures = ["w <= 42", "w > 21", "w <= 21 or w > 42"]
            .map(|which| format!("series = 'w'; where = '{which}'"));
        for figure in symbols(&keys, &figures.each_ref().map(String::as_str)) {
            assert_eq!(BTreeSet::from_iter(figure).len(), 42);
        }
    }
}
