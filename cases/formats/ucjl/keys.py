"""The keys of UnitCommitment.jl's JSON that are not read: harmless, or harmless only at 0."""

from collections.abc import Iterator

from poolmarket.cases.formats.entries import Entry

HARMLESS = {
    "SOURCE",
    "LICENSE",
    "Scenario name",
    "Scenario weight",
    "Reactance (ohms)",
    "Latitude",
    "Longitude",
    "Reserve shortfall penalty ($/MW)",
    # These belong to an AC flow.
    "Bus type",
    "Load (MVAr)",
    "Minimum voltage (p.u.)",
    "Maximum voltage (p.u.)",
    "Minimum reactive power (MVAr)",
    "Maximum reactive power (MVAr)",
    "Shunt conductance (p.u.)",
    "Shunt susceptance (p.u.)",
    "Susceptance (p.u.)",
    # These matter only beside something that is itself refused.
    "Non-spinning reserve capacity (MW)",
    "Investment cost weight",
    "Max number of parallel circuits",
    "Flexiramp penalty ($/MW)",
    "Provides flexible capacity?",
}
UNLESS_ZERO = {
    "Investment cost ($)",
    "Up-flexiramp (MW)",
    "Down-flexiramp (MW)",
}


def checked_entries(root: Entry, section: str) -> Iterator[Entry]:
    """A section's entries. Keys that the caller leaves unread in one go to the findings."""
    for entry in root.entries(section):
        yield entry
        entry.finish(HARMLESS, UNLESS_ZERO)
