"""Compare all the seasonally cointegrated models of the bundled Danish money-demand data.

Two series give 136 models, which take under a minute on two cores. With the argument 4, four series
give 784, which take some minutes.
"""

import sys

import jaxts

COLUMNS = ["lrm", "lry", "ibo", "ide"]


def main(count: int) -> jaxts.SeasonalCointegrationResult:
    result = jaxts.seasonal_cointegration(jaxts.example("danish_data"), column=COLUMNS[:count])
    print(result)
    return result


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2)
