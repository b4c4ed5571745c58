"""From a checked system to the result of Vahid and Engle's test."""

import jax
from scipy.special import chdtrc

from jaxts._data.system import System
from jaxts._errors import require_finite
from jaxts._method.declaration import Context
from jaxts._method.design import design_call, design_fields, design_for
from jaxts._method.options import DesignTestOptions
from jaxts._method.ranks import first_unrejected
from jaxts._methods.classical.johansen.fit import rank_tests
from jaxts._methods.classical.johansen.options import JohansenOptions
from jaxts._methods.classical.johansen.rule import Johansen
from jaxts._methods.classical.vahid_engle.options import VahidEngleOptions
from jaxts._methods.classical.vahid_engle.result import VahidEngleResult
from jaxts._methods.classical.vahid_engle.rule import VahidEngle
from jaxts._options import field_names
from jaxts._runtime.calls import Steps


def fit(options: VahidEngleOptions, system: System, context: Context) -> Steps[VahidEngleResult]:
    design, rank, level, notes = design_for(options, system), options.rank, options.level, []
    if rank is None:
        shared = {name: getattr(options, name) for name in field_names(DesignTestOptions)}
        tested = yield from rank_tests(Johansen(design), JohansenOptions(**shared), system, context)
        rank = tested["rank"]
        notes.append("The rank is the one that Johansen's trace test picks at this level.")
    test = VahidEngle(design, rank, options.form)
    values = yield design_call(_compute, test, system.values)
    require_finite(values)
    p_values = chdtrc(test.degrees(), values).tolist()
    return VahidEngleResult(
        **design_fields(design, system, notes),
        cofeatures=first_unrejected([p_value >= level for p_value in p_values]),
        form=options.form,
        rank=rank,
        statistics=values.tolist(),
        degrees_of_freedom=test.degrees().tolist(),
        p_values=p_values,
        statistic=float(values[0]),
        p_value=p_values[0],
        critical_values={f"{x}%": float(test.critical_values(x / 100)[0]) for x in (1, 5, 10)},
        level=level,
        seed=context.seed,
    )


def _compute(test: VahidEngle, values: jax.Array, length: jax.Array) -> jax.Array:
    return test.compute(values, stable=True, length=length)
