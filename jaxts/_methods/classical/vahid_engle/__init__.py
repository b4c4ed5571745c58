"""Vahid and Engle's test of common cycles."""

from jaxts._method.declaration import Method, deferred
from jaxts._methods.classical.vahid_engle.options import VahidEngleOptions, VahidEngleStudyOptions

VAHID_ENGLE = Method(
    name="vahid-engle",
    summary="Vahid and Engle's canonical-correlation test of common cycles.",
    takes="system",
    regressors=True,
    options=VahidEngleOptions,
    study_options=VahidEngleStudyOptions,
    rule=deferred(f"{__name__}.rule:VahidEngle.of"),
    fit=deferred(f"{__name__}.fit:fit"),
    saved={"ve": f"{__name__}.result:VahidEngleResult"},
)
