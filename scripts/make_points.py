"""Makes the benchmark's nine point files from the public raw files.

Usage: python3 scripts/make_points.py RAW POINTS. docs/architecture.md says where each raw file is
published.

A point file has the columns id, the features and label. The label is 1 or -1, and a larger value of
any feature speaks for 1. Nothing is random.

The data is other people's work, published under CC BY 4.0. Its makers are named beside the code
that reads it.
"""

from __future__ import annotations

import argparse
import csv
import statistics
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from similarities import (
    Tokenizer,
    jaccard,
    model_similarity,
    price_ratio,
    tfidf_cosines,
    trigrams,
    words,
    year_similarity,
)

Record = dict[str, str]

# The decimals of a feature in a point file. They decide which points are tied, and so w and k*.
FEATURE_DECIMALS = 4
# Blocking rounds its cosines, so that rounding errors in the sums cannot break a tie.
BLOCKING_DECIMALS = 10


@dataclass(frozen=True)
class PointFile:
    name: str
    ids: list[str]
    features: dict[str, list[float]]
    is_positive: list[bool]

    def write(self, folder: Path) -> Path:
        path = folder / f"{self.name}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(["id", *self.features, "label"])
            for row, point_id in enumerate(self.ids):
                values = [format_feature(column[row]) for column in self.features.values()]
                writer.writerow([point_id, *values, 1 if self.is_positive[row] else -1])
        return path


def format_feature(value: float) -> str:
    """A rounded value without trailing zeros. The format `z` turns -0 into 0."""
    return f"{value:z.{FEATURE_DECIMALS}f}".rstrip("0").removesuffix(".")


# Pairs of records. The tables and their true matches are by the Database Group of Leipzig
# University: H. Köpcke, A. Thor and E. Rahm, "Evaluation of entity resolution approaches on
# real-world match problems", PVLDB 3(1), 2010.


def read_records(path: Path) -> list[Record]:
    with path.open(encoding="latin-1", newline="") as file:
        return list(csv.DictReader(file))


class CandidatePairs:
    """Each left record with its `top` nearest right records, by the TF-IDF cosine of the trigrams
    of their keys.

    A tie goes to the earlier right record. A true match that is not among these pairs is left out.
    """

    def __init__(
        self, left: Path, right: Path, matches: Path, *, left_key: str, right_key: str, top: int
    ) -> None:
        self.left = read_records(left)
        self.right = read_records(right)
        left_keys = [record[left_key] for record in self.left]
        right_keys = [record[right_key] for record in self.right]
        cosines = tfidf_cosines(left_keys, right_keys, trigrams).round(BLOCKING_DECIMALS)

        # A pair is the positions of its two records in their tables.
        self.pairs: list[tuple[int, int]] = []
        for i, row in enumerate(cosines):
            nearest_first = np.argsort(-row, kind="stable")
            self.pairs.extend((i, int(j)) for j in nearest_first[:top])
        self.key_cosines = [float(cosines[pair]) for pair in self.pairs]

        self.record_ids = [(self.left[i]["id"], self.right[j]["id"]) for i, j in self.pairs]
        true_matches = {tuple(match.values()) for match in read_records(matches)}
        self.is_match = [ids in true_matches for ids in self.record_ids]

    def cosines(self, column: str, tokenize: Tokenizer) -> list[float]:
        """The TF-IDF cosine of each pair in a column."""
        left_texts = [record[column] for record in self.left]
        right_texts = [record[column] for record in self.right]
        cosines = tfidf_cosines(left_texts, right_texts, tokenize)
        return [float(cosines[pair]) for pair in self.pairs]

    def compare(self, column: str, similarity: Callable[[str, str], float]) -> list[float]:
        """The similarity of each pair in a column."""
        return [similarity(self.left[i][column], self.right[j][column]) for i, j in self.pairs]

    def running_numbers(self) -> list[str]:
        return [str(number) for number in range(1, len(self.pairs) + 1)]


