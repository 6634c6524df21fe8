"""What a user can do about an infeasible day, however its cause was found."""

from poolmarket.market.book.order_book import OrderBook

TO_ABSORB = "To absorb a surplus, add a load with a price, such as 0."
TO_OVERLOAD = "To let a limit be passed at a price, give it an overload_price."


def to_shed(book: OrderBook) -> str:
    if book.market.shortage == "price" and book.shifts.down_mw.any():
        return "Load that can shift is never shed. To let more be shed, lower shift.down_mw."
    possible = book.market.objective == "cost" and book.market.shortage == "error"
    return 'To shed load instead, set market.shortage to "price".' if possible else ""


def to_lack_reserve(book: OrderBook, product: int) -> str:
    name = book.products.names[product]
    key = "reserve"
    if book.products.listed:
        key += f'."{name}"' if "." in name else f".{name}"
    hint = f"To let reserve fall short instead, set {key}.shortage_price."
    return hint if book.market.objective == "cost" else ""
