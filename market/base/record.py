"""The immutable, validated record that every part of a case is made of."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeAlias

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
)

from poolmarket.market.base.by_product import ByProduct, one_or_by_product
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.input_messages import explain
from poolmarket.market.base.labelled import Unaligned, is_labelled, pandas_hint, provisional_values

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

LARGEST = 1e12  # beyond this a double no longer holds cents, and the solver sees infinity
_TRUTH = TypeAdapter(bool, config=ConfigDict(defer_build=True))


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"must be a number, not {value!r:.60}")
    if not -LARGEST <= value <= LARGEST:  # type: ignore[operator]
        raise ValueError(f"must be a finite number between -1e12 and 1e12, not {value!r:.30}")
    return float(value)


def _non_negative(value: object) -> float:
    if _number(value) < 0:
        raise ValueError(f"must be at least 0, not {value!r}")
    return _number(value)


def _count(value: object) -> int:
    if not _number(value).is_integer():
        raise ValueError(f"must be a whole number, not {value}")
    return int(_number(value))


def _series(value: Any) -> float | tuple[float, ...]:
    if isinstance(value, Unaligned):
        return value
    if is_labelled(value):
        return Unaligned.of(_numbers(provisional_values(value)), value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        raise ValueError('must be a number, a list, or { file = "load.csv", column = "MW" }')
    if not isinstance(value, list | tuple | range):
        return _number(value)
    return _numbers(value)


def _numbers(value: Sequence[Any]) -> tuple[float, ...]:
    if not value:
        raise ValueError("is an empty list; give one number for each period")
    if all(type(item) is float and -LARGEST <= item <= LARGEST for item in value):
        return tuple(value)  # as nearly all are, and ten times as fast
    values = []
    for period, item in enumerate(value, 1):
        try:
            values.append(_number(item))
        except ValueError as error:
            raise ValueError(f"in period {period} {error}") from None
    return tuple(values)


def _non_negative_series(value: object) -> float | tuple[float, ...]:
    series = _series(value)
    lowest = min(series) if isinstance(series, tuple) else series
    if lowest < 0:
        where = f"in period {series.index(lowest) + 1} " if isinstance(series, tuple) else ""
        raise ValueError(f"{where}must be at least 0, not {lowest:g}")
    return series


def _switch(value: Any) -> bool | tuple[float, ...]:
    """A list is kept as 1 and 0, so that it is read, cut and saved as any series is."""
    if is_labelled(value):
        value = _series(value.astype(float) if _holds_truths(value) else value)
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return _truth(value, "")
    truths = [float(_truth(item, f"in period {t} ")) for t, item in enumerate(value, 1)]
    return value if isinstance(value, Unaligned) else _numbers(truths)


def _holds_truths(labelled: Any) -> bool:
    return bool(labelled.to_numpy().dtype == bool)


def _truth(value: Any, where: str) -> bool:
    try:
        return _TRUTH.validate_python(value)
    except ValidationError:
        raise ValueError(f"{where}must be true or false, not {value!r:.60}") from None


def _text(value: object) -> str:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"must be some text in quotes, not {value!r:.60}")
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in value):
        raise ValueError(f"holds a control character, {value!r:.60}; remove it")
    return value


Number: TypeAlias = Annotated[float, BeforeValidator(_number)]
NonNegative: TypeAlias = Annotated[float, Field(ge=0), BeforeValidator(_number)]
Positive: TypeAlias = Annotated[float, Field(gt=0), BeforeValidator(_number)]
Count: TypeAlias = Annotated[int, Field(ge=1), BeforeValidator(_count)]
Text: TypeAlias = Annotated[str, BeforeValidator(_text)]
Series: TypeAlias = Annotated[float | tuple[float, ...], PlainValidator(_series)]
Capacity: TypeAlias = Annotated[float | tuple[float, ...], PlainValidator(_non_negative_series)]
Switch: TypeAlias = Annotated[bool | tuple[float, ...], PlainValidator(_switch)]
SeriesByProduct: TypeAlias = Annotated[
    float | tuple[float, ...] | ByProduct, PlainValidator(one_or_by_product(_series))
]
LimitByProduct: TypeAlias = Annotated[
    float | ByProduct, PlainValidator(one_or_by_product(_non_negative))
]


class _Explained(ModelMetaclass):
    # Not __init__: pydantic would call that for nested records too, and lose their place.
    def __call__(cls, /, **data: Any) -> Any:
        try:
            return super().__call__(**data)
        except ValidationError as error:
            raise CaseError(explain(error, cls, data) + pandas_hint(error, data)) from None


# Pairs of groups of keys, of which a record takes one group or the other.
Alternatives = tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]


class Record(BaseModel, metaclass=_Explained):
    """Frozen, with no unknown keys. Bad values raise CaseError."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    # Pairs of key groups that say one thing in two ways: setting one clears the other.
    alternatives: ClassVar[Alternatives] = ()

    def stated(self) -> dict[str, Any]:
        """The keys that were given, in the order they are declared."""
        given = self.model_fields_set
        return {
            key: value for key, value in vars(self).items() if key in given and value is not None
        }

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed."""
        cleared = {other for key in changes for other in self.cleared_by(key)}
        kept = {key: value for key, value in self.stated().items() if key not in cleared}
        for key in changes:
            kept |= self.kept_beside(key, self.stated())
        return type(self)(**kept | changes)

    @classmethod
    def kept_beside(cls, key: str, stated: Mapping[str, Any]) -> dict[str, Any]:
        """What else the keys that make way for this one said, under keys that can stay."""
        return {}

    @classmethod
    def cleared_by(cls, key: str) -> tuple[str, ...]:
        """The keys that make way when this one is set."""
        pairs = [*cls.alternatives, *((second, first) for first, second in cls.alternatives)]
        return tuple(other for mine, others in pairs if key == mine[0] for other in others)

    def model_post_init(self, context: Any, /) -> None:
        stated = self.stated() if self.alternatives else {}
        for groups in self.alternatives:
            given = [[key for key in group if key in stated] for group in groups]
            if all(given):
                raise ValueError(
                    f"{given[0][0]} and {given[1][0]} do not go together; "
                    f"use {' with '.join(groups[0])}, or {' with '.join(groups[1])}"
                )

    def _complete_with(self, **values: Any) -> None:
        """The last step of building a record: values that follow from its other keys.

        They can be read, but do not become stated, so they follow when another key is changed.
        Only a validator may call this. Pydantic offers no way to compute a field from several
        validated ones without marking it as given.
        """
        self.__dict__.update(values)

    def lists(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        """Each series given as a list, under its key."""
        for key, value in vars(self).items():
            if type(value) is ByProduct:
                for product, series in value.items():
                    if isinstance(series, tuple):
                        yield f"{key}.{product}", series
            if not isinstance(value, tuple) or not value or isinstance(value[0], str):
                continue
            if isinstance(value[0], float):
                yield key, value
                continue
            for position, part in enumerate(value, 1):
                for inner, series in part.lists():
                    yield f"{key}[{position}].{inner}", series
