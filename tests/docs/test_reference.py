"""The reference is made from the code, is up to date, and describes everything."""

import inspect

import make_reference as reference
import pytest
from manual import PAGES, name_of, read

import poolmarket as pm

PUBLIC = {name: getattr(pm, name) for name in pm.__all__}
CLASSES = {name: thing for name, thing in PUBLIC.items() if inspect.isclass(thing)}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if reference.MADE.search(read(page))], ids=name_of
)
def test_what_is_made_from_the_code_is_up_to_date(page):
    if read(page) != reference.remade(read(page)):
        pytest.fail(f"{name_of(page)} is stale; run: python docs/make_reference.py")


def test_each_made_part_stands_in_the_manual_once():
    """A new record needs a place on a page, marked as docs/make_reference.py shows."""
    placed = [found[2] for page in PAGES for found in reference.MADE.finditer(read(page))]
    assert sorted(placed) == sorted(reference.made_parts())


def test_every_key_has_a_description():
    records = {*reference.case_records().values(), *filter(reference.is_record, CLASSES.values())}
    missing = [
        f"{record.__name__}.{key}"
        for record in records
        for key in record.model_fields
        if not reference.description(record, key)
    ]
    assert not missing, "put a docstring under each of these keys"


def test_every_public_function_and_class_has_a_description():
    assert [name for name, thing in PUBLIC.items() if not reference.docstring(thing)] == []


def test_every_public_method_and_property_has_a_description():
    missing = [
        f"{name}.{key}"
        for name, cls in CLASSES.items()
        for key, member in reference.members(cls).items()
        if not reference.docstring(member)
    ]
    assert missing == []


def test_a_key_shows_its_type_its_default_and_the_description_that_it_inherits():
    assert "| `max_mw` | series | required | The capacity, in MW." in reference.key_table(
        pm.Thermal
    )
    assert '| `"error"` or `"price"` | `"error"` |' in reference.key_table(pm.Market)