def abt_buy(raw: Path) -> Iterator[PointFile]:
    """Leipzig's products of two shops."""
    folder = raw / "abt-buy"
    matches = folder / "abt_buy_perfectMapping.csv"
    pairs = CandidatePairs(
        folder / "Abt.csv", folder / "Buy.csv", matches, left_key="name", right_key="name", top=10
    )
    ids = [f"{left}|{right}" for left, right in pairs.record_ids]
    first_two = {"name_cosine": pairs.key_cosines, "name_jaccard": pairs.compare("name", jaccard)}
    last_two = {
        "description_cosine": pairs.cosines("description", words),
        "model_similarity": pairs.compare("name", model_similarity),
    }
    yield PointFile("abt_buy_d2", ids, first_two, pairs.is_match)
    yield PointFile("abt_buy_d4", ids, first_two | last_two, pairs.is_match)


def amazon_google(raw: Path) -> Iterator[PointFile]:
    """Leipzig's software products of two shops."""
    folder = raw / "amazon-google"
    left = folder / "Amazon.csv"
    right = folder / "GoogleProducts.csv"
    matches = folder / "Amzon_GoogleProducts_perfectMapping.csv"  # Published with this spelling.
    pairs = CandidatePairs(left, right, matches, left_key="title", right_key="name", top=15)
    features = {
        "name_cosine": pairs.key_cosines,
        "description_cosine": pairs.cosines("description", words),
        "price_ratio": pairs.compare("price", price_ratio),
    }
    yield PointFile("amazon_google_d3", pairs.running_numbers(), features, pairs.is_match)


def dblp_acm(raw: Path) -> Iterator[PointFile]:
    """Leipzig's papers of two bibliographies."""
    folder = raw / "dblp-acm"
    left = folder / "DBLP2.csv"
    right = folder / "ACM.csv"
    matches = folder / "DBLP-ACM_perfectMapping.csv"

    # 38 pairs for each of DBLP's 2,616 records make nearly 10⁵ points, the size of the benchmark's
    # other inputs.
    pairs = CandidatePairs(left, right, matches, left_key="title", right_key="title", top=38)
    features = {
        "title_cosine": pairs.key_cosines,
        "authors_cosine": pairs.cosines("authors", trigrams),
    }
    yield PointFile("dblp_acm_d2", pairs.running_numbers(), features, pairs.is_match)

    pairs = CandidatePairs(left, right, matches, left_key="title", right_key="title", top=10)
    features = {
        "title_cosine": pairs.key_cosines,
        "authors_cosine": pairs.cosines("authors", trigrams),
        "venue_cosine": pairs.cosines("venue", trigrams),
        "year_similarity": pairs.compare("year", year_similarity),
    }
    yield PointFile("dblp_acm_d4", pairs.running_numbers(), features, pairs.is_match)


# Sets of the UCI Machine Learning Repository.


class CompleteRows:
    """The rows of a CSV file without a header, or of an ARFF file, that have no missing value.

    A row's id is its number among all the data rows, from 1.
    """

    def __init__(self, path: Path, columns: list[str]) -> None:
        lines = [line.strip() for line in path.read_text(encoding="ascii").splitlines()]
        # In ARFF, % starts a comment and @ a declaration.
        data_lines = [line for line in lines if line and not line.startswith(("%", "@"))]
        self.ids: list[str] = []
        self.records: list[Record] = []
        for number, line in enumerate(data_lines, start=1):
            cells = line.split(",")
            if "?" not in cells:
                self.ids.append(str(number))
                self.records.append(dict(zip(columns, cells, strict=True)))

    def numbers(self, column: str) -> list[float]:
        return [float(record[column]) for record in self.records]

    def negated(self, column: str) -> list[float]:
        return [-number for number in self.numbers(column)]

    def ranks(self, column: str, worst_to_best: list[str]) -> list[float]:
        return [worst_to_best.index(record[column]) for record in self.records]


