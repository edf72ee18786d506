//! Configs and shell scripts that the tests of several files use.

/// A config that runs at once, with two sweeps, a claim and a figure.
pub const SMALL_CONFIG: &str = "trials = 50\n[[sweep]]\nfamily = 'noisy-chains'\n\
    algorithm = ['rpe', 'coreset']\nw = [1, 3]\nn = 'w * 500'\nnoise = 0.1\neps = 1\nscale = 1e-4\n\
    [[sweep]]\nfamily = 'rpe-tight'\nalgorithm = 'rpe'\nn = 5\ntrials = 3\n[[claim]]\n\
    always = 'error >= k_star'\n[[figure]]\nname = 'f'\nx = 'n'\ny = 'probes'\n";

/// A config whose trials take about a millisecond each.
pub const SLOW_CONFIG: &str = "trials = 100\n[[sweep]]\nfamily = 'boxes'\n\
    algorithm = ['rpe', 'bisect']\nw = 1000\nn = [1e12, 1e13]\n";

/// A config that runs in stages. Its bound lies ever nearer to the mean cost, so the cells need
/// from a hundred trials to many thousands.
pub const STAGED_CONFIG: &str = "trials = 20000\nmin_trials = 50\n[[sweep]]\nfamily = 'boxes'\n\
    algorithm = 'rpe'\nw = 1\nn = [10, 100, 1000]\n[[claim]]\nmean = 'probes'\n\
    at_most = '2 * (H(n + 1) - 1) * (1 + 3 / n^0.7)'\n";

/// An algorithm that probes elements 0, 1 and 0 again, and answers with an extra.
pub const PROBING_PROGRAM: &str = r#"echo $$ >> started
while read -r line; do
    echo "$line" >> lines
    echo '{"probe":[0,1,0]}'; read -r labels
    echo '{"positive":[3],"extras":{"rounds":1}}'
done"#;

/// A generator that prints a chain of `$1` points, with its threshold labellings.
pub const CHAIN_GENERATOR: &str = r#"echo "$1" >> runs
printf 'x'; for i in $(seq 0 "$1"); do printf ',label_%s' "$i"; done; echo
for x in $(seq 1 "$1"); do
    printf '%s' "$x"; for i in $(seq 0 "$1"); do printf ',%s' $((x > i)); done; echo
done"#;
