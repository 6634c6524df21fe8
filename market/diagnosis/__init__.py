"""Say where and why no schedule exists: by arithmetic if possible, else by an elastic model."""

from poolmarket.market.diagnosis.elastic import explain_by_search
from poolmarket.market.diagnosis.simple import explain_simply

__all__ = ["explain_by_search", "explain_simply"]
