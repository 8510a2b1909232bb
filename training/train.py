"""Fit the weights of rfbatch/read/words/gist.py to remarks/*.tsv. It needs `pip install -e .[train]`."""

from collections import Counter
from pathlib import Path

import numpy as np
from sklearn.feature_extraction import DictVectorizer
from sklearn.linear_model import LogisticRegression

from rfbatch.core.names import fold
from rfbatch.read.words.gist import WEIGHT_STEP, WEIGHTS_FILE, features

LEAST_SENTENCES = 3  # a rarer feature is left out


def main() -> None:
    files = sorted(Path(__file__).with_name("remarks").glob("*.tsv"))
    topics, texts = zip(*(line.split("\t") for f in files for line in f.read_text("utf-8").splitlines()), strict=True)
    found = [features(fold(text)) for text in texts]
    counts = Counter(feature for own in found for feature in own)
    table = DictVectorizer()
    rows = table.fit_transform({f: len(own) ** -0.5 for f in own if counts[f] >= LEAST_SENTENCES} for own in found)
    rows.indices, rows.indptr = rows.indices.astype(np.int32), rows.indptr.astype(np.int32)
    model = LogisticRegression(C=30, max_iter=500).fit(rows, topics)
    np.savez_compressed(
        WEIGHTS_FILE,
        topics=model.classes_,
        features=np.array(table.feature_names_, np.uint32),
        weights=np.round(model.coef_.T / WEIGHT_STEP).clip(-127, 127).astype(np.int8),
        bias=model.intercept_,
    )


if __name__ == "__main__":
    main()
