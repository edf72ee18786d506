"""The similarities of two records from which make_points.py makes its features.

Each is between 0 and 1.
"""

from __future__ import annotations

import html
import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Tokenizer = Callable[[str], list[str]]

# A shorter token with a digit, such as "2gb", is seldom the number of a model.
SHORTEST_MODEL_NUMBER = 4


def words(text: str) -> list[str]:
    """The runs of ASCII letters and digits, in lower case, once HTML entities are decoded and
    accents removed.
    """
    decomposed = unicodedata.normalize("NFKD", html.unescape(text))
    unaccented = "".join(
        character for character in decomposed if unicodedata.combining(character) == 0
    )
    return re.findall("[a-z0-9]+", unaccented.lower())


def trigrams(text: str) -> list[str]:
    """Every three consecutive characters of each word, with a space before and after the word."""
    found = []
    for word in words(text):
        padded = " " + word + " "
        for start in range(len(padded) - 2):
            found.append(padded[start : start + 3])
    return found


def tfidf_vectors(texts: list[str], tokenize: Tokenizer) -> list[dict[str, float]]:
    """The TF-IDF vector of each text, of length 1, with the smoothed IDF that is scikit-learn's
    default.
    """
    counts = [Counter(tokenize(text)) for text in texts]
    texts_with = Counter(token for count in counts for token in count)
    idf = {
        token: 1 + math.log((1 + len(texts)) / (1 + number)) for token, number in texts_with.items()
    }
    vectors = []
    for count in counts:
        weights = {token: times * idf[token] for token, times in count.items()}
        length = math.hypot(*weights.values())
        vectors.append({token: weight / length for token, weight in weights.items()})
    return vectors


def tfidf_cosines(left: list[str], right: list[str], tokenize: Tokenizer) -> Floats:
    """The cosine of every left text (a row) with every right text (a column).

    Both lists count towards the IDF.
    """
    vectors = tfidf_vectors(left + right, tokenize)

    # An inverted index: for each token, the right texts that have it, and its weights in them.
    postings: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for column, vector in enumerate(vectors[len(left) :]):
        for token, weight in vector.items():
            postings[token][column] = weight
    index = {
        token: (np.array(list(found)), np.array(list(found.values())))
        for token, found in postings.items()
    }

    cosines = np.zeros((len(left), len(right)))
    for row, vector in enumerate(vectors[: len(left)]):
        for token, weight in vector.items():
            if token in index:
                columns, weights = index[token]
                cosines[row, columns] += weight * weights
    return cosines


def jaccard(left: str, right: str, tokenize: Tokenizer = words) -> float:
    """The share of the two texts' distinct tokens that both have; 0 if they have none."""
    left_tokens = set(tokenize(left))
    right_tokens = set(tokenize(right))
    union = left_tokens | right_tokens
    return len(left_tokens & right_tokens) / len(union) if union else 0.0


def model_numbers(name: str) -> list[str]:
    """The parts of a product's name that look like the number of a model: "PS-LX350H" gives
    "pslx350h".
    """
    found = []
    for part in name.split():
        token = "".join(words(part))
        if len(token) >= SHORTEST_MODEL_NUMBER and re.search("[0-9]", token):
            found.append(token)
    return found


def model_similarity(left: str, right: str) -> float:
    """The Jaccard similarity of the trigrams of the two names' closest model numbers; 0 if a name
    has none.
    """
    best = 0.0
    for left_number in model_numbers(left):
        for right_number in model_numbers(right):
            best = max(best, jaccard(left_number, right_number, trigrams))
    return best


def price_ratio(left: str, right: str) -> float:
    """The lower price divided by the higher.

    A currency after the number is ignored, and a price of 0 gives 0.
    """
    prices = [float(left.split()[0]), float(right.split()[0])]
    return min(prices) / max(prices) if min(prices) > 0 else 0.0


def year_similarity(left: str, right: str) -> float:
    """1 for the same year, 1/2 for years that are one apart, and so on."""
    gap = abs(int(left) - int(right))
    return 1 / (1 + gap)
