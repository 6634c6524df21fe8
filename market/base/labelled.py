"""pandas objects whose labels matter, known without importing pandas."""

import sys
from collections.abc import Mapping
from typing import Any, Self

from pydantic import ValidationError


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


def pandas_hint(error: ValidationError, data: Mapping[str, Any]) -> str:
    """The end of a message, if a record may have failed only for want of a case."""
    if "load" in data:  # it is a case
        return ""
    place = error.errors()[0]["loc"]
    if len(place) > 1 and is_frame(data.get(str(place[0]))):
        cause = "only a case reads a DataFrame"
    elif not place and any(map(_is_unaligned, data.values())):
        cause = "if a Series is the cause, note that only a case aligns and converts one"
    else:
        return ""
    return f"; {cause}, so give these keys to the case as a dict"


def _is_unaligned(value: Any) -> bool:
    return isinstance(value, Unaligned) or is_labelled(value)
