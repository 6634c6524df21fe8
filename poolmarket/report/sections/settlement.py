"""Every participant's money, and how the day was run."""

from poolmarket.report.day import Day
from poolmarket.report.money import ACCOUNT_LABELS, LEDGER_LABELS, keys_in_use, ledger_of
from poolmarket.report.page import Part, Section, Table
from poolmarket.report.wording import natural

_MOST_LISTED = 30


def section(day: Day) -> Section:
    data, parts = day.data, list[Part]()
    producers, owners = data["settlement"], data["profit_by_owner"]
    if len(producers) > _MOST_LISTED:
        ranked = sorted(producers, key=lambda name: -producers[name]["profit"])
        losing = [name for name in ranked[10:][-5:] if round(producers[name]["profit"], 2) < 0]
        caption = "The 10 highest profits" + ", and the largest losses" * bool(losing)
        parts.append(_producers(day, ranked[:10] + losing, caption))
    if producers:
        parts.append(_producers(day, list(day.quantity("mw")), "Producers"))
    if owners.keys() != producers.keys():
        rows = [[owner, owners[owner]] for owner in sorted(owners, key=natural)]
        parts.append(Table(["owner", "profit"], rows, "Profit by owner"))
    loads = [
        [name, *(data["payments"][name][k] for k in ("mwh", "energy", "reserve", "make_whole"))]
        for name in sorted(data["payments"], key=natural)
    ]
    ledger = [(LEDGER_LABELS.get(key, key), amount) for key, amount in ledger_of(data).items()]
    parts += [
        Table(["load", "MWh", "energy", "reserve", "make-whole"], loads, "What load pays"),
        Table(["item", "amount"], ledger, "Ledger"),
        _settings(day),
    ]
    return Section("Settlement", parts)


def _producers(day: Day, names: list[str], caption: str) -> Table:
    accounts = day.data["settlement"]
    labels = {key: ACCOUNT_LABELS[key] for key in ("profit", *keys_in_use(accounts))}
    if "lost_opportunity" in accounts[names[0]]:
        labels["lost_opportunity"] = "lost opportunity"
    rows = [[n, day.kind(n), *(accounts[n][key] for key in labels)] for n in names]
    return Table(["producer", "kind", *labels.values()], rows, caption, 2)


def _settings(day: Day) -> Table:
    used = day.case.market.in_full() | dict(day.settings)
    rows = [[key, str(value)] for key, value in used.items() if value is not None]
    return Table(["setting", "value"], rows, "Settings of this run", folded=True)
