"""The 60 models of Wróblewska (2015), compared on five US series."""

import jaxts


def main() -> jaxts.VecResult:
    series = ["realgdp", "realcons", "realinv", "realgovt", "realdpi"]
    return jaxts.common_cycles(jaxts.example("macrodata"), column=series, log=True, lags=2)


if __name__ == "__main__":
    print(main())
