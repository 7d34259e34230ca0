"""What a member asks for in an order."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from trading.engine.vocabulary import Capacity, Condition, OrderType, Route, Side, Validity

MAX_CLIENT_ORDER_ID_LENGTH = 64


class Terms(Struct, frozen=True, omit_defaults=True, gc=False):
    """Resends are recognised by a checksum of the encoded terms, so a new field goes last and has a default."""

    side: Side
    quantity: int
    type: OrderType = OrderType.LIMIT
    price: int | None = None
    validity: Validity | None = None
    expire_date: date | None = None
    expire_time: int | None = None
    condition: Condition | None = None
    min_quantity: int | None = None
    route: Route = Route.BOOK
    provider: str | None = None
    capacity: Capacity = Capacity.AGENCY
    prevent_self_match: bool = False

    def completed(self) -> "Terms":
        """The terms with what Equiduct § 7(2) implies where neither a validity nor a condition is given."""
        if self.validity is not None or self.condition is not None:
            return self
        if self.route is Route.BOOK:
            return replace(self, validity=Validity.GFD)
        return replace(self, condition=Condition.IOC)

    @property
    def least_quantity(self) -> int:
        """How much must trade at once for anything to trade."""
        return self.quantity if self.condition is Condition.FOK else self.min_quantity or 0

    def contradictions(self) -> dict[str, str]:
        """Fields that do not fit together, with a message each. Senders check this before they send."""
        terms = self.completed()
        found: dict[str, str] = {}
        for name, belongs, kind in (
            ("price", terms.type is OrderType.LIMIT, "a limit order"),
            ("expire_date", terms.validity is Validity.GTD, "a good-till-date order"),
            ("expire_time", terms.validity is Validity.GTT, "a good-till-time order"),
        ):
            if belongs != (getattr(terms, name) is not None):
                found[name] = f"Required for {kind}." if belongs else f"Applies only to {kind}."
        if terms.validity is not None and terms.condition is not None:
            found["condition"] = "An order has a validity or a condition, not both."
        if terms.min_quantity is not None:
            if terms.condition is not Condition.IOC:
                found["min_quantity"] = "Applies only to an immediate-or-cancel order."
            elif terms.min_quantity > terms.quantity:
                found["min_quantity"] = "Must not exceed the quantity."
        if terms.provider is not None and terms.route is Route.BOOK:
            found["provider"] = "Applies only to a VBBO order."
        return found
