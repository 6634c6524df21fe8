from dataclasses import replace

from small import case, unit

from poolmarket.settlement import charges
from poolmarket.settlement.ledger import POOL, producer
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import LaterStages, Stage, book_for


def test_a_later_stage_adds_its_own_charges_to_those_before(monkeypatch):
    def changes(day):
        """Each producer's change in output, at this stage's price."""
        bill = 0.0
        for offer in day.book.producers:
            more_mw = day.quantities[offer.name]["mw"] - day.before.quantities[offer.name]["mw"]
            bill += (amount := more_mw @ day.price_at(offer.bus))
            yield POOL, producer(offer.name), amount
        yield from charges.shared_by_loads(day, bill)

    monkeypatch.setattr(charges, "STAGES", (*charges.STAGES, "later"))
    later = charges.Charge(charges.ENERGY, changes, stage="later")
    monkeypatch.setattr(charges, "CHARGES", (*charges.CHARGES, later))
    options, units = RunOptions(), (unit("A", 100, 10), unit("B", 100, 30))
    planned, real = case([80], *units), case([120], *units)
    first = Stage.clear(book_for(planned, options), options)
    second = Stage.clear(book_for(real, options), options, name="later")
    outcome = replace(first, later=LaterStages(redispatch=second)).settle(planned)
    paid = {(t.stage, t.payee.name): t.amount for t in outcome.transfers if t.payer == POOL}
    assert paid == {("day-ahead", "A"): 80 * 10, ("later", "A"): 20 * 30, ("later", "B"): 20 * 30}
    assert outcome.statement.profit == {"A": 800 + 600 - 100 * 10, "B": 0}
    assert outcome.statement.residual == 0
