"""How many ordinary and seasonal differences a series needs."""

from jaxts._method.declaration import Method, deferred
from jaxts._methods.integration_order.options import IntegrationOrderOptions

INTEGRATION_ORDER = Method(
    name="integration-order",
    summary="How many ordinary and seasonal differences each series needs.",
    options=IntegrationOrderOptions,
    rule=None,
    fit=deferred(f"{__name__}.fit:fit"),
    saved={"order": f"{__name__}.result:IntegrationOrderResult OrderTest"},
    jobs={},
)
