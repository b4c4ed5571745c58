"""Does US unemployment move in cycles of a given length? A general FBST with no closed form.

The model is an AR(2) with Student-t errors, sampled by BlackJAX's NUTS. Its cycle lasts L quarters
where phi1 = 2 sqrt(-phi2) cos(2 pi / L), which is a curve in the five parameters.
"""

from collections.abc import Callable

import blackjax
import jax
import jax.numpy as jnp

import jaxts

CHAINS, WARMUP, DRAWS = 4, 500, 2500
RATE = jaxts.example("macrodata")["unemp"].to_numpy()
RATE = RATE - RATE.mean()

Parameters = dict[str, jax.Array]


def log_posterior(theta: Parameters) -> jax.Array:
    """Flat priors, but for a wide normal on the log degrees of freedom."""
    mean = theta["intercept"] + theta["phi"][0] * RATE[1:-1] + theta["phi"][1] * RATE[:-2]
    df, scale = jnp.exp(theta["log_df"]), jnp.exp(theta["log_scale"])
    return (
        jax.scipy.stats.t.logpdf(RATE[2:], df, mean, scale).sum() - (theta["log_df"] - 2) ** 2 / 2
    )


def cycle_of(years: float) -> Callable[[Parameters], jax.Array]:
    def null(theta: Parameters) -> jax.Array:
        first, second = theta["phi"]
        return first - 2 * jnp.sqrt(-second) * jnp.cos(2 * jnp.pi / (4 * years))

    return null


def chain(key: jax.Array) -> Parameters:
    start = {"intercept": 0.0, "phi": jnp.array([1.5, -0.6]), "log_scale": -1.5, "log_df": 2.0}
    warmup_key, draw_key = jax.random.split(key)
    adaptation = blackjax.window_adaptation(
        blackjax.nuts, log_posterior, is_mass_matrix_diagonal=False
    )
    (state, tuned), _ = adaptation.run(warmup_key, start, WARMUP)
    sampler = blackjax.nuts(log_posterior, **tuned)
    _, (states, _) = blackjax.util.run_inference_algorithm(draw_key, sampler, DRAWS, state)
    return states.position


def main(lengths: tuple[float, ...] = (4, 10)) -> list[jaxts.FbstResult]:
    with jax.enable_x64(True):
        keys = jax.random.split(jax.random.key(0), CHAINS)
        draws = jax.jit(lambda keys: jax.lax.map(chain, keys))(keys)
    results = []
    for years in lengths:
        results.append(jaxts.fbst(log_posterior, draws, cycle_of(years), by_chain=True))
        print(f"A cycle of {years} years\n\n{results[-1]}\n")
    return results


if __name__ == "__main__":
    main()
