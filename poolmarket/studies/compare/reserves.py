"""What a what-if does to the reserve products, in words."""

from poolmarket.output.reserves import ProductUse, product_uses
from poolmarket.output.wording import cents, megawatts
from poolmarket.studies.compare.compared_run import ComparedRun


def products(after: ComparedRun, before: ComparedRun) -> str | None:
    """The product whose payment moves most, and each whose shortfall moves."""
    new, old = _uses(after), _uses(before)
    shared = [name for name in new if name in old]
    sentences = []
    if repriced := [name for name in shared if cents(new[name].price) != cents(old[name].price)]:
        name = max(repriced, key=lambda name: abs(new[name].payment - old[name].payment))
        sentences.append(
            f"The mean price of reserve {name} goes from {cents(old[name].price)} to "
            f"{cents(new[name].price)}."
        )
    for name in shared:
        was, now = megawatts(old[name].short_mw), megawatts(new[name].short_mw)
        if was != now:
            sentences.append(f"The mean shortfall of reserve {name} goes from {was} to {now} MW.")
    return " ".join(sentences) or None


def _uses(run: ComparedRun) -> dict[str, ProductUse]:
    return {use.name: use for use in product_uses(run.case, run.outcomes())}
