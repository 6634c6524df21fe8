"""What the three studies return."""

from poolmarket.output.saving.result_folder import Readers
from poolmarket.studies.strategic.result.market_power import MarketPower
from poolmarket.studies.strategic.result.markups import BestResponse, Learning

READERS: Readers = {
    MarketPower.study: lambda saved, _: MarketPower.from_saved(saved),
    BestResponse.study: lambda saved, _: BestResponse.from_saved(saved),
    Learning.study: lambda saved, _: Learning.from_saved(saved),
}
