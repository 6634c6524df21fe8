"""pandas objects whose labels matter, known without importing pandas."""

import sys
from typing import Any, Self


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def is_labelled(value: Any) -> bool:
    """A DataFrame, or a Series with an index of anything but whole numbers."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(value, pandas.Series):
        return not pandas.api.types.is_integer_dtype(value.index)
    return is_frame(value)


class Unaligned(tuple[float, ...]):
    """A labelled series in a record that is in no case yet.

    Only a case knows the period and the other series' times, so it reads `source` afresh.
    """

    source: Any

    @classmethod
    def of(cls, values: tuple[float, ...], source: Any) -> Self:
        series = cls(values)
        series.source = source.copy()
        return series


def provisional_values(labelled: Any) -> list[Any]:
    """The values in the order of their labels, for a record's own checks."""
    if is_frame(labelled):
        numeric = labelled.select_dtypes("number")
        if numeric.shape[1] != 1:
            raise ValueError(
                f"is a DataFrame with {numeric.shape[1]} columns of numbers; "
                'give one, as in frame["MW"], with the times as its index'
            )
        labelled = numeric.iloc[:, 0]
    if labelled.index.dtype.kind in "mM":
        labelled = labelled.sort_index()
    values: list[Any] = labelled.dropna().tolist()
    return values