def wisconsin(raw: Path) -> Iterator[PointFile]:
    """Breast Cancer Wisconsin (Original), by W. H. Wolberg, donated by O. Mangasarian.

    Positive is malignant.
    """
    scores = [
        "clump_thickness",
        "cell_size_uniformity",
        "cell_shape_uniformity",
        "marginal_adhesion",
        "epithelial_cell_size",
        "bare_nuclei",
        "bland_chromatin",
        "normal_nucleoli",
        "mitoses",
    ]
    rows = CompleteRows(raw / "breast-cancer-wisconsin.data", ["sample", *scores, "class"])
    features = {score: rows.numbers(score) for score in scores}
    is_malignant = [record["class"] == "4" for record in rows.records]
    yield PointFile("wisconsin", rows.ids, features, is_malignant)


def haberman(raw: Path) -> Iterator[PointFile]:
    """Haberman's Survival, by S. J. Haberman, donated by T.-S. Lim.

    Positive is death within five years.
    """
    rows = CompleteRows(raw / "haberman.csv", ["age", "year", "nodes", "status"])
    features = {
        "age": rows.numbers("age"),
        "neg_year": rows.negated("year"),
        "nodes": rows.numbers("nodes"),
    }
    has_died = [record["status"] == "2" for record in rows.records]
    yield PointFile("haberman", rows.ids, features, has_died)


def car(raw: Path) -> Iterator[PointFile]:
    """Car Evaluation, by M. Bohanec, donated with B. Zupan. Positive is acceptable or better."""
    rows = CompleteRows(
        raw / "car.arff", ["buying", "maint", "doors", "persons", "lug_boot", "safety", "class"]
    )
    prices = ["vhigh", "high", "med", "low"]
    features = {
        "buying_cheapness": rows.ranks("buying", prices),
        "maint_cheapness": rows.ranks("maint", prices),
        "doors": rows.ranks("doors", ["2", "3", "4", "5more"]),
        "persons": rows.ranks("persons", ["2", "4", "more"]),
        "lug_boot": rows.ranks("lug_boot", ["small", "med", "big"]),
        "safety": rows.ranks("safety", ["low", "med", "high"]),
    }
    is_acceptable = [record["class"] != "unacc" for record in rows.records]
    yield PointFile("car", rows.ids, features, is_acceptable)


def auto_mpg(raw: Path) -> Iterator[PointFile]:
    """Auto MPG, from Carnegie Mellon's StatLib, as R. Quinlan used it.

    Positive is above the median mpg.
    """
    decreasing = ["cylinders", "displacement", "horsepower", "weight"]
    increasing = ["acceleration", "model_year", "origin"]
    rows = CompleteRows(raw / "autompg.arff", [*decreasing, *increasing, "mpg"])
    features = {f"neg_{column}": rows.negated(column) for column in decreasing}
    features |= {column: rows.numbers(column) for column in increasing}
    median = statistics.median(rows.numbers("mpg"))
    is_economical = [mpg > median for mpg in rows.numbers("mpg")]
    yield PointFile("auto_mpg", rows.ids, features, is_economical)


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Makes the benchmark's nine point files from the public raw files."
    )
    parser.add_argument("raw", type=Path, help="the folder of the raw files")
    parser.add_argument("points", type=Path, help="the folder to write the point files into")
    arguments = parser.parse_args()

    # Everything is read before anything is written, so a bad raw file leaves the folder as it was.
    point_files: list[PointFile] = []
    see_docs = "help: docs/architecture.md lists the raw files, and says where each is published"
    for data_set in [wisconsin, haberman, car, auto_mpg, abt_buy, amazon_google, dblp_acm]:
        try:
            point_files.extend(data_set(arguments.raw))
        except OSError as error:
            sys.exit(f"error: cannot read {error.filename}: {error.strerror}\n{see_docs}")
        except (LookupError, TypeError, ValueError, csv.Error) as error:
            sys.exit(
                f"error: a raw file of {data_set.__name__} is not as published: {error!r}\n"
                f"{see_docs}"
            )

    try:
        arguments.points.mkdir(parents=True, exist_ok=True)
        for point_file in point_files:
            path = point_file.write(arguments.points)
            print(f"{path}: n = {len(point_file.ids)}, d = {len(point_file.features)}")
    except OSError as error:
        sys.exit(
            f"error: cannot write into {arguments.points}: {error.strerror}\n"
            "help: choose another folder"
        )


if __name__ == "__main__":
    main()
