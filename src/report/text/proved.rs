//! The output of `lower-bound --proved`, as text and as JSON.
//!
//! A *world* is one outcome of a chain's draws, and a *threshold* is a classifier on one chain. The
//! *base* is the world in which the change-of-measure bound counts the probes.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::align::aligned_table;
use super::optimum::every_input::requirement_on_each_input;
use crate::bounds::optimum::Goal;
use crate::bounds::proved::{Certificate, ChangeCertificate, Method, Proof, ProvedBound};
use crate::report::typeset::{counted, number, number_rounded_down, sentence};
use crate::theory::math::MAX_EXACT_INTEGER;

/// The bound with its statement, and what each method has proved.
pub(crate) fn text(n: u64, goal: &Goal, proved: &ProvedBound) -> String {
    let extent = proved.extent;
    let chains = counted(extent.w, "chain");
    let locations = counted(extent.locations, "location");
    let worlds = if extent.worlds <= MAX_EXACT_INTEGER {
        counted(extent.worlds as u64, "world")
    } else {
        format!("{} worlds", number(extent.worlds))
    };
    let requirement = requirement_on_each_input(goal);
    let bound = number_rounded_down(proved.value());

    let mut rows = vec![
        ["method", "bound", "is on the mean cost"]
            .map(str::to_owned)
            .to_vec(),
    ];
    rows.push(method_row("information", &proved.information, proved));
    if let Some(proof) = &proved.change_of_measure {
        rows.push(method_row("change of measure", proof, proved));
    }

    let mut lines = vec![
        format!("{chains} of {locations} and {worlds}, with n = {n}"),
        "Question: on every input. Answer: proved from below.".to_owned(),
        format!(
            "Any randomised algorithm with {requirement} on every input has, on some input, a \
             mean cost of at least: {bound}"
        ),
        String::new(),
        aligned_table(&rows),
    ];
    let notes = notes(proved);
    if !notes.is_empty() {
        lines.push(String::new());
        lines.extend(notes.iter().map(|note| sentence(note)));
    }
    lines.join("\n")
}

/// The bounds, and the certificate of the better one.
pub(crate) fn json(proved: &ProvedBound) -> Json {
    let method = proved.method().map(|method| match method {
        Method::Information => "information",
        Method::ChangeOfMeasure => "change_of_measure",
    });
    let (_, best) = proved.best();
    json!({
        "question": "every-input",
        "kind": "proved",
        "bound": proved.value(),
        "method": method,
        "information": proved.information.bound,
        "change_of_measure": proved.change_of_measure.as_ref().map(|proof| proof.bound),
        "certificate": method.map(|_| certificate_json(&best.certificate, proved)),
        "notes": notes(proved),
    })
}

fn method_row(name: &str, proof: &Proof, proved: &ProvedBound) -> Vec<String> {
    let scope = match &proof.certificate {
        _ if proof.bound == 0.0 => String::new(),
        Certificate::ChangeOfMeasure(certificate) => {
            let base = proved.world_numbers[certificate.base];
            let others = counted(other_worlds(certificate), "other world");
            format!("with all chains in world {base}, which must be told from {others}")
        }
        _ if proved.leaves_out_worlds() => "over the worlds that were taken".to_owned(),
        _ => "over the whole family".to_owned(),
    };
    vec![name.to_owned(), number_rounded_down(proof.bound), scope]
}

/// The number of worlds beside the base that a certificate uses.
fn other_worlds(certificate: &ChangeCertificate) -> u64 {
    let mut worlds: BTreeSet<usize> = certificate.terms.iter().map(|term| term.world).collect();
    worlds.remove(&certificate.base);
    worlds.len() as u64
}

/// Why a method was not tried, was tried on a part of the family, or proves nothing.
fn notes(proved: &ProvedBound) -> Vec<String> {
    if proved.extent.worlds == 1.0 {
        let note = "neither method proves anything, since both count the probes that tell worlds \
                    apart, and this family has one; let `rate` name a draw";
        return vec![note.to_owned()];
    }
    let mut notes = Vec::new();
    if proved.leaves_out_worlds() {
        let taken = proved.world_numbers.len();
        notes.push(format!(
            "the worlds are too many, so {taken} evenly spaced ones were taken; a bound for them \
             holds for the family, but may be weaker"
        ));
    }
    if proved.information.bound == 0.0 {
        let note = "the information bound is 0: one threshold, chosen without a probe, loses no \
                    more on average than the goal and the labels' noise may allow";
        notes.push(note.to_owned());
    }
    match &proved.change_of_measure {
        None => {
            let note = "the change-of-measure bound was not tried: it takes a table of all \
                        worlds, and these boxes are too long for one";
            notes.push(note.to_owned());
        }
        Some(proof) if proof.bound == 0.0 => {
            let note = "the change-of-measure bound is 0: no base was found from which a change \
                        of the world rules out enough thresholds to beat a guess";
            notes.push(note.to_owned());
        }
        Some(_) => {}
    }
    if proved.value() == 0.0 {
        let note = "larger locations, a ratio nearer to 1 or a higher chance of success may give a \
                    bound; on a small family, --every-input finds the exact cost";
        notes.push(note.to_owned());
    }
    notes
}

/// A certificate, with each world under the family's number for it.
fn certificate_json(certificate: &Certificate, proved: &ProvedBound) -> Json {
    let numbers = &proved.world_numbers;
    match certificate {
        Certificate::Information(certificate) => {
            let mut object = json!(certificate);
            object["worlds"] = json!(proved.leaves_out_worlds().then_some(numbers));
            object
        }
        Certificate::InformationOnBoxes { price } => {
            json!({ "loss": "failure", "price": price, "thresholds": null, "worlds": null })
        }
        Certificate::ChangeOfMeasure(certificate) => {
            let mut terms = Vec::new();
            for term in &certificate.terms {
                let mut object = json!(term.inequality);
                object["world"] = json!(numbers[term.world]);
                object["delta"] = json!(term.risks.delta);
                object["eta"] = json!(term.risks.eta);
                object["multiplier"] = json!(term.multiplier);
                terms.push(object);
            }
            json!({ "base": numbers[certificate.base], "terms": terms })
        }
    }
}
