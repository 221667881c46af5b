"""The tables of texts from which the writers gather their lines."""

import numpy as np

from nsdplang.sparse.lines import numbers


def test_every_number_keeps_its_value_when_there_are_more_than_the_hash_table_holds():
    values = np.r_[0.0, -0.0, 1, -1, np.inf, np.random.default_rng(0).normal(size=70_000).repeat(2)]
    texts, index = numbers(values)
    assert [float(text) for text in texts[index]] == values.tolist()
