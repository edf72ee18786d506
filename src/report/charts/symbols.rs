//! Which colour and shape each series gets. A series has the same in all of a plan's figures.

use std::collections::{BTreeMap, BTreeSet};

use super::canvas::{COLOURS, SHAPES};
use crate::plan::{Figure, GridPoint, Plan, first_of_each_group};

const ALGORITHM: &str = "algorithm";

/// The colour and shape of each built-in algorithm, in every config. Those that are often compared differ in both.
const BUILT_IN: [(&str, Symbol); 13] = [
    (
        "rpe",
        Symbol {
            colour: 0,
            shape: 0,
        },
    ),
    (
        "coreset",
        Symbol {
            colour: 1,
            shape: 1,
        },
    ),
    (
        "certify",
        Symbol {
            colour: 2,
            shape: 2,
        },
    ),
    (
        "bisect",
        Symbol {
            colour: 3,
            shape: 3,
        },
    ),
    (
        "passive",
        Symbol {
            colour: 4,
            shape: 4,
        },
    ),
    (
        "sprt",
        Symbol {
            colour: 5,
            shape: 5,
        },
    ),
    (
        "probe-all",
        Symbol {
            colour: 6,
            shape: 5,
        },
    ),
    (
        "optimal",
        Symbol {
            colour: 6,
            shape: 3,
        },
    ),
    (
        "a-squared",
        Symbol {
            colour: 5,
            shape: 3,
        },
    ),
    (
        "refine",
        Symbol {
            colour: 3,
            shape: 5,
        },
    ),
    (
        "pair-scan",
        Symbol {
            colour: 2,
            shape: 1,
        },
    ),
    (
        "rpe-tester",
        Symbol {
            colour: 0,
            shape: 2,
        },
    ),
    (
        "sample-tester",
        Symbol {
            colour: 1,
            shape: 3,
        },
    ),
];

/// Indexes into the canvas's colours and shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Symbol {
    pub(super) colour: usize,
    pub(super) shape: usize,
}

impl Symbol {
    /// Every symbol once, since the numbers of colours and of shapes are coprime. Neighbours differ in both.
    fn all() -> impl Iterator<Item = Self> + Clone {
        (0..COLOURS.len() * SHAPES.len()).map(|i| Self {
            colour: i % COLOURS.len(),
            shape: i % SHAPES.len(),
        })
    }
}

/// The symbol of every series in a plan's figures, by [`series_id`].
pub(crate) struct Symbols(BTreeMap<String, Symbol>);

impl Symbols {
    pub(crate) fn new(plan: &Plan) -> Self {
        let figures: Vec<&Figure> = plan
            .figures
            .iter()
            .filter(|figure| figure.color.is_none())
            .collect();
        let series: Vec<Vec<&GridPoint>> = figures
            .iter()
            .map(|figure| first_of_each_group(&plan.points, &figure.points, &figure.series))
            .collect();
        let mut ids: Vec<Vec<String>> = Vec::new();
        // For each figure, the algorithm of each series, if its legend names them.
        let mut algorithms: Vec<Vec<String>> = Vec::new();
        for (figure, points) in figures.iter().zip(&series) {
            ids.push(
                points
                    .iter()
                    .map(|point| series_id(figure, point))
                    .collect(),
            );
            let named = points
                .iter()
                .filter(|_| figure.series.iter().any(|key| key == ALGORITHM));
            algorithms.push(
                named
                    .map(|point| point.group_name(&[ALGORITHM.to_owned()]))
                    .collect(),
            );
        }

        // Algorithms choose first: the built-in ones, and then users' own.
        let all_algorithms = algorithms.concat();
        let mut symbols = Self(BTreeMap::new());
        for (name, symbol) in BUILT_IN {
            if all_algorithms.iter().any(|algorithm| algorithm == name) {
                symbols.0.insert(name.to_owned(), symbol);
            }
        }
        for algorithm in &all_algorithms {
            symbols.assign(algorithm, all_algorithms.iter(), None);
        }

        // Where several algorithms each have several series, the colour tells the algorithm.
        for (figure_ids, figure_algorithms) in ids.iter().zip(&algorithms) {
            let has_several = figure_algorithms
                .iter()
                .any(|algorithm| *algorithm != figure_algorithms[0]);
            for (i, id) in figure_ids.iter().enumerate() {
                let of_algorithm = has_several.then(|| symbols.0[&figure_algorithms[i]]);
                let companions = ids.iter().filter(|others| others.contains(id)).flatten();
                symbols.assign(id, companions, of_algorithm);
            }
        }
        symbols
    }

    /// Gives a series the symbol that is least like those of its `companions`, unless it has one already.
    /// It gets the `wanted` one if no companion has that, and else one of the same colour.
    fn assign<'a>(
        &mut self,
        id: &str,
        companions: impl Iterator<Item = &'a String>,
        wanted: Option<Symbol>,
    ) {
        if self.0.contains_key(id) {
            return;
        }
        let nearby: BTreeSet<Symbol> = companions
            .filter_map(|other| self.0.get(other))
            .copied()
            .collect();
        let taken: BTreeSet<Symbol> = self.0.values().copied().collect();
        let drawbacks = |symbol: &Symbol| {
            let is_other_colour = wanted.is_some_and(|wanted| wanted.colour != symbol.colour);
            let is_unwanted = wanted != Some(*symbol);
            let same_colour = nearby
                .iter()
                .filter(|other| other.colour == symbol.colour)
                .count();
            let same_shape = nearby
                .iter()
                .filter(|other| other.shape == symbol.shape)
                .count();
            (
                nearby.contains(symbol),
                is_other_colour,
                is_unwanted,
                same_colour + same_shape,
                taken.contains(symbol),
            )
        };
        let best = Symbol::all()
            .min_by_key(drawbacks)
            .expect("there are symbols");
        self.0.insert(id.to_owned(), best);
    }

    /// The symbols of a figure's series, each of which is given by one of its grid points.
    pub(super) fn of(&self, figure: &Figure, series: &[&GridPoint]) -> Vec<Symbol> {
        let symbols: Vec<Symbol> = series
            .iter()
            .map(|point| self.0[&series_id(figure, point)])
            .collect();
        // A plan can have more series than there are symbols. Telling one figure's series apart comes first.
        let are_distinct = BTreeSet::from_iter(&symbols).len() == symbols.len();
        if are_distinct {
            symbols
        } else {
            Symbol::all().cycle().take(series.len()).collect()
        }
    }
}

/// The name of a grid point's series, in whatever order the figure lists its keys.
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
            symbols.of(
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
