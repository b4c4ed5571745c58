"""A first look at a series: its correlations, its periodogram and its seasons."""

from jaxts._method.declaration import Method, deferred
from jaxts._methods.explore.options import ExploreOptions

EXPLORE = Method(
    name="explore",
    summary="A first look: autocorrelations, periodogram, seasons and the Ljung-Box test.",
    options=ExploreOptions,
    rule=None,
    fit=deferred(f"{__name__}.fit:fit"),
    saved={"explore": f"{__name__}.result:ExploreResult"},
    jobs={},
)
